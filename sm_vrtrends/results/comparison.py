"""The result of ``compare_johansen``."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import plural
from .._pickles import stored
from .._typing import Array
from ..inference.comparison import Comparison
from ..inference.comparison import JohansenRun as JohansenRun  # pickles of 0.1 look for it here
from ..inference.rank_table import RankTable
from ..inference.vecm import to_vecm
from . import fit_summary, wording
from . import rank_layout as layout
from .base import Results, frozen
from .fit import CommonTrendsResults
from .rank_test import RankTestResults, wrap
from .wording import Block

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure
    from statsmodels.tsa.vector_ar.vecm import VECM


METHODS = ("johansen", "johansen-projected", "johansen-projected+2", "top-down", "up-down")

_NOT_VALID = (
    "The projected Johansen tests are not valid: a projection of a VAR is not a VAR, so the "
    "test is misspecified, and more data do not mend it. They are shown only as a warning."
)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class JohansenComparison(Results):
    """Johansen's and the variance-ratio estimates of the number of trends.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.compare_johansen(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
    >>> res.agree, res.johansen.rank
    (True, 7)
    """

    _record: Comparison

    @property
    def top_down(self) -> CommonTrendsResults:
        """The top-down variance-ratio fit."""
        return CommonTrendsResults(self._record.top_down)

    @property
    def up_down(self) -> CommonTrendsResults:
        """The up-down variance-ratio fit."""
        return CommonTrendsResults(self._record.up_down)

    @property
    def johansen(self) -> RankTestResults | None:
        """Johansen's tests on the full series; None if they cannot run."""
        return wrap(self._record.runs[0].table)

    @property
    def projected(self) -> RankTestResults | None:
        """Johansen's tests on ``d`` principal components. They are not valid."""
        return wrap(self._record.runs[1].table)

    @property
    def projected_plus_2(self) -> RankTestResults | None:
        """Johansen's tests on ``d + 2`` principal components. They are not valid."""
        return wrap(self._record.runs[2].table)

    @property
    def _tables(self) -> dict[str, RankTable]:
        runs, top_down, up_down, _ = self._record
        tables = [*(run.table for run in runs), top_down.top_down, up_down.top_down]
        return {name: table for name, table in zip(METHODS, tables, strict=True) if table}

    @property
    def tables(self) -> dict[str, RankTestResults]:
        """The tests behind each method that could run."""
        return {name: RankTestResults(table) for name, table in self._tables.items()}

    @property
    def reasons(self) -> dict[str, str]:
        """Why a method could not run, by method."""
        return {
            name: run.reason
            for name, run in zip(METHODS, self._record.runs, strict=False)
            if run.reason
        }

    @property
    def k_ar_diff(self) -> int | None:
        """The lagged differences of Johansen's test on the full series."""
        return self._record.runs[0].lags

    @property
    def signif(self) -> float:
        """The level of all tests."""
        return self.up_down.signif

    @property
    def n_trends(self) -> pd.Series:
        """The estimates by method; NaN where one cannot run."""
        tables = self.tables
        counts = [tables[name].n_trends if name in tables else np.nan for name in METHODS]
        return pd.Series(counts, pd.Index(METHODS, name="method"), name="n_trends")

    @property
    def agree(self) -> bool:
        """Whether the valid methods that could run give the same number."""
        return bool(self.n_trends[["johansen", "top-down", "up-down"]].nunique() == 1)

    def statsmodels_crit_vals(self, functional: str = "trace") -> Array:
        """Statsmodels' own 90, 95 and 99% values for the rows of :attr:`johansen`.

        They are NaN above 12 trends and for ``det_order=2``, and decide nothing here.
        """
        from statsmodels.tsa.coint_tables import c_sja, c_sjt

        lookup = {"trace": c_sjt, "maxeig": c_sja}[functional]
        det_order = self._record.up_down.analysis.sample.terms.det_order
        nulls = () if self.johansen is None else self.johansen.null_trends
        return frozen([lookup(int(count), det_order) for count in nulls]).reshape(-1, 3)

    def to_vecm(self, method: str = "up-down") -> "VECM":
        """A statsmodels ``VECM`` with the rank that one of the valid methods found."""
        valid = [name for name in self.tables if "projected" not in name]
        if method not in valid:
            raise ValueError(f"method must be one of {valid}; got {method!r}.")
        lags = 1 if self.k_ar_diff is None else self.k_ar_diff
        return to_vecm(self._record.up_down.analysis, self._tables[method].n_trends, lags)

    def _remark(self, method: str) -> str:
        if method in self.reasons:
            return "cannot run"
        if not method.startswith("johansen"):
            return self.tables[method].name
        run = self._record.runs[METHODS.index(method)]
        lags = f"k_ar_diff={run.lags}" + f" by {self._record.lag_rule}" * isinstance(
            self._record.lag_rule, str
        )
        return lags if method == "johansen" else f"NOT VALID; K={run.width}, {lags}"

    def to_frame(self) -> pd.DataFrame:
        """By method: the number of trends, the rank, whether it is valid, and a remark."""
        frame = self.n_trends.to_frame()
        frame["rank"] = self._record.up_down.analysis.sample.neqs - frame["n_trends"]
        frame["valid"] = ["projected" not in name and name not in self.reasons for name in METHODS]
        frame["remark"] = [self.reasons.get(name) or self._remark(name) for name in METHODS]
        return frame

    def _dataset(self) -> "xr.Dataset":
        names = {name: name.replace("-", "_").replace("+", "_plus_") for name in METHODS}
        dataset = layout.merge({names[name]: table for name, table in self._tables.items()})
        frame = self.to_frame()
        columns = {name: ("method", frame[name].tolist()) for name in frame}
        dataset = dataset.assign(columns).assign_coords(method=list(METHODS))
        if self.johansen is not None:
            theirs = [self.statsmodels_crit_vals(name) for name in ("trace", "maxeig")]
            dims = dataset["johansen_critical_value"].dims
            dataset["statsmodels_critical_value"] = dims, np.array(theirs)
        return dataset.assign_attrs(
            wording.sample_attributes(self._record.up_down.analysis),
            k_ar_diff=self.k_ar_diff,
            signif=self.signif,
            decided_by=self.up_down.functional,
            notes=" ".join(self._sentences()),
        )

    def _johansen_block(self, functional: str) -> Block:
        table = self._tables["johansen"]
        decision = table.decision._replace(functional=functional)
        title, header, rows, _ = layout.block(replace(table, decision=decision))
        theirs = self.statsmodels_crit_vals(functional)
        if np.isnan(theirs).all():
            return Block(title, header, rows)
        column = {0.10: 0, 0.01: 2}.get(self.signif, 1)
        cells = ["" if np.isnan(value) else wording.number(value) for value in theirs[:, column]]
        header = [*header, f"statsmodels {(10, 5, 1)[column]}%"]
        return Block(title, header, [[*row, cell] for row, cell in zip(rows, cells, strict=True)])

    def _blocks(self) -> list[Block]:
        rows = [
            [
                name,
                *("-" if np.isnan(n) else f"{n:.0f}" for n in (trends, rank)),
                self._remark(name),
            ]
            for name, trends, rank, _, _ in self.to_frame().itertuples()
        ]
        functional = wording.FUNCTIONAL_NAMES[self.up_down.functional]
        title = f"Estimates by the {functional} tests at {wording.percent(self.signif)}"
        blocks = [
            wording.facts(
                "Johansen and variance-ratio tests compared", self._record.up_down.analysis
            ),
            Block(title, ("method", "trends", "rank", "remark"), rows, 4),
        ]
        if self.johansen is not None:
            blocks += [self._johansen_block(name) for name in ("trace", "maxeig")]
        return [*blocks, layout.block(self._tables["top-down"], stage="top-down")]

    def _verdict(self) -> str:
        own = self.up_down.n_trends
        found = plural(own, "common trend")
        if self.top_down.n_trends != own:
            found += f" up-down and {self.top_down.n_trends} top-down"
        if self.johansen is None:
            return f"Conclusion: only the variance-ratio tests can run; they find {found}."
        theirs = self.johansen.n_trends
        if self.agree:
            return f"Conclusion: the valid methods agree on {found}."
        if theirs == own:
            cause = "Top-down alone can stop early, where many trends are tested in a short sample."
        elif theirs < own:
            cause = (
                "Commonly, either the stationary parts are so persistent that the variance-ratio "
                "tests count them as trends, or Johansen's test rejects too often because there "
                "are many series for the sample or too few lags."
            )
        else:
            cause = (
                "Commonly, either Johansen's test lacks power because it fits too many lags or "
                "series, or a trend is so small beside the noise that the variance-ratio tests "
                "miss it; the columns' units can cause that."
            )
        return (
            f"Conclusion: the methods disagree. Johansen finds {theirs}; the variance-ratio tests "
            f"find {found}. {cause} {wording.CHOOSING}"
        )

    def _sentences(self) -> list[str]:
        sentences = [self._verdict()]
        sentences += [f"{name} cannot run: {reason}." for name, reason in self.reasons.items()]
        sentences.append(_NOT_VALID)
        if self.johansen is not None:
            sentences.append(
                "Johansen's tests are decided with critical values for data that have no drift "
                "beyond det_order. statsmodels' tables for det_order 0 and 1 assume such a drift."
            )
            if self.up_down.nobs < 10 * self._record.runs[0].width * ((self.k_ar_diff or 0) + 1):
                sentences.append(
                    "Note: With fewer than 10 observations for each coefficient of an equation, "
                    "Johansen's test tends to find too few trends."
                )
        for count in (self._record.up_down, self._record.top_down):
            sentences += fit_summary.remarks(count)
        return sentences + wording.sample_notes(self._record.up_down.analysis)

    def plot(self, ax: Any = None, fig: Any = None) -> "Figure":
        """Plot each method's p-values by null; see :meth:`RankTestResults.plot`."""
        from .plots.evidence import plot_pvalues

        return plot_pvalues(self._tables, ax, fig)

    def __repr__(self) -> str:
        counts = ", ".join(f"{name}={self.n_trends[name]:g}" for name in ("johansen", *METHODS[3:]))
        return f"<JohansenComparison: n_trends {counts}>"
