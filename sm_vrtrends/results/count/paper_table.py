"""The paper's empirical table."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ...core.ratios import growth_estimate, lrs_estimate
from ...data.sample import Sample
from ...distributions.quantiles import LEVELS
from ...inference.count.paper_table import AllTests
from ..common import wording
from ..common.base import Results
from ..common.wording import Block
from ..rank_tests import layout
from ..rank_tests.result import RankTestResults

if TYPE_CHECKING:
    import xarray as xr


_MARKS = ("", "\N{DAGGER}", "*", "**")
_RATIOS = ("mu ratio", "kappa ratio")


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Report(Results):
    """The inverse, VR(2,1), VR(2,0) and VR(1,0) tests, and both rows of eigenvalue ratios.

    ``print`` shows its summary.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> list(vrt.CommonTrends(y).report(5).to_frame().index)
    ['mu ratio', 'kappa ratio', 'Inverse VR', 'VR(2,1)', 'VR(2,0)', 'VR(1,0)']
    """

    _record: AllTests

    @property
    def _sample(self) -> Sample:
        return self._record.tests[0].analysis.sample

    @property
    def tests(self) -> tuple[RankTestResults, ...]:
        """The four tables."""
        return tuple(map(RankTestResults, self._record.tests))

    def _frame(self, rows: dict[str, pd.Series]) -> pd.DataFrame:
        columns = pd.RangeIndex(max(self.tests[1].null_trends) + 1, name="null_trends")
        return pd.DataFrame({name: row.reindex(columns) for name, row in rows.items()}).T

    def _by_test(self, column: str) -> dict[str, pd.Series]:
        prefix = "max_eig" if self._record.tests[0].decision.position else "trace"
        return {test.name: test.to_frame()[f"{prefix}_{column}"] for test in self.tests}

    def to_frame(self) -> pd.DataFrame:
        """The ratios by ``j`` and the statistics by null; NaN where there is no such entry."""
        ratios = {
            name: pd.Series(values, range(1, len(values) + 1), dtype=float)
            for name, values in zip(
                _RATIOS, (self._record.ratios, self._record.lrs_ratios), strict=True
            )
        }
        return self._frame(ratios | self._by_test("stat"))

    @property
    def pvalues(self) -> pd.DataFrame:
        """The four tests' p-values, by null."""
        return self._frame(self._by_test("pvalue"))

    @property
    def marks(self) -> pd.DataFrame:
        """A dagger, one star or two where a null is rejected at 10%, 5% or 1%."""
        pvalues = self.pvalues
        counts = sum((pvalues.to_numpy() < level).astype(int) for level in LEVELS)
        return pd.DataFrame(np.array(_MARKS)[counts], pvalues.index, pvalues.columns)

    @property
    def n_trends(self) -> pd.Series:
        """The estimate that each row gives."""
        picks = (
            growth_estimate(np.array(self._record.ratios)),
            lrs_estimate(np.array(self._record.lrs_ratios)),
        )
        estimates = dict(zip(_RATIOS, picks, strict=True))
        return pd.Series(
            estimates | {test.name: test.n_trends for test in self.tests}, name="n_trends"
        )

    def _dataset(self) -> "xr.Dataset":
        tables = {re.sub(r"\W", "", test.name.lower()): test for test in self._record.tests}
        frame = self.to_frame()
        return (
            layout.merge(tables)
            .assign(table=(("row", "null_trends"), frame.to_numpy()))
            .assign(n_trends=("row", self.n_trends.to_numpy()))
            .assign_coords(row=list(frame.index), null_trends=list(frame.columns))
            .assign_attrs(
                wording.sample_attributes(self._record.tests[0].analysis),
                notes=" ".join(self._sentences()),
            )
        )

    def _blocks(self) -> list[Block]:
        frame, marks, first = self.to_frame(), self.marks, self.tests[0]

        def cell(name: str, null: int) -> str:
            value = frame.loc[name, null]
            if np.isnan(value):
                return ""
            if name in _RATIOS:
                return f"{value:.2f}"
            text = f"{value:.3f}" if name == first.name else wording.number(value)
            return text + marks.loc[name, null].ljust(2)

        rows: Any = [
            [str(null), *(cell(name, null) for name in frame.index)] for null in frame.columns
        ]
        rows = wording.around(rows, self.n_trends.tolist())
        rows.append(["estimate", *map(str, self.n_trends)])
        title = (
            f"Ratios of eigenvalue j+1 to j, and {wording.FUNCTIONAL_NAMES[first.functional]} "
            "statistics for the null of j trends"
        )
        settings = []
        for test in self.tests:
            columns = test.to_frame()[["K", "bw_left", "bw_right", "bw_extractor"]]
            spans = (
                f"{name} {'-'.join(map(str, sorted({c.min(), c.max()})))}"
                for name, c in columns.items()
            )
            settings.append((f"{test.name}:", ", ".join(spans)))
        kernels = sorted({row.kernel for test in self._record.tests for row in test.rows})
        settings.append(("Kernel:", " or ".join(kernels)))
        head = wording.facts(
            "Common stochastic trends: all tests", self._record.tests[0].analysis, *settings
        )
        return [head, Block(title, ["j", *frame.index], rows)]

    def _cap_notes(self) -> list[str]:
        tests = self._record.tests
        top, counts = tests[1].nulls[0], self.n_trends
        names = [name for name in _RATIOS if counts[name] == top < tests[1].analysis.rank]
        names += [test.name for test in tests if test.at_bound]
        note = f"For {', '.join(names)} the count is where the table ends, and so no estimate."
        return [doubt(f"{note} Raise {option('max_trends')}.")] * bool(names)

    def _conclusion(self) -> list[str]:
        return [
            f"{_MARKS[1]}, * and ** mark rejection at 10%, 5% and 1%. The inverse test's "
            "alternative is more trends, the others' fewer. The tests' estimates are at "
            f"{wording.percent(self.tests[0].signif)}: bottom-up for the inverse test, "
            "top-down for the others. The ratios cannot give 0.",
        ]

    def _notes(self) -> list[str]:
        return [
            *self._cap_notes(),
            *self._record.notes,
            *layout.remarks(*self._record.tests),
            *wording.sample_notes(self._record.tests[0].analysis),
        ]

    def __str__(self) -> str:
        return str(self.summary().as_text())

    def __repr__(self) -> str:
        return f"<Report: 4 tests of up to {self.tests[1].null_trends[0]} trends>"
