"""The result of ``compare_johansen``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._notes import detail, doubt
from ..._options import advice, option
from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...inference.johansen.comparison import Comparison
from ...inference.johansen.comparison import (
    JohansenRun as JohansenRun,  # pickles of 0.1 look for it here
)
from ...inference.johansen.error_correction import DET_ORDERS
from ...inference.johansen.likelihood_ratio import misleads
from ...inference.johansen.vecm import MATCHING_CASES, other_forecast, to_vecm
from ...inference.rank_tests.table import RankTable
from ..common import wording
from ..common.base import Results, frozen
from ..common.wording import Block
from ..count import summary
from ..count.result import CommonTrendsResults
from ..rank_tests import layout
from ..rank_tests.result import RankTestResults, wrap
from .description import describe_lags, describe_terms
from .result import JohansenResults, cap_notes, model_notes, short_notes

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure
    from statsmodels.tsa.vector_ar.vecm import VECM


_VECM = "johansen-vecm"
_DETRENDED = ("johansen", "johansen-projected", "johansen-projected+2")
_SLOW = "A relation that reverts slowly can pass for a trend."
_ALONE = "only the variance-ratio tests can run; they find"


def _valid(method: str) -> bool:
    return "projected" not in method


def _cause(johansen: set[int], own: int) -> str:
    """What commonly sets Johansen's counts apart from the up-down one."""
    if len(johansen) > 1 and min(johansen) <= own <= max(johansen):
        return (
            "The two Johansen rows differ in where the deterministic terms enter; johansen-vecm "
            "is the textbook test."
        )
    if johansen <= {own}:
        return "Top-down alone can stop early, where many trends are tested in a short sample."
    if min(johansen) < own:
        return (
            "Commonly, either the stationary parts are so persistent that the variance-ratio "
            "tests count them as trends, or Johansen's test rejects too often because there "
            "are many series for the sample or too few lags."
        )
    return (
        "Commonly, either Johansen's test lacks power because it fits too many lags or "
        "series, or a trend is so small beside the noise that the variance-ratio tests "
        "miss it; the columns' units can cause that."
    )


