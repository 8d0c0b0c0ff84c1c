"""Results about subspaces."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._checks import plural
from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...inference.subspaces.hypotheses import ResidualTrends, SubspaceTest
from ..common import wording
from ..common.base import Results
from ..common.wording import Block
from ..rank_tests import layout
from ..rank_tests.result import RankTestResults, wrap

if TYPE_CHECKING:
    import xarray as xr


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


@stored
@dataclass(frozen=True, eq=False, repr=False)
class SubspaceTestResults(Results):
    """A test of a hypothesis on a subspace.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> draw = vrt.simulation.cointegrated_var(1000, 3, rng=0)
    >>> res = vrt.subspace_test(draw.data, draw.nonstationary, "stationary")
    >>> bool(res.statistic > res.crit_vals[2])
    True
    """

    _record: SubspaceTest

    @property
    def _sample(self) -> Sample:
        return self._record.test.analysis.sample

    @property
    def null(self) -> str:
        """The hypothesis."""
        return self._record.null

    @property
    def dimension(self) -> int:
        """The dimension of the subspace."""
        return self._record.dimension

    @property
    def n_trends(self) -> int | None:
        """The number of trends in the data, if it was given or estimated."""
        return self._record.n_trends

    @property
    def n_trends_estimated(self) -> bool:
        """Whether it was estimated."""
        return self._record.n_trends_estimated

    @property
    def test(self) -> RankTestResults:
        """The inverse test behind the result, with both functionals."""
        return RankTestResults(self._record.test)

    @property
    def statistic(self) -> float:
        """The inverse variance-ratio statistic."""
        return self._record.test.rows[0].statistics[self._record.test.decision.position]

    @property
    def pvalue(self) -> float:
        """Its p-value."""
        return self._record.test.rows[0].pvalue(self._record.test.decision.position)

    @property
    def crit_vals(self) -> Array:
        """Its 90%, 95% and 99% critical values."""
        return (self.test.cvm if self._record.test.decision.position else self.test.cvt)[0]

    @property
    def signif(self) -> float:
        """The level of :attr:`reject`."""
        return self.test.signif

    @property
    def reject(self) -> bool:
        """Whether the null is rejected."""
        return self._record.test.all_rejected

    def to_frame(self) -> pd.DataFrame:
        """The test as one row."""
        critical = dict(zip(("cv_90", "cv_95", "cv_99"), self.crit_vals, strict=True))
        row = {"statistic": self.statistic, "pvalue": self.pvalue, **critical}
        row |= {"K": self._record.test.rows[0].size, "reject": self.reject}
        return pd.DataFrame([row], pd.Index([self.null], name="null"))

    def _dataset(self) -> "xr.Dataset":
        dataset = (
            layout.variables(self._record.test)
            .isel(null_trends=0)
            .sel(functional=self.test.functional)
        )
        return dataset.drop_vars("null_rank").assign_attrs(
            wording.sample_attributes(self._record.test.analysis),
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
        head = wording.facts(f"Subspace test: {self.null}", self._record.test.analysis, *more)
        return [head, layout.block(self._record.test, mark=False)]

    def _conclusion(self) -> list[str]:
        verdict = "is rejected" if self.reject else "is not rejected"
        return [
            f"Conclusion: the null that {_HYPOTHESES[self.null][0].partition(':')[0]} {verdict} "
            f"at the {wording.percent(self.signif)} level "
            f"(p-value {wording.probability(self.pvalue)}).",
        ]

    def _notes(self) -> list[str]:
        return [
            *layout.remarks(self._record.test),
            *wording.sample_notes(self._record.test.analysis),
        ]

    def __repr__(self) -> str:
        return (
            f"<SubspaceTestResults: {self.null}, statistic={wording.number(self.statistic)}, "
            f"p-value {wording.probability(self.pvalue)}>"
        )


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ResidualTrendsResults(Results):
    """The number of trends that a subspace leaves unexplained.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> draw = vrt.simulation.cointegrated_var(1000, 3, rng=0)
    >>> left = vrt.CommonTrends(draw.data).fit().residual_trends(draw.nonstationary[:, :2])
    >>> left.top_down.null_trends
    array([3, 2, 1])
    """

    _record: ResidualTrends

    @property
    def _sample(self) -> Sample:
        return self._record.analysis.sample

    @property
    def n_trends_top_down(self) -> int:
        """The top-down estimate."""
        return self._record.n_trends_top_down

    @property
    def n_trends_bottom_up(self) -> int:
        """The bottom-up estimate."""
        return self._record.n_trends_bottom_up

    @property
    def total_trends(self) -> int:
        """The number of trends in the data."""
        return self._record.total_trends

    @property
    def dimension(self) -> int:
        """The dimension of the subspace."""
        return self._record.analysis.subspace_dimension

    @property
    def top_down(self) -> RankTestResults | None:
        """The top-down tests, if there was a null to test."""
        return wrap(self._record.top_down)

    @property
    def bottom_up(self) -> RankTestResults | None:
        """The bottom-up tests, if there was a null to test."""
        return wrap(self._record.bottom_up)

    @property
    def n_trends(self) -> int:
        """The top-down estimate, which the paper prefers."""
        return self.n_trends_top_down

    def to_frame(self) -> pd.DataFrame:
        """Both stages' tests, by stage and null."""
        frames = {name: layout.frame(stage) for name, stage in layout.stages(self._record).items()}
        return pd.concat(frames, names=["stage"]) if frames else pd.DataFrame()

    def _dataset(self) -> "xr.Dataset":
        return layout.merge(layout.stages(self._record)).assign_attrs(
            wording.sample_attributes(self._record.analysis),
            n_trends_top_down=self.n_trends_top_down,
            n_trends_bottom_up=self.n_trends_bottom_up,
            total_trends=self.total_trends,
            dimension=self.dimension,
            signif=self._record.decision.signif,
            decided_by=self._record.decision.functional,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        total = ("Trends in data:", str(self.total_trends))
        head = wording.facts(
            "Trends that a subspace leaves unexplained", self._record.analysis, total
        )
        return [
            head,
            *(
                layout.block(stage, stage=name)
                for name, stage in layout.stages(self._record).items()
            ),
        ]

    def _conclusion(self) -> list[str]:
        return [
            f"Conclusion: of {plural(self.total_trends, 'trend')}, the subspace leaves "
            f"{self.n_trends_top_down} unexplained by the top-down tests and "
            f"{self.n_trends_bottom_up} by the bottom-up tests "
            f"({wording.percent(self._record.decision.signif)} level)."
        ]

    def _notes(self) -> list[str]:
        notes = list(self._record.notes)
        fewest = max(self.total_trends - self.dimension, 0)
        down = self._record.top_down
        if down and down.n_trends < fewest:
            verb = "cannot tell from noise" if down.overruled else "rejects"
            notes.append(
                doubt(
                    f"Top-down {verb} even {fewest}, the fewest possible, which casts doubt on "
                    "the number of trends in the data. "
                    f"Try another {option('n_trends')}."
                )
            )
        if self.bottom_up and self.bottom_up.n_trends > self.total_trends:
            notes.append(
                doubt(
                    f"Bottom-up rejects even {self.total_trends}, the most possible, which casts "
                    "doubt on the number of trends in the data. "
                    f"Try another {option('n_trends')}."
                )
            )
        notes += layout.remarks(*layout.stages(self._record).values())
        return notes + wording.sample_notes(self._record.analysis)

    def plot(self, ax: Any = None, fig: Any = None) -> Any:
        """Plot both stages' statistics against their critical values, by null."""
        from ..rank_tests.plots import plot_tests

        return plot_tests(list(layout.stages(self._record).values())[::-1], ax, fig)

    def __repr__(self) -> str:
        return (
            f"<ResidualTrendsResults: {self.n_trends_top_down} top-down, "
            f"{self.n_trends_bottom_up} bottom-up, of {self.total_trends}>"
        )
