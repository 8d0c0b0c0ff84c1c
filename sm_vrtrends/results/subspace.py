"""Results about subspaces."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._checks import plural
from .._typing import Array
from ..inference.rows import Decision
from . import wording
from .base import Block, Results
from .rank_test import RankTestResults, merge_tables, stage_name, stages

if TYPE_CHECKING:
    import xarray as xr

    from ..inference.analysis import Analysis

_HYPOTHESES = {
    "in-nonstationary": (
        "the subspace lies in the nonstationary subspace",
        "part of the subspace lies outside it",
    ),
    "contains-nonstationary": (
        "the subspace contains the nonstationary subspace",
        "some trend lies outside the subspace",
    ),
    "stationary": (
        "the subspace is stationary: its vectors are cointegrating",
        "some combination in the subspace has a trend",
    ),
}


@dataclass(frozen=True, eq=False, repr=False)
class SubspaceTestResults(Results):
    """A test of a hypothesis on a subspace.

    Attributes
    ----------
    null : str
        The hypothesis.
    dimension : int
        The dimension of the subspace.
    n_trends : int or None
        The number of trends in the data, if it was given or estimated.
    n_trends_estimated : bool
        Whether it was estimated.
    test : RankTestResults
        The inverse test behind the result, with both functionals.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> draw = vrt.simulation.cointegrated_var(1000, 3, rng=0)
    >>> res = vrt.subspace_test(draw.data, draw.nonstationary, "stationary")
    >>> bool(res.statistic > res.crit_vals[2])
    True
    """

    null: str
    dimension: int
    n_trends: int | None
    n_trends_estimated: bool
    test: RankTestResults

    @property
    def statistic(self) -> float:
        """The inverse variance-ratio statistic."""
        return self.test._rows[0].statistics[self.test._decision.position]

    @property
    def pvalue(self) -> float:
        """Its p-value."""
        return self.test._rows[0].pvalue(self.test._decision.position)

    @property
    def crit_vals(self) -> Array:
        """Its 90%, 95% and 99% critical values."""
        return (self.test.cvm if self.test._decision.position else self.test.cvt)[0]

    @property
    def signif(self) -> float:
        """The level of :attr:`reject`."""
        return self.test.signif

    @property
    def reject(self) -> bool:
        """Whether the null is rejected."""
        return self.test._all_rejected

    def to_frame(self) -> pd.DataFrame:
        """The test as one row."""
        critical = dict(zip(("cv_90", "cv_95", "cv_99"), self.crit_vals, strict=True))
        row = {"statistic": self.statistic, "pvalue": self.pvalue, **critical}
        row |= {"K": self.test._rows[0].size, "reject": self.reject}
        return pd.DataFrame([row], pd.Index([self.null], name="null"))

    def _dataset(self) -> "xr.Dataset":
        dataset = self.test._variables().isel(null_trends=0).sel(functional=self.test.functional)
        return dataset.drop_vars("null_rank").assign_attrs(
            wording.sample_attributes(self.test._analysis),
            null=self.null,
            dimension=self.dimension,
            n_trends=self.n_trends,
            n_trends_estimated=self.n_trends_estimated,
            signif=self.signif,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        more = list(zip(("H0:", "H1:"), _HYPOTHESES[self.null], strict=True))
        if self.n_trends is not None:
            source = "estimated" if self.n_trends_estimated else "given"
            more.append(("Trends in data:", f"{self.n_trends} ({source})"))
        head = wording.facts(f"Subspace test: {self.null}", self.test._analysis, *more)
        return [head, self.test._block(mark=False)]

    def _sentences(self) -> list[str]:
        verdict = "is rejected" if self.reject else "is not rejected"
        return [
            f"Conclusion: the null that {_HYPOTHESES[self.null][0].partition(':')[0]} {verdict} "
            f"at the {wording.percent(self.signif)} level "
            f"(p-value {wording.probability(self.pvalue)}).",
            *self.test._remarks(),
            *wording.sample_notes(self.test._analysis),
        ]

    def __repr__(self) -> str:
        return (
            f"<SubspaceTestResults: {self.null}, statistic={wording.number(self.statistic)}, "
            f"p-value {wording.probability(self.pvalue)}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class ResidualTrendsResults(Results):
    """The number of trends that a subspace leaves unexplained.

    Attributes
    ----------
    n_trends_top_down, n_trends_bottom_up : int
        The two estimates.
    total_trends : int
        The number of trends in the data.
    dimension : int
        The dimension of the subspace.
    top_down, bottom_up : RankTestResults or None
        The tests, where there was a null to test.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> draw = vrt.simulation.cointegrated_var(1000, 3, rng=0)
    >>> left = vrt.CommonTrends(draw.data).fit().residual_trends(draw.nonstationary[:, :2])
    >>> left.top_down.null_trends
    array([3, 2, 1])
    """

    n_trends_top_down: int
    n_trends_bottom_up: int
    total_trends: int
    dimension: int
    top_down: RankTestResults | None
    bottom_up: RankTestResults | None
    _decision: Decision
    _analysis: "Analysis"

    @property
    def n_trends(self) -> int:
        """The top-down estimate, which the paper prefers."""
        return self.n_trends_top_down

    def _stages(self) -> dict[str, RankTestResults]:
        return stages(self.bottom_up, self.top_down)

    def to_frame(self) -> pd.DataFrame:
        """Both stages' tests, by stage and null."""
        frames = {name: stage.to_frame() for name, stage in self._stages().items()}
        return pd.concat(frames, names=["stage"]) if frames else pd.DataFrame()

    def _dataset(self) -> "xr.Dataset":
        return merge_tables(self._stages()).assign_attrs(
            wording.sample_attributes(self._analysis),
            n_trends_top_down=self.n_trends_top_down,
            n_trends_bottom_up=self.n_trends_bottom_up,
            total_trends=self.total_trends,
            dimension=self.dimension,
            signif=self._decision.signif,
            decided_by=self._decision.functional,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        total = ("Trends in data:", str(self.total_trends))
        head = wording.facts("Trends that a subspace leaves unexplained", self._analysis, total)
        return [
            head,
            *(stage._block(lead=stage_name(name)) for name, stage in self._stages().items()),
        ]

    def _sentences(self) -> list[str]:
        sentences = [
            f"Conclusion: of {plural(self.total_trends, 'trend')}, the subspace leaves "
            f"{self.n_trends_top_down} unexplained by the top-down tests and "
            f"{self.n_trends_bottom_up} by the bottom-up tests "
            f"({wording.percent(self._decision.signif)} level)."
        ]
        fewest = max(self.total_trends - self.dimension, 0)
        if self.top_down and self.top_down.n_trends < fewest:
            sentences.append(
                f"Top-down rejects even {fewest}, the fewest possible, which casts doubt on the "
                "number of trends in the data."
            )
        if self.bottom_up and self.bottom_up.n_trends > self.total_trends:
            sentences.append(
                f"Bottom-up rejects even {self.total_trends}, the most possible, which casts doubt "
                "on the number of trends in the data."
            )
        sentences += [remark for stage in self._stages().values() for remark in stage._remarks()]
        return sentences + wording.sample_notes(self._analysis)

    def plot(self, ax: Any = None, fig: Any = None) -> Any:
        """Plot both stages' statistics against their critical values, by null."""
        from .plots.over_time import plot_tests

        return plot_tests(list(self._stages().values())[::-1], ax, fig)

    def __repr__(self) -> str:
        return (
            f"<ResidualTrendsResults: {self.n_trends_top_down} top-down, "
            f"{self.n_trends_bottom_up} bottom-up, of {self.total_trends}>"
        )
