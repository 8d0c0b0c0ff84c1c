"""The result of ``CommonTrendsResults.relations``."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from ..._checks import integer, plural
from ..._pickles import stored
from ..._typing import Array
from ...core.half_life import half_life
from ...data.intake.labels import Labels
from ...data.sample import Sample
from ...exceptions import NormalizationWarning, ShortSampleWarning, collected, warn
from ...inference.common.settings import make_seed
from ...inference.relations import short_samples, wald_bootstrap
from ...inference.relations.dynamic_regression import describe, interval, z_test
from ...inference.relations.record import Relations
from ...inference.relations.renormalised import turning_note
from ...inference.relations.wald import hypothesis, read_restrictions
from ..common import wording
from ..common.base import Results
from ..common.stacking import BOUNDS, stacked
from ..common.wording import Block
from . import summary as layout

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary
    from statsmodels.stats.contrast import ContrastResults

# The most entries of params that dataset builds at once: six such arrays take half a gigabyte.
_MOST_STORED = 10_000_000


@stored
@dataclass(frozen=True, eq=False, repr=False)
class RelationsResults(Results):
    """The cointegrating relations with standard errors, and their spreads and half-lives.

    Relation ``i`` is ``x @ params[:, i] + deterministic terms = spread``, in the data's own
    units whatever ``standardize``, ``weights`` or ``grid`` the fit had. All inference takes
    the fit's rank as known.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> rel = vrt.CommonTrends(y).fit().relations()
    >>> rel.conf_int().dims, rel.zscore.shape, rel.half_life_conf_int().shape
    (('series', 'vector', 'bound'), (1000, 7), (7, 2))
    """

    _record: Relations

    @property
    def _sample(self) -> Sample:
        return self._record.sample

    @property
    def _labels(self) -> Labels:
        return self._record.sample.labels

    @property
    def rank(self) -> int:
        """The number of relations."""
        return len(self._record.named)

    @property
    def normalize(self) -> pd.Index:
        """The series on which the relations are normalised, in their order."""
        return self._labels.columns[self._record.named]

    @property
    def regressors(self) -> pd.Index:
        """The other series, which carry the trends."""
        return self._labels.columns[self._record.carriers]

    @property
    def leads(self) -> int:
        """The number of leads of the regressors' differences."""
        return self._record.regression.regressors.leads

    @property
    def lags(self) -> int:
        """The number of lags of the regressors' differences."""
        return self._record.regression.regressors.lags

    @property
    def nobs(self) -> int:
        """The rows of the regression: the sample's, less those that leads and lags take."""
        return self._record.regression.regressors.dynamic.nobs

    @property
    def _free(self) -> tuple[Array, Array]:
        """Relation x regressor: the entries of the vectors that are estimated, and their errors."""
        return 0.0 - self._record.regression.slopes, self._record.regression.bse

    def _whole(self, free: Array, own: float, others: float = 0.0) -> Array:
        """Series x relation, with the values for a relation's own series and for the others'.

        With many series this is huge and nearly all fixed, so it is made last, and once.
        """
        record = self._record
        whole = np.full((record.sample.neqs, self.rank, *free.shape[2:]), others)
        whole[record.carriers] = free.swapaxes(0, 1)
        whole[record.named, np.arange(self.rank)] = own
        return whole

    def _by_series(self, values: Array, name: str) -> "xr.DataArray":
        return self._labels.over_columns(values, "vector", name)

    def _by_relation(self, values: Array, name: str) -> "xr.DataArray":
        """Label one number for each relation, along the same dimension as ``params``."""
        row = replace(self._labels, time=None).over_time(values[None], "vector", name)
        return row.isel({row.dims[0]: 0}, drop=True)

    @property
    def params(self) -> "xr.DataArray":
        """The vectors, series by vector: 1 on a relation's own series, minus the slopes."""
        return self._by_series(self._whole(self._free[0], 1.0), "params")

    @property
    def bse(self) -> "xr.DataArray":
        """Their standard errors: 0 for entries that are fixed, and in exact relations."""
        return self._by_series(self._whole(self._free[1], 0.0), "bse")

    @property
    def tvalues(self) -> "xr.DataArray":
        """``params / bse``; NaN where there is no sampling error."""
        return self._by_series(self._whole(z_test(*self._free)[0], np.nan, np.nan), "tvalues")

    @property
    def pvalues(self) -> "xr.DataArray":
        """The two-sided p-values of :attr:`tvalues`, from the normal distribution.

        In a short sample they are too small, and come with a ``ShortSampleWarning``, as do
        :meth:`conf_int` and :meth:`to_frame`. :meth:`wald_test` corrects them.
        """
        short_samples.check(self._record)
        return self._by_series(self._whole(z_test(*self._free)[1], np.nan, np.nan), "pvalues")

    @property
    def det_coef_coint(self) -> "xr.DataArray":
        """The deterministic terms of each relation, term by vector, with the signs of ``params``.

        ``trend`` is 1 at the first row, and counts periods. The columns of ``exog`` follow the
        powers of time, as ``exog1`` and so on, and then the breaks, whose standard errors are in
        :meth:`to_frame`. Seasonal effects, which average zero, are not listed.
        """
        label, record = partial(self._by_relation, name="det_coef_coint"), self._record
        return stacked(label, record.term_params, "term", record.term_names, self._labels).T

    def conf_int(self, alpha: float = 0.05) -> "xr.DataArray":
        """Intervals of level ``1 - alpha`` for :attr:`params`, with a last dimension ``bound``."""
        label = partial(self._by_series, name="conf_int")
        bounds = self._whole(interval(*self._free, alpha), 1.0)
        short_samples.check(self._record)
        return stacked(label, bounds, "bound", BOUNDS, self._labels)

    def wald_test(
        self, r_matrix: Any, *, n_boot: int | Literal["auto"] | None = "auto", rng: Any = 0
    ) -> "ContrastResults":
        """Test linear restrictions on :attr:`params`, within relations or across them.

        Parameters
        ----------
        r_matrix : str, list of str, dict, array_like or tuple
            Equations or a labelled pattern, as for ``beta`` in ``ecm``: ``cons:gdp`` or ``1:gdp``
            is the entry of ``gdp`` in the first relation, normalised on ``cons``. A pattern is a
            dict, or a labelled table with NaN. Other arrays are weights: ``(R, q)`` for
            ``R @ params.values.ravel() = q``; ``R`` alone tests against zero. A DataArray with
            the dimensions of ``params`` is matched by label, and a series left out has weight 0.
        n_boot : int, "auto" or None, default "auto"
            The draws of a bootstrap under the null; no p-value is below ``1 / (n_boot + 1)``.
            None takes the chi-square law, which rejects too often in a short sample, and then
            warns. "auto" takes 499 draws in a short sample, unless the regression is very
            large, and is None otherwise. The rule is in ``docs/reference/method/relations.md``.
        rng : int or numpy.random.Generator, default 0
            The bootstrap's seed.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            With the ``statistic``, its ``pvalue``, and the number of restrictions in
            ``df_denom``, as statsmodels has it. ``distribution`` is "chi2" or "bootstrap",
            ``n_boot`` the draws or None, and ``pvalue_asymptotic`` always that of chi-square.
            ``notes`` repeats any warning.

        Warns
        -----
        NormalizationWarning
            If the verdict at 5% is the opposite with a restricted regressor on the left. Up to
            four are tried. The likelihood-ratio test of ``ecm`` has no such dependence.

        Examples
        --------
        >>> import numpy as np, pandas as pd
        >>> import sm_vrtrends as vrt
        >>> rng = np.random.default_rng(0)
        >>> y = rng.standard_normal((500, 1)).cumsum(axis=0) + rng.standard_normal((500, 3))
        >>> res = vrt.CommonTrends(pd.DataFrame(y, columns=["cons", "inv", "gdp"])).fit()
        >>> rel = res.relations(["cons", "inv"])
        >>> test = rel.wald_test("cons:gdp = -1, inv:gdp = -0.9")
        >>> test.df_denom, test.pvalue < 0.001
        (2, True)
        """
        from statsmodels.stats.contrast import ContrastResults

        restrictions = read_restrictions(r_matrix, self._record)
        null, seed = hypothesis(self._record, restrictions), make_seed(rng)
        count = len(null.misses)
        result = ContrastResults(statistic=null.statistic, df_denom=count, distribution="chi2")
        result.pvalue = result.pvalue_asymptotic = float(result.pvalue)
        result.n_boot, drawn, result.notes = wald_bootstrap.reference(
            self._record, null, n_boot, seed
        )
        if result.n_boot:
            result.distribution, result.pvalue = "bootstrap", drawn
        for note in result.notes:
            warn(note, ShortSampleWarning)
        if turning := turning_note(self._record, restrictions, result.pvalue, n_boot, seed):
            warn(turning, NormalizationWarning)
            result.notes += (turning,)
        return result

    @property
    def resid(self) -> "xr.DataArray":
        """The spreads on all the sample's dates. For Dask data, they are lazy.

        The deterministic terms are fitted by least squares, so with a constant the mean is 0.
        """
        return self._labels.over_time(self._record.resid(), "vector", "resid")

    @property
    def zscore(self) -> "xr.DataArray":
        """:attr:`resid` divided by its root mean square; NaN for an exact relation."""
        return self._labels.over_time(self._record.zscore(self._record.resid()), "vector", "zscore")

    def transform(
        self, new_data: Any, *, start: int | None = None, exog: Any = None
    ) -> "xr.Dataset":
        """The spreads in other observations, from the fitted numbers only.

        Parameters
        ----------
        new_data, start, exog
            As in :meth:`CommonTrendsResults.transform`.

        Returns
        -------
        xarray.Dataset
            ``resid`` and ``zscore``. No row depends on the others, so there is no look-ahead.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
        >>> vrt.CommonTrends(y[:900]).fit().relations().transform(y[900:]).zscore.shape
        (100, 7)
        """
        from ..common.storage import unused

        resid, labels = self._record.transform(new_data, start, exog)
        first = labels.over_time(resid, "vector", unused("resid", [labels.time_dim]))
        second = first.copy(data=self._record.zscore(resid))
        return first.to_dataset().assign({unused("zscore", [labels.time_dim]): second})

    @property
    def half_life(self) -> "xr.DataArray":
        """The periods in which half of a deviation is gone: ``log(1/2) / log(root)``.

        The root is the sum of the spread's autoregressive coefficients, corrected for its bias.
        The half-life is 0 for a root of 0 or less, infinite for 1, and NaN for an exact
        relation. ``attrs["period"]`` names the unit.
        """
        lives = self._by_relation(half_life(self._record.root()), "half_life")
        return lives.assign_attrs(period=layout.period(self._record))

    def half_life_conf_int(self, alpha: float = 0.05) -> "xr.DataArray":
        """Intervals of level ``1 - alpha`` for :attr:`half_life`, vector by ``bound``.

        They allow for the bias of the root, and for the vector being estimated. The upper bound
        is infinite where a unit root in the spread cannot be ruled out.
        """
        label = partial(self._by_relation, name="half_life_conf_int")
        bounds = stacked(
            label, self._record.half_life_interval(alpha), "bound", BOUNDS, self._labels
        )
        return bounds.assign_attrs(period=layout.period(self._record))

    def to_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row for each relation and estimated coefficient, beside the relation's half-life."""
        short_samples.check(self._record)
        return layout.frame(self._record, alpha)

    def summary(self, alpha: float = 0.05) -> "Summary":
        """Each relation as an equation with its table, and the half-lives.

        Parameters
        ----------
        alpha : float, default 0.05
            The intervals have the level ``1 - alpha``.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return self._summary(self._blocks(alpha), layout.notes(self._record, alpha))

    def _blocks(self, alpha: float = 0.05) -> list[Block]:
        return layout.blocks(self._record, alpha)

    def _conclusion(self) -> list[str]:
        return layout.conclusion(self._record)

    def _notes(self) -> list[str]:
        return layout.notes(self._record, 0.05)

    @property
    def _is_wide(self) -> bool:
        labels = self._labels
        height = labels.n_given if labels.is_field else len(labels.columns)
        return height * self.rank > _MOST_STORED

    def _lazy_arrays(self) -> "list[xr.DataArray]":
        """Params and its kin, each built when it is read."""
        from .lazy_vectors import lazy_vectors

        lazy, (params, bse) = partial(lazy_vectors, self._record), self._free
        tvalues, pvalues = z_test(params, bse)
        return [
            lazy(params, "params", 1.0),
            lazy(bse, "bse", 0.0),
            lazy(tvalues, "tvalues", np.nan, np.nan),
            lazy(pvalues, "pvalues", np.nan, np.nan),
            lazy(interval(params, bse, 0.05), "conf_int", 1.0),
        ]

    def _labelled(self) -> "dict[str, xr.DataArray]":
        if not self.rank:  # the classic netCDF format has no empty dimensions
            return {}
        if self._is_wide:
            arrays = self._lazy_arrays()
        else:
            with collected():  # the dataset's notes say it
                arrays = [self.params, self.bse, self.tvalues, self.pvalues, self.conf_int()]
        arrays += [self.det_coef_coint] * bool(self._record.term_names)
        arrays += [self.half_life, self.half_life_conf_int(), self.resid, self.zscore]
        arrays += [self._by_relation(np.array(layout.names(self._record)), "normalize")]
        return {str(array.name): array for array in arrays}

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        return xr.Dataset().assign_attrs(
            wording.sample_attributes(self._record.analysis) | describe(self._record.regression),
            rank=self.rank,
            alpha=0.05,
            notes=" ".join(self._sentences()),
        )

    def plot(self, ax: Any = None, fig: Any = None, *, vectors: Any = None) -> "Figure":
        """Plot the spreads over time, with bands of one and two standard deviations.

        Parameters
        ----------
        ax, fig : optional
            As in :meth:`CommonTrendsResults.plot_tests`.
        vectors : int or list of int, optional
            The relations to draw, numbered from 1; by default the first twelve.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .plots import plot_spreads

        which = None
        if vectors is not None and self.rank:
            numbers = np.ravel(vectors).tolist() or [vectors]
            which = np.array([integer(n, "vectors", 1, self.rank) - 1 for n in numbers])
        return plot_spreads(self._record, which, ax, fig)

    def __repr__(self) -> str:
        if not self.rank:
            return "<RelationsResults: none, since the rank is 0>"
        names = self._labels.column_names(self._record.named, 3)
        return f"<RelationsResults: {plural(self.rank, 'relation')}, normalised on {names}>"
