"""Dynamic OLS of every column of the data on a few integrated series, one block at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, TypedDict

import numpy as np

from ..._checks import choice, integer, level, plural
from ..._options import translating
from ..._pickles import stored
from ..._typing import Array, Indices, Matrix
from ...core import blocks
from ...core.kernels import andrews_bandwidth, window
from ...core.regressions.autoregression import (
    autoregression,
    autoregressive_variance,
    largest_order,
)
from ...core.regressions.dynamic_ols import (
    DynamicRegression,
    ShiftSearch,
    free_rows,
    intact,
    shift_range,
    without,
)
from ...core.variance import long_run_variance
from ...data.detrending.terms import Terms

_FEWEST_FREE_ROWS = 10
_BATCH = 250_000  # numbers whose autoregressions are fitted together
EXACT = 1e-10  # of a column's length: a smaller residual is rounding error
_SMOOTH = 0.9  # an autocorrelation


class RegressionOptions(TypedDict, total=False):
    """The keywords of :class:`RegressionSettings`, for type checkers."""

    leads: int | None
    lags: int | None
    ar_order: int | None
    kernel: Literal["bartlett", "parzen"] | None
    bandwidth: int | None


@stored
@dataclass(frozen=True)
class RegressionSettings:
    """The options of dynamic OLS.

    leads, lags : int, optional
        How many leads and lags of the regressors' differences enter. By default Schwarz's
        criterion picks each from a range that grows with the sample, 4 to 15 at 250 rows.
    ar_order : int, optional
        The order of the autoregression that gives the errors' long-run variance. By default
        Hannan and Quinn's criterion picks it for each equation.
    kernel : {"bartlett", "parzen"}, optional
        Estimate the long-run variance with this kernel instead. Intervals are then too short
        where the errors are persistent.
    bandwidth : int, optional
        The kernel's bandwidth ``h``: lag ``s`` gets the weight ``k(s / h)``. By default it is
        Andrews', for each equation. Given alone, it selects Bartlett's kernel.
    """

    leads: int | None = None
    lags: int | None = None
    ar_order: int | None = None
    kernel: str | None = None
    bandwidth: int | None = None

    def __post_init__(self) -> None:
        for name, low in (("leads", 0), ("lags", 0), ("ar_order", 1), ("bandwidth", 0)):
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = integer(value, name, low)
        if self.kernel is not None:
            choice(self.kernel, "kernel", ("bartlett", "parzen"))
        elif self.bandwidth is not None:
            vars(self)["kernel"] = "bartlett"
        if self.kernel and self.ar_order:
            raise ValueError(
                "ar_order does not apply with kernel or bandwidth: the long-run variance comes "
                "either from an autoregression or from a kernel. Pass one of the two."
            )


@stored
@dataclass(frozen=True, eq=False)
class Regressors:
    """The right-hand side that all equations share."""

    levels: Array  # T x d, less their deterministic terms
    terms: Terms
    leads: int
    lags: int
    settings: RegressionSettings
    notes: tuple[str, ...] = ()  # on limits that decided the leads and lags

    @cached_property
    def dynamic(self) -> DynamicRegression:
        """The factored regressors."""
        terms = self.terms
        try:
            return DynamicRegression(
                self.levels, terms.regressors, self.leads, self.lags, terms.broken
            )
        except np.linalg.LinAlgError:
            raise ValueError(
                f"With leads={self.leads} and lags={self.lags} the regression is singular: a "
                "regressor is an exact function of time, or a shifted copy of another. Leave that "
                "series out, or pass fewer leads and lags."
            ) from None

    @cached_property
    def basis(self) -> Array:
        """An orthonormal basis of the deterministic terms and the levels."""
        return np.hstack([self.terms.regressors, np.linalg.qr(self.levels)[0]])

    @cached_property
    def _n_smooth(self) -> int:
        products = self.terms.regressors[1:].T @ self.terms.regressors[:-1]
        slow = int((np.linalg.eigvalsh(products + products.T) > 2 * _SMOOTH).sum())
        return max(slow, self.terms.det_order + 1) + self.levels.shape[1]

    def long_run_variance(self, errors: Array, n_regressors: int) -> tuple[Array, Indices]:
        """The long-run variances of batch x time x column residuals; each order or bandwidth."""
        nobs, settings = errors.shape[1], self.settings
        freedom = nobs / (nobs - n_regressors)
        if settings.kernel is None:
            fit = autoregression(errors, settings.ar_order)
            return freedom * autoregressive_variance(fit, nobs, self._n_smooth), fit.order
        if settings.bandwidth is None:
            widths = andrews_bandwidth(errors, settings.kernel)
        else:
            widths = np.full(len(errors), settings.bandwidth)
        variances = np.empty((len(errors), errors.shape[2], errors.shape[2]))
        for width in np.unique(widths):
            lags = window(settings.kernel, int(width))
            variances[widths == width] = long_run_variance(errors[widths == width], lags)
        return freedom * variances / nobs, widths


@stored
@dataclass(frozen=True, eq=False)
class Regression:
    """One equation for each column of the data."""

    regressors: Regressors
    slopes: Array  # p x d
    error_variance: Array  # long-run; 0 where the fit is exact
    tuning: Indices  # each long-run variance's order or bandwidth

    @property
    def bse(self) -> Array:
        """The slopes' standard errors."""
        unscaled = self.regressors.dynamic.unscaled_covariance.diagonal()
        return np.sqrt(np.outer(self.error_variance, unscaled))


