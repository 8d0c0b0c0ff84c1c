"""The result of ``CommonTrends.fit``."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._checks import plural
from .._typing import Array
from ..inference.rows import Decision, Row
from . import wording
from .base import Block, frozen
from .fit_estimates import FitEstimates
from .rank_test import RankTestResults, merge_tables, stage_name, stages

if TYPE_CHECKING:
    import xarray as xr

_RATIO_NAMES = {"ratio": "mu(j+1) / mu(j)", "lrs": "kappa(j+1) / kappa(j)"}


@dataclass(frozen=True, eq=False, repr=False)
class CommonTrendsResults(FitEstimates):
    """The estimated number of common trends, the tests behind it, and the trends.

    It has the attributes of statsmodels' ``CointRankResults``.

    Attributes
    ----------
    n_trends : int
        The estimate.
    method : str
        The estimator, such as ``"up-down"``.
    max_trends : int
        The most trends that were considered.
    top_down, bottom_up : RankTestResults or None
        The tables of the stages that were run. The bottom-up one ends at the first null
        that stands.
    notes : tuple of str
        The warnings of this fit.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
    >>> res
    <CommonTrendsResults: n_trends=3, rank=7, up-down at 5%>
    >>> res.loadings.dims, res.trends.shape
    (('series', 'trend'), (1000, 3))
    """

    method: str
    max_trends: int
    top_down: RankTestResults | None
    bottom_up: RankTestResults | None
    _decision: Decision
    notes: tuple[str, ...]
    _ratios: tuple[float, ...] | None
    differenced: bool = False

    @property
    def signif(self) -> float:
        """The level of the tests, as a number."""
        return self._decision.signif

    @property
    def functional(self) -> str:
        """``"trace"`` or ``"maxeig"``."""
        return self._decision.functional

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The number of series, grid points or cells in use."""
        return self._analysis.sample.neqs

    @property
    def rank(self) -> int:
        """The cointegration rank, ``neqs - n_trends``."""
        return self.neqs - self.n_trends

    @property
    def _deciding(self) -> RankTestResults:
        stage = self.top_down or self.bottom_up
        assert stage is not None
        return stage

    @property
    def _tested(self) -> tuple[Row, ...]:
        return self._deciding._rows[: self._deciding._n_tested if self._ratios is None else 1]

    @cached_property
    def test_stats(self) -> Array:
        """The deciding stage's statistics, up to the first null that stands.

        For the ratio methods, this is the inverse test of zero trends.
        """
        return frozen([row.statistics[self._decision.position] for row in self._tested])

    @cached_property
    def crit_vals(self) -> Array:
        """The critical values of :attr:`test_stats` at the level :attr:`signif`."""
        return frozen(
            [r.critical_value(self._decision.position, self.signif) for r in self._tested]
        )

    @cached_property
    def pvalues(self) -> Array:
        """The p-values of :attr:`test_stats`."""
        return frozen([row.pvalue(self._decision.position) for row in self._tested])

    @cached_property
    def null_trends(self) -> Any:
        """The number of trends under the null of each of :attr:`test_stats`."""
        return frozen([row.null_trends for row in self._tested], int)

    @property
    def ratios(self) -> "xr.DataArray | None":
        """For the ratio methods, the ratio of eigenvalue ``j + 1`` to ``j``; otherwise None."""
        if self._ratios is None:
            return None
        import xarray as xr

        coords = {"j": range(1, len(self._ratios) + 1)}
        return xr.DataArray(frozen(self._ratios), coords, ("j",), name="ratios")

    def to_frame(self) -> pd.DataFrame:
        """The tests that decided, one row each; for the ratio methods, the ratios."""
        if self.ratios is not None:
            return self.ratios.to_dataframe()
        columns = {
            "null_rank": self.neqs - self.null_trends,
            "K": [row.size for row in self._tested],
            "statistic": self.test_stats,
            "pvalue": self.pvalues,
            "crit_val": self.crit_vals,
            "reject": self.test_stats > self.crit_vals,
        }
        return pd.DataFrame(columns, pd.Index(self.null_trends, name="null_trends"), copy=True)

    def _stages(self) -> dict[str, RankTestResults]:
        return stages(self.bottom_up, self.top_down)

    def _dataset(self) -> "xr.Dataset":
        dataset = merge_tables(self._stages())
        if self.n_trends:  # the classic netCDF format has no empty dimensions
            dataset = dataset.assign(loadings=self.loadings, trends=self.trends)
        if self._ratios:
            dataset = dataset.assign(ratios=self.ratios)
        return dataset.assign_attrs(
            wording.sample_attributes(self._analysis),
            n_trends=self.n_trends,
            rank=self.rank,
            method=self.method,
            signif=self.signif,
            decided_by=self.functional,
            max_trends=self.max_trends,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        title = "Common stochastic trends" + " in the first differences" * self.differenced
        method = ("Method:", f"{self.method}, at most {plural(self.max_trends, 'trend')}")
        blocks = [wording.facts(title, self._analysis, method)]
        for name, stage in self._stages().items():
            blocks.append(stage._block(lead=stage_name(name), mark=self._ratios is None))
        if self._ratios:
            rows = [
                (str(j), f"{ratio:.4f}", "estimate" * (j == self.n_trends))
                for j, ratio in enumerate(self._ratios, 1)
            ]
            pick = "largest" if self.method == "ratio" else "smallest"
            title = f"Eigenvalue ratios; the estimate is at the {pick}"
            blocks.append(Block(title, ("j", _RATIO_NAMES[self.method], ""), rows))
        return blocks

    def _conclusion(self) -> list[str]:
        level = wording.percent(self.signif)
        how = (
            f"{self.method}, {level} level" if self._ratios is None else f"{self.method} estimator"
        )
        if not self.differenced:
            return wording.conclusion(self.n_trends, self._analysis, how)
        if not self.n_trends:
            return [
                f"Conclusion: the differences are stationary, so there is no sign of I(2) ({how})."
            ]
        return [
            f"Conclusion: the differences have {plural(self.n_trends, 'common stochastic trend')} "
            f"({how}). The levels may be I(2), and then the tests on the levels are not valid."
        ]

    def _sentences(self) -> list[str]:
        sentences = self._conclusion()
        if self._ratios is not None:
            rejected = self.test_stats[0] > self.crit_vals[0]
            verdict = "rejects" if rejected else "does not reject"
            sentences.append(
                f"This estimator cannot return 0. The inverse test {verdict} zero trends at "
                f"{wording.percent(self.signif)} (p-value {wording.probability(self.pvalues[0])})"
                + ("." if rejected else ", so the data may have no trend at all.")
            )
        elif self.top_down and self.bottom_up and self.bottom_up.n_trends != self.n_trends:
            sentences.append(
                f"The stages disagree: bottom-up finds {self.bottom_up.n_trends} and top-down "
                f"{self.n_trends}. Persistent stationary parts and short samples commonly cause "
                f"this. {wording.CHOOSING}"
            )
        return sentences + self._remarks() + wording.sample_notes(self._analysis)

    def _remarks(self) -> list[str]:
        """The notes on the fit and on its stages, as the summary words them."""
        own = [f"Note: {note}" for note in self.notes]
        return own + [remark for stage in self._stages().values() for remark in stage._remarks()]

    def eigenvalue_gaps(self) -> pd.DataFrame:
        """The paper's informal check of K: the extractor's eigenvalue K must exceed the next.

        Returns
        -------
        pandas.DataFrame
            By K: the ``eigenvalue`` per observation, its ``gap`` to the next, that gap as a
            share of the eigenvalue, and the share times ``(T / h)^(1/3)``. The last tends
            to infinity where the gap is real and to zero where it is not. ``close`` marks
            the K above the estimate at which it is below 1; try another `slack` there.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
        >>> list(res.eigenvalue_gaps())
        ['eigenvalue', 'gap', 'relative_gap', 'scaled_gap', 'close']
        """
        return self._next.eigenvalue_gaps(self.max_trends)

    def plot_tests(self, ax: Any = None, fig: Any = None) -> Any:
        """Plot each stage's statistics against their critical values, by null.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. Given fewer axes than it has panels, a plot draws its first ones.
        fig : Figure, optional
            A figure to add the axes to.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .plots.over_time import plot_tests

        return plot_tests(list(self._stages().values())[::-1], ax, fig)

    plot = plot_tests

    def plot_scree(self, ax: Any = None, fig: Any = None) -> Any:
        """Plot the variance's eigenvalues, and both kinds of ratio; see :meth:`plot_tests`."""
        from .plots.over_time import plot_scree

        return plot_scree(*self._next.scree(self.max_trends), self.n_trends, ax, fig)

    def __repr__(self) -> str:
        return (
            f"<CommonTrendsResults: n_trends={self.n_trends}, rank={self.rank}, "
            f"{self.method} at {wording.percent(self.signif)}>"
        )
