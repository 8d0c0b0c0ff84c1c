"""The result of ``CommonTrends.fit``."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from ..._checks import integer
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Null, Rng, Signif
from ...inference.common.settings import TestOptions, TestSettings
from ...inference.common.signatures import takes
from ...inference.count import further_tests
from ...inference.count.events import event_notes
from ...inference.count.paper_table import report
from ...inference.count.sensitivity import sensitivity
from ...inference.ecm.estimate import DEFAULT_BOOT, Request
from ...inference.johansen.matching import matching_lags
from ...inference.johansen.vecm import own_forecast, to_vecm
from ...inference.rank_tests.rows import Row
from ..common import wording
from ..common.base import frozen
from ..common.wording import Block
from ..ecm.result import EcmResults
from ..forecast.of_fit import FitForecasts
from ..rank_tests import layout
from ..rank_tests.result import RankTestResults, wrap
from ..subspaces.result import ResidualTrendsResults, SubspaceTestResults
from . import summary
from .ecm import of_count
from .paper_table import Report
from .sensitivity import SensitivityResults

if TYPE_CHECKING:
    import xarray as xr
    from statsmodels.tsa.vector_ar.vecm import VECM


@stored
@dataclass(frozen=True, eq=False, repr=False)
class CommonTrendsResults(FitForecasts):
    """The estimated number of common trends, the tests behind it, and the trends.

    It has the attributes of statsmodels' ``CointRankResults``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
    >>> res
    <CommonTrendsResults: n_trends=3, rank=7, up-down at 5%>
    >>> res.loadings.dims, res.trends.shape
    (('series', 'trend'), (1000, 3))
    """

    @property
    def n_trends(self) -> int:
        """The estimate."""
        return self._count.n_trends

    @property
    def method(self) -> str:
        """The estimator, such as ``"up-down"``."""
        return self._count.settings.method

    @property
    def max_trends(self) -> int:
        """The most trends that were considered."""
        return self._count.max_trends

    @property
    def at_bound(self) -> bool:
        """Whether :attr:`n_trends` sits at a cap, such as `max_trends`, and so is no estimate."""
        return self._count.at_bound

    @property
    def detectable_half_life(self) -> float:
        """The half-life at which one more relation would be found in 80% of samples.

        It is in observations, at this fit's own test, level and terms: slower reversion tends
        to be counted as a trend. It is 0 where even white noise would be found less often, and
        infinite where the test rejects that often with no relation at all. It is NaN without a
        top-down stage or without a trend. It is worked out on first use.
        """
        return self._count.half_life

    @property
    def top_down(self) -> RankTestResults | None:
        """The top-down stage, if it was run."""
        return wrap(self._count.top_down)

    @property
    def bottom_up(self) -> RankTestResults | None:
        """The bottom-up stage, if it was run. It ends at the first null that stands."""
        return wrap(self._count.bottom_up)

    @property
    def differenced(self) -> bool:
        """Whether this is the fit of :meth:`i2_check`."""
        return self._count.differenced

    @property
    def signif(self) -> float:
        """The level of the tests, as a number."""
        return self._count.decision.signif

    @property
    def functional(self) -> str:
        """``"trace"`` or ``"maxeig"``."""
        return self._count.decision.functional

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._count.analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The number of series, grid points or cells in use."""
        return self._count.analysis.sample.neqs

    @property
    def det_order(self) -> int:
        """The degree of the polynomial that was removed."""
        return self._count.analysis.sample.terms.det_order

    @property
    def columns(self) -> pd.Index:
        """The labels of the series in use."""
        return self._labels.columns

    @property
    def rank(self) -> int:
        """The cointegration rank, ``neqs - n_trends``."""
        return self.neqs - self.n_trends

    @cached_property
    def _tested(self) -> tuple[Row, ...]:
        stage = self._count.deciding
        return () if stage is None else stage.rows[:1] if self._count.criteria else stage.read

    @cached_property
    def test_stats(self) -> Array:
        """The deciding stage's statistics, up to the first null that stands.

        For the ratio methods, this is the inverse test of zero trends.
        """
        return frozen([row.statistics[self._count.decision.position] for row in self._tested])

    @cached_property
    def crit_vals(self) -> Array:
        """The critical values of :attr:`test_stats` at the level :attr:`signif`."""
        return frozen(
            [r.critical_value(self._count.decision.position, self.signif) for r in self._tested]
        )

    @cached_property
    def pvalues(self) -> Array:
        """The p-values of :attr:`test_stats`."""
        return frozen([row.pvalue(self._count.decision.position) for row in self._tested])

    @cached_property
    def null_trends(self) -> Any:
        """The number of trends under the null of each of :attr:`test_stats`."""
        return frozen([row.null_trends for row in self._tested], int)

    @property
    def ratios(self) -> "xr.DataArray | None":
        """For the ratio methods, the ratio of eigenvalue ``j + 1`` to ``j``; otherwise None."""
        frame = self._criteria()
        return frame["ratios"].to_xarray() if "ratios" in frame else None

    def _criteria(self) -> pd.DataFrame:
        criteria = self._count.criteria
        frame = pd.DataFrame(criteria.columns if criteria else {}, dtype=float)
        return frame.set_axis(frame.index + (criteria.first if criteria else 0)).rename_axis("j")

    def to_frame(self) -> pd.DataFrame:
        """The tests that decided, one row each; for a method without tests, its criteria."""
        if self._count.criteria:
            return self._criteria()
        columns = {
            "null_rank": self.neqs - self.null_trends,
            "K": [row.size for row in self._tested],
            "statistic": self.test_stats,
            "pvalue": self.pvalues,
            "crit_val": self.crit_vals,
            "reject": self.test_stats > self.crit_vals,
        }
        return pd.DataFrame(columns, pd.Index(self.null_trends, name="null_trends"), copy=True)

    def _labelled(self) -> "dict[str, xr.DataArray]":
        # The classic netCDF format has no empty dimensions.
        names = ("loadings", "trends", "variance_shares") if self.n_trends else ()
        return {name: getattr(self, name) for name in names}

    def _dataset(self) -> "xr.Dataset":
        dataset, half_life = layout.merge(layout.stages(self._count)), self.detectable_half_life
        if len(criteria := self._criteria()):
            dataset = dataset.assign(criteria.to_xarray())
        return dataset.assign_attrs(
            wording.sample_attributes(self._count.analysis),
            n_trends=self.n_trends,
            rank=self.rank,
            method=self.method,
            signif=self.signif,
            decided_by="ipc1" if self.method == "ipc" else self.functional,
            max_trends=self.max_trends,
            at_bound=self.at_bound,
            detectable_half_life=None if math.isnan(half_life) else half_life,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        return summary.blocks(self._count)

    def _conclusion(self) -> list[str]:
        return summary.conclusion(self._count)

    @cached_property
    def _event_notes(self) -> tuple[str, ...]:
        return event_notes(self._count)

    def _notes(self) -> list[str]:
        return [*self._event_notes, *summary.notes(self._count)]

    def _closing(self) -> list[str]:
        return summary.closing(self._count)

    @takes(TestSettings)
    def subspace_test(
        self,
        subspace: Any,
        null: Null,
        *,
        n_trends: int | None = None,
        signif: Signif | None = None,
        **options: Unpack[TestOptions],
    ) -> SubspaceTestResults:
        """:func:`~sm_vrtrends.subspace_test`, by default with this fit's estimate and settings.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> draw = vrt.simulation.cointegrated_var(1000, 3, rng=0)
        >>> res = vrt.CommonTrends(draw.data).fit()
        >>> res.subspace_test(draw.stationary[:, 0], "in-nonstationary").reject
        True
        """
        test = TestSettings(**options)
        return SubspaceTestResults(
            further_tests.subspace_test(self._count, subspace, null, n_trends, signif, test)
        )

    @takes(TestSettings)
    def residual_trends(
        self,
        subspace: Any,
        *,
        n_trends: int | None = None,
        signif: Signif | None = None,
        **options: Unpack[TestOptions],
    ) -> ResidualTrendsResults:
        """Count the trends that are left after projecting the data on a subspace.

        With ``d`` trends in the data and a subspace of dimension ``p0``, between
        ``max(d - p0, 0)`` and ``d`` are left. Both sequential rules search that range. The
        test options apply as in an up-down fit, and are by default this fit's.

        Parameters
        ----------
        subspace : subspace
            A model of the data, in any form that :func:`~sm_vrtrends.subspace_test` takes.
        n_trends, signif : optional
            ``d`` and the level; by default this fit's.
        {options}

        Returns
        -------
        ResidualTrendsResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> draw = vrt.simulation.cointegrated_var(1000, 3, rng=0)
        >>> vrt.CommonTrends(draw.data).fit().residual_trends(draw.nonstationary[:, :2]).n_trends
        1
        """
        test = TestSettings(**options)
        return ResidualTrendsResults(
            further_tests.residual_trends(self._count, subspace, n_trends, signif, test)
        )

    def report(self, max_trends: int | None = None, *, residual_of: Any = None) -> Report:
        """:meth:`CommonTrends.report` with this fit's level, functional, slack and kernel."""
        count, test = self._count, self._count.settings.test.companion()
        return Report(report(count.analysis, max_trends, residual_of, count.decision, test))

    def i2_check(self) -> "CommonTrendsResults":
        """Look for I(2) trends: a fit to the first differences, combined or else up-down.

        The differences keep a constant, and lose one order of any trend. Those across absent
        periods are left out, with a note.

        Returns
        -------
        CommonTrendsResults
            Its ``n_trends`` is 0 where the levels are at most I(1).

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
        >>> vrt.CommonTrends(y).fit().i2_check().n_trends
        0
        """
        return CommonTrendsResults(further_tests.i2_check(self._count))

    def sensitivity(
        self, *, n_jobs: int | None = None, progress: bool | None = None
    ) -> SensitivityResults:
        """Count again under other reasonable choices, one at a time.

        The refits leave out the first and the last tenth of the rows, raise ``det_order`` by one,
        take every second point of curves, and use the other of the up-down and combined methods
        (both, after any other). All other options stay, where the method takes them; values that
        were filled stay filled. A refit's warnings become notes, and one that cannot run is a row
        with its reason.

        Parameters
        ----------
        n_jobs : int, optional
            The most joblib workers; -1 for all cores, the default unless the data are large or on
            Dask. They start only if the refits are slow, and do not change the results.
        progress : bool, optional
            Show a progress bar; by default, only if the work is slow.

        Returns
        -------
        SensitivityResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
        >>> vrt.CommonTrends(y).fit().sensitivity().n_trends.tolist()
        [3.0, 3.0, 3.0, 3.0, 3.0]
        """
        return SensitivityResults(sensitivity(self._count, n_jobs, progress))

    def to_vecm(self, k_ar_diff: int | str = 1, *, max_lags: int | None = None) -> "VECM":
        """A statsmodels ``VECM`` of the data, with this rank and matching deterministic terms.

        ``det_order`` -1, 0 and 1 become ``"n"``, ``"ci"`` and ``"coli"``: the highest term
        stays inside the cointegrating relations, so that it adds no drift. Where periods are
        absent, the trend and the seasons are passed as ``exog_coint`` and ``exog``.

        Take standard errors from :meth:`ecm`. From rank 2, statsmodels puts those of ``beta``
        and ``det_coef_coint`` in the wrong cells, which spoils their p-values and intervals too.
        With ``k_ar_diff=0``, this is not the model of ``coint_johansen``, which then pairs each
        difference with the level of its own period instead of the one before.

        Parameters
        ----------
        k_ar_diff : int or {"aic", "aicc", "bic", "hqic", "fpe"}, default 1
            The number of lagged differences, or the criterion that selects it. The default
            does not follow the lags of a combined fit.
        max_lags : int, optional
            The most lags that a criterion may choose, as in :func:`~sm_vrtrends.johansen`.

        Returns
        -------
        statsmodels.tsa.vector_ar.vecm.VECM

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
        >>> vrt.CommonTrends(y).fit().to_vecm(k_ar_diff=1).fit().beta.shape
        (10, 7)
        """
        analysis = self._count.analysis
        lags = matching_lags(analysis, k_ar_diff, max_lags)
        return to_vecm(analysis, self.n_trends, lags.k_ar_diff, own_forecast(analysis.sample))

    def ecm(
        self,
        rank: int | None = None,
        *,
        k_ar_diff: int | str = 1,
        max_lags: int | None = None,
        normalize: Any = None,
        beta: Any = None,
        alpha: Any = None,
        n_boot: int | None = DEFAULT_BOOT,
        rng: Rng = 0,
    ) -> EcmResults:
        """:meth:`JohansenResults.ecm` for the model of :meth:`to_vecm`, by default at this rank.

        `k_ar_diff` and `max_lags` are those of :meth:`to_vecm`. With one lag, a note says if a
        combined fit chose another number.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
        >>> vrt.CommonTrends(y).fit().ecm(k_ar_diff=1, alpha="y0 = 0").alpha.shape
        (10, 7)
        """
        request = Request(normalize, beta, alpha, n_boot, rng)
        return of_count(self._count, rank, k_ar_diff, max_lags, request)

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
        return further_tests.eigenvalue_gaps(self._count)

    def plot(self, ax: Any = None, fig: Any = None, *, max_trends: int | None = None) -> Any:
        """Plot the mean, any drift and the shares, then each leading trend beside its loading.

        Patterns are curves, bars or maps, as suits the data. Without a trend, the largest
        stationary component takes its place.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Draw :meth:`plot_tests` there instead: the overview needs a whole figure.
        fig : Figure, optional
            A figure or subfigure to draw the overview in.
        max_trends : int, default 4
            The most trends to draw. The panel of shares adds up the others.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
        >>> [axis.get_title() for axis in res.plot().axes[:3]]
        ['Mean', 'Detrended variance', 'Loading 1']
        """
        from ..trends.overview import plot_overview

        if ax is not None and not hasattr(ax, "add_gridspec"):
            if max_trends is not None:
                raise ValueError(
                    f"{option('max_trends')} applies to the overview, but with ax the tests are "
                    "drawn. Pass fig instead of ax."
                )
            return self.plot_tests(ax, fig)
        count, most = self._count, integer(4 if max_trends is None else max_trends, "max_trends", 1)
        return plot_overview(count.estimates, count.analysis.sample, most, ax or fig)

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
        from ..rank_tests.plots import plot_tests
        from .plots import plot_criteria

        if self._count.deciding is None:
            return plot_criteria(self._criteria(), self.n_trends, ax, fig)
        return plot_tests(list(layout.stages(self._count).values())[::-1], ax, fig)

    def plot_scree(self, ax: Any = None, fig: Any = None) -> Any:
        """Plot the variance's eigenvalues, and both kinds of ratio; see :meth:`plot_tests`."""
        from ..rank_tests.plots import plot_scree

        return plot_scree(*further_tests.scree(self._count), self.n_trends, ax, fig)

    def __repr__(self) -> str:
        count, rank = f"n_trends={self.n_trends}", f", rank={self.rank}"
        if self._count.cannot_tell:
            count, rank = f"cannot tell (at the cap of {self.n_trends})", ""
        elif self.at_bound:
            count, rank = f"at least {self.n_trends} trends", f", rank at most {self.rank}"
        if self._count.deciding is None:
            return f"<CommonTrendsResults: {count}, {self.method}>"
        rank *= wording.has_rank(self._count.analysis)
        how = ", capped by noise" if self._count.at_noise else f" at {wording.percent(self.signif)}"
        return f"<CommonTrendsResults: {count}{rank}, {self.method}{how}>"