@dataclass(frozen=True, eq=False)
class Columns:
    """A matrix that is read a few whole columns at a time."""

    values: Matrix  # as `blocks.aligned` gives it for blocks of columns
    floor: Array  # for each column, the length below which it is rounding error

    def map(self, func: Callable[[Array, Array], Array]) -> Array:
        """Concatenate ``func(some columns, their floor)``."""
        return blocks.block_stack(self.values, 1, partial(_in_batches, func, self.floor))


def _in_batches(func: Any, floor: Array, block: Array, span: slice) -> Array:
    step = max(_BATCH // len(block), 1)
    parts = (slice(start, start + step) for start in range(0, block.shape[1], step))
    return np.concatenate([func(block[:, part], floor[span][part]) for part in parts])


def exceeds_rounding(residuals: Array, series: Array, floor: Array) -> Any:
    """Which residuals of the detrended ``series`` are more than rounding error."""
    return np.linalg.norm(residuals, axis=0) > floor + EXACT * np.linalg.norm(series, axis=0)


def _criteria(search: ShiftSearch, static: Regressors, block: Array, floor: Array) -> Array:
    series = without(block, static.terms.regressors)
    residuals = without(series, static.basis)
    return search.criteria(residuals[:, exceeds_rounding(residuals, series, floor)])[None]


def _equations(regressors: Regressors, block: Array, floor: Array) -> Array:
    dynamic, series = regressors.dynamic, without(block, regressors.terms.regressors)
    errors = dynamic.errors(series)
    noisy = exceeds_rounding(errors, series, floor)
    result = np.zeros((block.shape[1], regressors.levels.shape[1] + 2))
    result[:, 2:] = dynamic.slopes(series).T
    if noisy.any():
        batch = errors.T[noisy, :, None]
        variances, result[noisy, 1] = regressors.long_run_variance(batch, dynamic.n_regressors)
        result[noisy, 0] = variances[:, 0, 0]
    # In an exact relation, a regressor that takes no part gets a slope of exactly 0.
    parts = (result[:, 2:] * np.linalg.norm(regressors.levels, axis=0)).T
    result[:, 2:][~noisy[:, None] & ~exceeds_rounding(parts[None], series, floor).T] = 0.0
    return result


def _needed(width: int, order: int) -> int:
    """The rows that a regression on ``width`` levels must leave free."""
    return max(_FEWEST_FREE_ROWS * bool(width), 3 * order)


def _free(levels: Array, terms: Terms, leads: int, lags: int) -> int:
    """The degrees of freedom, once the events have taken their rows with the leads and lags."""
    (nobs, width), n_terms = levels.shape, terms.regressors.shape[1]
    free, kept = (
        free_rows(nobs, n_terms, width, leads, lags),
        intact(nobs, leads, lags, terms.broken),
    )
    if not width or isinstance(kept, slice):
        return free
    return free + len(terms.impulses) - (nobs - leads - lags - 1 - len(kept))


def _check_length(levels: Array, terms: Terms, leads: int, lags: int, order: int) -> None:
    (nobs, width), n_terms = levels.shape, terms.regressors.shape[1]
    short = _needed(width, order) - _free(levels, terms, leads, lags)
    if short > 0:
        lower = [n for n, v in (("leads", leads), ("lags", lags), ("ar_order", order - 1)) if v]
        raise ValueError(
            f"Too few observations: a regression on {plural(width, 'trend')} and "
            f"{plural(n_terms, 'deterministic term')}, with leads={leads} and lags={lags}, needs "
            f"at least {nobs + short:,}, and the data have {nobs:,}. "
            + (f"Lower {' or '.join(lower)}." if lower else "Use a longer sample, or fewer series.")
        )


def _limits(capped: list[str], most: int, levels: Array) -> tuple[str, ...]:
    """A sentence on leads or lags that sit at the ``most`` that were tried."""
    if not capped:
        return ()
    (nobs, width), counts = levels.shape, " and ".join(plural(most, name[:-1]) for name in capped)
    if most < max(shift_range(nobs, 0, 0)[0], 1):
        return (
            f"With {nobs:,} rows and {plural(width, 'trend')} there is room for only {counts}. "
            "The estimates may be biased, and the intervals too short.",
        )
    return (
        f"The criterion chose {counts}, the most that were tried. Pass {capped[0]}={most + 4} to "
        "see whether more change the estimates.",
    )


def _choose(
    columns: Columns, levels: Array, terms: Terms, settings: RegressionSettings
) -> Regressors:
    """The regressors, with the leads and lags that the settings leave open taken from the data."""
    (nobs, width), n_terms = levels.shape, terms.regressors.shape[1]
    static, order = Regressors(levels, terms, 0, 0, settings), settings.ar_order or 1
    if not width:
        _check_length(levels, terms, 0, 0, order)
        return static
    given = {"leads": settings.leads, "lags": settings.lags}
    fewest, most = shift_range(nobs, n_terms, width)

    def candidates(most: int) -> list[range]:
        free = range(min(fewest, most), most + 1)
        return [free if count is None else range(count, count + 1) for count in given.values()]

    leads, lags = candidates(most)
    # The rows around events must not take most of those on which the criterion compares.
    needed = max(_needed(width, order), _free(levels, terms, 0, 0) // 2 if terms.broken else 0)
    while most and _free(levels, terms, leads[-1], lags[-1]) < needed:
        leads, lags = candidates(most := most - 1)
    _check_length(levels, terms, leads[-1], lags[-1], order)
    best = 0
    if len(leads) * len(lags) > 1:
        search = ShiftSearch(levels, terms.regressors, leads[-1], lags[-1], terms.broken)
        criteria = columns.map(partial(_criteria, search, static)).sum(axis=0)
        best = int(criteria[leads[0] :, lags[0] :].argmin())
    chosen = {"leads": leads[best // len(lags)], "lags": lags[best % len(lags)]}
    capped = [name for name in given if given[name] is None and chosen[name] == most]
    notes = _limits(capped, most, levels)
    return Regressors(levels, terms, chosen["leads"], chosen["lags"], settings, notes)


def regress(
    columns: Columns, levels: Array, terms: Terms, settings: RegressionSettings
) -> Regression:
    """Regress each column on the detrended ``levels`` and on the deterministic terms."""
    regressors = _choose(columns, levels, terms, settings)
    if settings.bandwidth is not None:
        integer(settings.bandwidth, "bandwidth", 0, regressors.dynamic.nobs // 2)
    table = columns.map(partial(_equations, regressors))
    return Regression(regressors, table[:, 2:], table[:, 0], table[:, 1].astype(np.intp))


def describe_variance(regression: Regression) -> str:
    """How the long-run variances were estimated."""
    settings, used = regression.regressors.settings, regression.tuning
    used = used[regression.error_variance > 0]
    if not len(used):
        return "none is needed"
    span = f"{used.min()}" + f" to {used.max()}" * int(used.max() > used.min())
    if settings.kernel:
        how = "Andrews' rule" if settings.bandwidth is None else "given"
        return f"{settings.kernel.title()} kernel, bandwidth {span} ({how})"
    most = largest_order(regression.regressors.dynamic.nobs - 1)
    how = "given" if settings.ar_order else f"Hannan-Quinn, at most {most}"
    return f"autoregression of order {span} ({how})"


def describe(regression: Regression) -> dict[str, Any]:
    """The choices that were made, as attributes."""
    regressors = regression.regressors
    variance = describe_variance(regression)
    return {"leads": regressors.leads, "lags": regressors.lags, "long_run_variance": variance}


def normal_score(alpha: Any) -> float:
    """The number of standard errors on each side of an interval of level ``1 - alpha``."""
    from scipy.special import ndtri

    with translating(lambda _, value: ("alpha", value)):
        return float(-ndtri(level(alpha) / 2))


def interval(centre: Array, bse: Array, alpha: Any) -> Array:
    """The lower and upper bounds, along a new last axis."""
    return centre[..., None] + normal_score(alpha) * bse[..., None] * np.array([-1, 1])


def z_test(params: Array, bse: Array) -> tuple[Array, Array]:
    """The t-statistics and their two-sided p-values; NaN where there is no sampling error."""
    from scipy.special import ndtr

    tvalues = params / np.where(bse > 0, bse, np.nan)
    return tvalues, 2 * ndtr(-abs(tvalues))