@stored
@dataclass(frozen=True, eq=False, repr=False)
class JohansenComparison(Results):
    """Johansen's and the variance-ratio estimates of the number of trends.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.compare_johansen(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
    >>> res.agree, res.johansen_vecm.rank
    (True, 7)
    """

    _record: Comparison

    @property
    def _sample(self) -> Sample:
        return self._record.up_down.analysis.sample

    @property
    def top_down(self) -> CommonTrendsResults:
        """The top-down variance-ratio fit."""
        return CommonTrendsResults(self._record.top_down)

    @property
    def up_down(self) -> CommonTrendsResults:
        """The up-down variance-ratio fit."""
        return CommonTrendsResults(self._record.up_down)

    @property
    def johansen_vecm(self) -> JohansenResults | None:
        """Johansen's tests of the model that :meth:`to_vecm` builds; None if they cannot run."""
        run = self._record.vecm
        return (
            None if run is None or run.test is None else JohansenResults(run.test.table, run.test)
        )

    @property
    def johansen(self) -> RankTestResults | None:
        """Those of ``coint_johansen``, on the detrended series; None if they cannot run."""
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
    def _runs(self) -> dict[str, JohansenRun]:
        first = {} if self._record.vecm is None else {_VECM: self._record.vecm}
        return first | dict(zip(_DETRENDED, self._record.runs, strict=True))

    @property
    def _methods(self) -> list[str]:
        # The newest row is last, so that the others keep their positions.
        return [*_DETRENDED, "top-down", "up-down"] + [_VECM] * (_VECM in self._runs)

    @property
    def _tables(self) -> dict[str, RankTable]:
        tables = {name: run.table for name, run in self._runs.items()}
        tables |= {
            c.settings.method: c.top_down for c in (self._record.top_down, self._record.up_down)
        }
        return {name: table for name in self._methods if (table := tables[name])}

    @property
    def tables(self) -> dict[str, RankTestResults]:
        """The tests behind each method that could run."""
        tables = {name: RankTestResults(table) for name, table in self._tables.items()}
        return tables if self.johansen_vecm is None else tables | {_VECM: self.johansen_vecm}

    @property
    def reasons(self) -> dict[str, str]:
        """Why a method could not run, by method."""
        return {name: run.reason for name, run in self._runs.items() if run.reason}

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
        tables = self._tables
        counts = [tables[name].n_trends if name in tables else np.nan for name in self._methods]
        return pd.Series(counts, pd.Index(self._methods, name="method"), name="n_trends")

    @property
    def _shown(self) -> list[str]:
        """The valid methods, in the summary's order."""
        return [*filter(_valid, self._runs), "top-down", "up-down"]

    @property
    def _counts(self) -> dict[str, int]:
        """The estimates of the valid methods that could run."""
        tables = self._tables
        return {name: tables[name].n_trends for name in self._shown if name in tables}

    @property
    def agree(self) -> bool:
        """Whether the valid methods that could run give the same number."""
        return len(set(self._counts.values())) == 1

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
        """A statsmodels ``VECM`` with the rank that one of the valid methods found.

        Its terms and lags are those of the row ``johansen-vecm``. Take standard errors from
        ``johansen_vecm.ecm()``: see :meth:`JohansenResults.to_vecm`.
        """
        counts, record = self._counts, self._record
        if method not in counts:
            raise ValueError(f"method must be one of {list(counts)}; got {method!r}.")
        if self.johansen_vecm is not None:
            return self.johansen_vecm.to_vecm(self.johansen_vecm.neqs - counts[method])
        sample = record.up_down.analysis.sample
        case = record.deterministic or MATCHING_CASES[sample.terms.det_order]
        remedy = other_forecast(sample, case)
        if record.deterministic is not None:
            raise ValueError(
                f"There is no VECM with {option('deterministic', case)}: "
                f"{self.reasons[_VECM]}. {remedy}"
            )
        lags = 1 if self.k_ar_diff is None else self.k_ar_diff
        return to_vecm(record.up_down.analysis, counts[method], lags, remedy)

    def _lags(self, method: str) -> tuple[int | None, str | None, int | None]:
        run, rule = self._runs[method], self._record.lag_rule
        return run.lags, rule if isinstance(rule, str) else None, run.max_lags

    def _remark(self, method: str) -> str:
        if method not in self._runs:
            return self._tables[method].name
        run = self._runs[method]
        if run.reason:
            return "cannot run"
        lags = describe_lags(*self._lags(method))
        if run.test is not None:
            return f"{run.test.model.case!r}, {lags}"
        return lags if _valid(method) else f"NOT VALID; K={run.width}, {lags}"

    def to_frame(self) -> pd.DataFrame:
        """By method: the number of trends, the rank, whether it is valid, and a remark."""
        frame, reasons = self.n_trends.to_frame(), self.reasons
        frame["rank"] = self._record.up_down.analysis.sample.neqs - frame["n_trends"]
        frame["valid"] = [_valid(name) and name not in reasons for name in self._methods]
        frame["remark"] = [reasons.get(name) or self._remark(name) for name in self._methods]
        return frame

    def _dataset(self) -> "xr.Dataset":
        names = {name: name.replace("-", "_").replace("+", "_plus_") for name in self._methods}
        dataset = layout.merge({names[name]: table for name, table in self._tables.items()})
        frame, vecm = self.to_frame(), self.johansen_vecm
        columns = {name: ("method", frame[name].tolist()) for name in frame}
        dataset = dataset.assign(columns).assign_coords(method=self._methods)
        if self.johansen is not None:
            theirs = [self.statsmodels_crit_vals(name) for name in ("trace", "maxeig")]
            dims = dataset["johansen_critical_value"].dims
            dataset["statsmodels_critical_value"] = dims, np.array(theirs)
        return dataset.assign_attrs(
            wording.sample_attributes(self._record.up_down.analysis),
            k_ar_diff=self.k_ar_diff,
            max_lags=self._record.runs[0].max_lags,
            johansen_vecm_deterministic=vecm and vecm.deterministic,
            signif=self.signif,
            decided_by=self.up_down.functional,
            notes=" ".join(self._sentences()),
        )

    def _johansen_block(self, method: str, functional: str) -> Block:
        block = layout.block(self._tables[method], functional, name=f"{method}:")
        if method == _VECM:
            return block
        column = {0.10: 0, 0.01: 2}.get(self.signif, 1)
        values = self.statsmodels_crit_vals(functional)[:, column]
        theirs = {
            str(count): wording.number(value)
            for count, value in zip(self._tables[method].nulls, values, strict=True)
            if not np.isnan(value)
        }
        if not any(row[0] in theirs for row in block.rows):
            return block
        return block._replace(
            header=[*block.header, f"statsmodels {(10, 5, 1)[column]}%"],
            rows=[[*row, theirs.get(row[0], "")] for row in block.rows],
        )

    def _blocks(self) -> list[Block]:
        rows = [
            [
                name,
                *("-" if np.isnan(n) else f"{n:.0f}" for n in (trends, rank)),
                self._remark(name),
            ]
            for name, trends, rank, _, _ in self.to_frame().loc[self._shown].itertuples()
        ]
        functional = wording.FUNCTIONAL_NAMES[self.up_down.functional]
        title = f"Estimates by the {functional} tests at {wording.percent(self.signif)}"
        test, analysis = self._record.vecm and self._record.vecm.test, self._record.up_down.analysis
        model = [(f"{_VECM}:", describe_terms(test.model))] if test else []
        return [
            wording.facts("Johansen and variance-ratio tests compared", analysis, *model),
            Block(title, ("method", "trends", "rank", "remark"), rows, 4),
            *(
                self._johansen_block(method, functional)
                for method in self._counts
                if method in self._runs
                for functional in ("trace", "maxeig")
            ),
            layout.block(self._tables["top-down"], stage="top-down"),
        ]

    def _verdict(self) -> str:
        counts, own = self._counts, self.up_down.n_trends
        theirs = {count for name, count in counts.items() if name in self._runs}
        trends = plural(own, "common trend")
        if not self.agree:
            found = ", ".join(f"{name} {count}" for name, count in counts.items())
            cause, runs = _cause(theirs, own), [r for n, r in self._runs.items() if n in counts]
            if all(run.table and misleads(run.table, run.lags or 0) for run in runs) and runs:
                cause = "Johansen's counts are not reliable with so many series or lags."
            combined = advice('CommonTrends(...).fit("combined")', "--method combined")
            return (
                f"Conclusion: the methods disagree on the number of trends: {found}. "
                f"{cause} {combined} weighs both kinds of evidence in one test. {wording.CHOOSING}"
            )
        who = "the valid methods agree on" if theirs else _ALONE
        if not theirs and self._record.up_down.at_bound:
            return f"Conclusion: {who} {trends}."  # the next sentence says that this is a cap
        if not own:
            return f"Conclusion: {who} {trends}: no unit root was found."
        if own == self.up_down.neqs:
            found = "no relation was found" if own > 1 else "a unit root is not rejected"
            return f"Conclusion: {who} {trends}, so {found}. {_SLOW}"
        return f"Conclusion: {who} {trends}, so there are at most {own}. {_SLOW}"

    def _johansen_notes(self) -> list[str]:
        """What qualifies the two valid rows of Johansen's test."""
        sample, vecm, notes = self._record.up_down.analysis.sample, self._record.vecm, []
        for method in filter(_valid, self._runs):
            notes += cap_notes(*self._lags(method))
        if vecm is not None and vecm.test is not None:
            notes += layout.remarks(vecm.test.table, name=_VECM)
            notes += model_notes(vecm.test, _VECM)
            case, det_order = vecm.test.model.case, sample.terms.det_order
            if DET_ORDERS[case] != det_order:
                needed = option("det_order", DET_ORDERS[case])
                notes.append(
                    doubt(
                        f"The case {case!r} goes with {needed}, but the other rows have "
                        f"{option('det_order', det_order)}: they assume another model. "
                        f"Pass {needed}."
                    )
                )
        if self.johansen is not None:
            notes.append(
                detail(
                    "The row johansen removes the deterministic terms from the levels first, as "
                    "coint_johansen does. Its critical values are for data without a drift beyond "
                    f"{option('det_order')}; statsmodels' own, for {option('det_order')} 0 and 1, "
                    "assume such a drift."
                )
            )
            if self.johansen_vecm is None or self.johansen_vecm.n_boot:
                remedy = f"Prefer the bootstrap of johansen(), {option('n_boot', 499)}."
                notes += short_notes(
                    self._tables["johansen"], self.k_ar_diff or 0, "johansen", remedy
                )
        return notes

    def _projections(self) -> list[str]:
        found = [
            f"{name} finds {run.table.n_trends} among {run.width}"
            for name, run in self._runs.items()
            if run.table is not None and not _valid(name)
        ]
        note = (
            "Johansen's test on principal components is not valid: a projection of a VAR is "
            f"not a VAR. As a warning only, {' and '.join(found)}. Rely on the other rows."
        )
        return [note] * bool(found)

    def _conclusion(self) -> list[str]:
        sentences, counts = [self._verdict()], (self._record.top_down, self._record.up_down)
        if capped := [count.settings.method for count in counts if count.at_bound]:
            sentences.append(f"The {' and '.join(capped)} count sits at a cap, so is no estimate.")
        for reason in dict.fromkeys(self.reasons.values()):
            if names := [n for n, own in self.reasons.items() if own == reason and _valid(n)]:
                sentences.append(f"{' and '.join(names)} cannot run: {reason}.")
        return sentences

    def _notes(self) -> list[str]:
        return [
            *self._johansen_notes(),
            *summary.remarks(self._record.up_down),
            *summary.remarks(self._record.top_down),
            *wording.sample_notes(self._record.up_down.analysis),
            *self._projections(),
        ]

    def plot(self, ax: Any = None, fig: Any = None) -> "Figure":
        """Plot each method's p-values by null; see :meth:`RankTestResults.plot`."""
        from ..rank_tests.plots import plot_pvalues

        return plot_pvalues(self._tables, ax, fig)

    def __repr__(self) -> str:
        counts = ", ".join(f"{name}={n:g}" for name, n in self.n_trends[self._shown].items())
        return f"<JohansenComparison: n_trends {counts}>"
