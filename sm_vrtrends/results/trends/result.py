"""The part of a fit's result that says which trends there are, not how many."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from ..._checks import choice
from ...data.intake.labels import Labels
from ...data.sample import Sample
from ...inference.common.signatures import takes
from ...inference.count.record import Count
from ...inference.relations.dynamic_regression import RegressionOptions, RegressionSettings
from ...inference.relations.record import relations
from ...inference.trends.loading_intervals import loading_bands
from ..common.base import Results
from ..common.stacking import BOUNDS, stacked
from ..relations.result import RelationsResults

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class FitEstimates(Results):
    """Labelled estimates for a number of trends."""

    _count: Count

    @property
    def _sample(self) -> Sample:
        return self._count.analysis.sample

    @property
    def _labels(self) -> Labels:
        return self._sample.labels

    @property
    def loadings(self) -> "xr.DataArray":
        """A basis of the nonstationary subspace: how each series moves with each trend.

        The columns are orthonormal in the data's inner product (under ``standardize``,
        after scaling), in descending order of variance, each with its largest entry
        positive. The data identify their span, not the single columns.

        The argument `loadings` of :meth:`CommonTrends.fit` chooses the estimator, and
        ``attrs["estimator"]`` names it.
        """
        estimates = self._count.estimates
        loadings = self._labels.over_columns(estimates.loadings, "trend", "loadings")
        return loadings.assign_attrs(estimator=estimates.estimator)

    @takes(RegressionSettings)
    def loadings_conf_int(
        self, alpha: float = 0.05, **options: Unpack[RegressionOptions]
    ) -> "xr.DataArray":
        """Pointwise intervals for the loadings, by dynamic OLS of each series on the trends.

        The data identify only the span of the loadings, so the intervals are conditional on a
        normalisation: they are for the true loadings whose inner products with :attr:`loadings`
        form the identity matrix. They take the number of trends as known. Their centre is the
        regression's estimate, which is free of the short-sample bias of :attr:`loadings`, and
        so differs a little from it. In a short sample they are too narrow, and come with a
        ``ShortSampleWarning``.

        Parameters
        ----------
        alpha : float, default 0.05
            Each interval has the level ``1 - alpha``.
        {options}

        Returns
        -------
        xarray.DataArray
            Shaped as :attr:`loadings`, with a last dimension ``bound``: lower and upper.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
        >>> res.loadings_conf_int().sel(bound="lower").shape
        (10, 3)
        """
        count, settings = self._count, RegressionSettings(**options)
        bounds, facts = loading_bands(count.analysis.sample, count.estimates, alpha, settings)
        label = partial(self._labels.over_columns, dim="trend", name="loadings_conf_int")
        return stacked(label, bounds, "bound", BOUNDS, self._labels).assign_attrs(
            facts, normalisation="inner products with `loadings` form the identity matrix"
        )

    @property
    def trends(self) -> "xr.DataArray":
        """The common trends: the detrended data's coordinates on :attr:`loadings`."""
        return self._labels.over_time(self._count.estimates.trends, "trend", "trends")

    @property
    def variance_shares(self) -> "xr.DataArray":
        """Each trend's share of the detrended data's variance, in the data's inner product.

        Whatever the estimator of the loadings, the shares add up to that of
        :attr:`nonstationary`, and :attr:`stationary` has the rest. A share measures size, not
        evidence: the tests find a small trend as well as a large one.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
        >>> res.variance_shares.dims, bool(0.9 < res.variance_shares.sum() < 1)
        (('trend',), True)
        """
        shares = self._count.estimates.shares
        return self._labels.numbered_from_one(shares, "trend", "variance_shares")

    @property
    def nonstationary(self) -> "xr.DataArray":
        """The trends times their loadings. For Dask data, it is lazy."""
        return self._labels.like_data(self._count.estimates.nonstationary(), "nonstationary")

    @property
    def deterministic(self) -> "xr.DataArray":
        """The data's least-squares fit on the deterministic terms."""
        return self._labels.like_data(self._count.estimates.deterministic(), "deterministic")

    @property
    def stationary(self) -> "xr.DataArray":
        """The data less :attr:`deterministic` and :attr:`nonstationary`."""
        return self._labels.like_data(self._count.estimates.stationary(), "stationary")

    def coint_vectors(self, normalize: Any = None) -> "xr.DataArray":
        """The cointegrating vectors: ``sum(w * x * v)`` is stationary for each column ``v``.

        Parameters
        ----------
        normalize : label or list of labels, optional
            As many series as the rank. Vector ``i`` gets 1 on the ``i``-th and 0 on the
            others. Without it the vectors are orthonormal, least variance first.

        Returns
        -------
        xarray.DataArray
            ``neqs`` x ``rank``. For wide data this is large; see :attr:`stationary`.
            :meth:`relations` gives more efficient estimates, with standard errors.

        Examples
        --------
        >>> import numpy as np, pandas as pd
        >>> import sm_vrtrends as vrt
        >>> rng = np.random.default_rng(0)
        >>> walk = rng.standard_normal((2000, 1)).cumsum(axis=0)
        >>> y = pd.DataFrame(walk * [2, 1] + rng.standard_normal((2000, 2)), columns=["a", "b"])
        >>> vrt.CommonTrends(y).fit().coint_vectors(normalize="a").values.round(1)
        array([[ 1.],
               [-2.]])
        """
        vectors = self._count.estimates.coint_vectors(normalize)
        return self._labels.over_columns(vectors, "vector", "coint_vectors")

    @takes(RegressionSettings)
    def relations(
        self, normalize: Any = None, **options: Unpack[RegressionOptions]
    ) -> RelationsResults:
        """The cointegrating relations with standard errors, spreads and half-lives.

        Each normalised series is regressed on the others, which carry the trends, by dynamic OLS
        with this fit's deterministic terms.

        Parameters
        ----------
        normalize : label or list of labels, optional
            As many series as the rank; each gets a relation of its own. By default the series
            that carry the trends most clearly are the regressors, whatever the columns' order
            and units, and all others are normalised.
        {options}

        Returns
        -------
        RelationsResults
            At rank 0 it is empty, and its summary says why.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(1000, 3, rng=0).data).fit()
        >>> rel = res.relations()
        >>> rel.bse.shape, len(rel.normalize), len(rel.regressors)
        ((10, 7), 7, 3)
        """
        count, settings = self._count, RegressionSettings(**options)
        found = relations(count.analysis, count.n_trends, normalize, settings)
        return RelationsResults(replace(found, notes=found.notes + count.noise_doubts))

    def transform(
        self, new_data: Any, *, start: int | None = None, exog: Any = None
    ) -> "xr.DataArray":
        """The trends in other observations, with the fitted loadings and deterministic terms.

        Parameters
        ----------
        new_data : array_like, DataFrame, DataArray or Dataset
            The same series; labelled ones are matched by label.
        start : int, optional
            The number of periods from the sample's first row to the first new one. Only terms
            that change over time need it, and only if dates cannot tell it. Undated rows are
            looked for in the sample, or else taken to follow it, with a warning.
        exog : array_like, optional
            The regressors at the new dates, if the model has any.

        Returns
        -------
        xarray.DataArray
            For the sample itself, this is :attr:`trends`.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
        >>> vrt.CommonTrends(y[:900]).fit().transform(y[900:]).shape
        (100, 3)
        """
        trends, labels = self._count.estimates.transform(new_data, start, exog)
        return labels.over_time(trends, "trend", "trends")

    def plot_rainbow(self, ax: Any = None, fig: Any = None) -> "Figure":
        """Plot each date's curve, coloured by date; see :meth:`plot_tests`.

        Of over 300 dates, 300 are drawn, the first and the last among them. Up to 40 series
        without a grid are drawn as z-scores. A field is refused.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(200, 3, rng=0).data
        >>> figure = vrt.CommonTrends(y, grid=range(10)).fit().plot_rainbow()
        >>> len(figure.axes[0].collections[0].get_segments())
        200
        """
        from .plots_over_columns import plot_rainbow

        return plot_rainbow(self._sample, ax, fig)

    def plot_trends(self, ax: Any = None, fig: Any = None, *, n_stationary: int = 3) -> "Figure":
        """Plot up to 12 trends, a panel each, and the largest stationary scores over time.

        Given one or two axes, or too few for a trend each, all trends share the first, scaled
        to unit variance, and the stationary scores take the second. See :meth:`plot_tests`.
        """
        from .plots_over_time import plot_trends

        estimates, sample = self._count.estimates, self._sample
        scores = estimates.stationary_scores(n_stationary)
        return plot_trends(estimates.trends, estimates.shares, scores, sample, ax, fig)

    def plot_loadings(
        self, ax: Any = None, fig: Any = None, *, alpha: float | None = None
    ) -> "Figure":
        """Plot the loadings as curves, bars or maps, as suits the data; see :meth:`plot_tests`.

        With `alpha`, such as 0.05, the intervals of :meth:`loadings_conf_int` are shaded around
        curves and drawn across bars. On maps, crosses mark where the interval holds zero.
        """
        from .plots_over_columns import plot_loadings

        estimates, sample, bounds = self._count.estimates, self._sample, None
        if alpha is not None:
            bounds = loading_bands(sample, estimates, alpha, RegressionSettings())[0]
        return plot_loadings(estimates.loadings, bounds, alpha, sample, ax, fig)

    def plot_data(self, ax: Any = None, fig: Any = None, *, kind: str = "heatmap") -> "Figure":
        """Plot the data; `kind` is ``"heatmap"`` or ``"surface"``. See :meth:`plot_tests`."""
        from .plots_over_columns import plot_data

        return plot_data(self._sample, choice(kind, "kind", ("heatmap", "surface")), ax, fig)
