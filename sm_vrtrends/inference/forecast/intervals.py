"""Intervals of a forecast: for one number at a time, or for many at once."""

from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from ..._notes import warned
from ..._typing import Array
from ...exceptions import ShortSampleWarning
from .record import BaseForecast

#: Bands are simulated while the columns times the components are at most this many.
MOST_SIMULATED = 10_000_000
_DRAWS, _MOST_DRAWS = 4_000, 100_000
_MANY_SERIES, _ROWS_EACH = 20, 6  # see docs/reference/evidence/forecast.md
_IN_TAIL = 100  # draws beyond the quantile, at least
_BATCH = 4_000_000  # numbers at a time


def is_simulated(forecast: BaseForecast) -> bool:
    """Whether the data are small enough for their simultaneous bands to be simulated."""
    return forecast.mean.shape[1] * forecast.scores.shape[1] <= MOST_SIMULATED


def band_note(forecast: BaseForecast) -> str:
    """Why a band may cover less than it states; a warning too if it has many series for its rows.

    Points of a curve or field count as the independent series whose steps would be as varied.
    """
    sample = forecast.analysis.sample
    separate = float(np.count_nonzero(forecast.scale[0]))
    if separate and (sample.space.grid is not None or sample.labels.is_field):
        steps = np.diff(forecast.scores, axis=0)
        steps /= abs(steps).max()
        gram = steps.T @ steps
        separate = np.trace(gram) ** 2 / (gram**2).sum()
    if separate < _MANY_SERIES or sample.nobs >= _ROWS_EACH * separate:
        return "A band allows for no jumps, so on real data it tends to cover less than it states."
    return warned(
        f"This band may cover far less than it states: {sample.nobs:,} rows are under "
        f"{_ROWS_EACH} for each of {separate:,.0f} separate series. In such samples 95% bands "
        "covered as little as 54%. Use pointwise intervals, fewer series or a longer sample.",
        ShortSampleWarning,
    )


def _two_sided(alpha: float, df: float) -> float:
    return -float(special.ndtri(alpha / 2) if np.isinf(df) else special.stdtrit(df, alpha / 2))


def _batches(draws: int, each: int) -> list[int]:
    size = max(_BATCH // each, 1)
    return [min(size, draws - start) for start in range(0, draws, size)]


def _largest_by_step(forecast: BaseForecast, draws: int, alpha: float) -> Array:
    """At each step, the quantile of the largest ``|error| / scale`` over the columns."""
    (diagonals, roots), df, loadings = forecast.score_spread, forecast.df, forecast.loadings()
    rng, own = np.random.default_rng(0), diagonals.any(axis=0)
    # The same draws serve every step, so that the band widens smoothly.
    shocks = rng.standard_normal((draws, own.sum() + roots.shape[2]), np.float32)
    stretch = 1.0 if np.isinf(df) else np.sqrt(df / rng.chisquare(df, draws))
    parts = np.split(shocks, np.cumsum(_batches(draws, loadings.shape[1]))[:-1])
    quantiles = []
    for diagonal, factors, scale in zip(diagonals, roots, forecast.scale, strict=True):
        root = np.vstack([np.sqrt(diagonal[own, None]) * loadings[own], factors.T @ loadings])
        # Each column is in units of its own scale, so single precision is safe and ample.
        root = (root / np.where(scale > 0, scale, np.inf)).astype(np.float32)
        largest = np.concatenate([abs(part @ root).max(axis=1) for part in parts])
        quantiles.append(np.quantile(largest * stretch, 1 - alpha))
    return np.array(quantiles, dtype=float)


def _largest_of_paths(forecast: BaseForecast, draws: int, alpha: float) -> Array:
    """The quantile of the largest ``|error| / scale`` over the columns and the steps."""
    loadings, rng = forecast.loadings(), np.random.default_rng(0)
    scale = np.where(forecast.scale > 0, forecast.scale, np.inf).ravel()
    largest = []
    for count in _batches(draws, scale.size):
        errors = forecast.score_errors(count, rng).reshape(-1, len(loadings)) @ loadings
        largest.append((abs(errors.reshape(count, -1)) / scale).max(axis=1))
    return np.full(forecast.steps, np.quantile(np.concatenate(largest), 1 - alpha))


def multiples(forecast: BaseForecast, alpha: float, simultaneous: Any) -> tuple[Array, str]:
    """The half-width at each step in units of the scale, and how it was found."""
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise ValueError(f"alpha must be a number between 0 and 1, such as 0.05; got {alpha!r}.")
    whole = isinstance(simultaneous, str) and simultaneous == "path"
    if not whole and not isinstance(simultaneous, bool | np.bool_):
        raise ValueError(f"simultaneous must be False, True or 'path'; got {simultaneous!r}.")
    pointwise = np.full(forecast.steps, _two_sided(alpha, forecast.df))
    covered = np.count_nonzero(forecast.scale if whole else forecast.scale[0])
    if not simultaneous or covered <= 1:
        return pointwise, "normal" if np.isinf(forecast.df) else "Student's t"
    draws = max(_DRAWS, int(np.ceil(_IN_TAIL / alpha)))
    if draws > _MOST_DRAWS or not is_simulated(forecast):
        each = -np.expm1(np.log1p(-alpha) / covered)
        return np.full(forecast.steps, _two_sided(each, forecast.df)), "Sidak's bound"
    quantiles = (_largest_of_paths if whole else _largest_by_step)(forecast, draws, alpha)
    return np.maximum(quantiles, pointwise), f"{draws:,} draws"


def intervals(forecast: BaseForecast, alpha: float, simultaneous: Any = False) -> tuple[Array, str]:
    """The bounds, steps x p x 2, and how they were found."""
    multiple, method = multiples(forecast, alpha, simultaneous)
    half = multiple[:, None] * forecast.scale
    return np.stack([forecast.mean - half, forecast.mean + half], axis=-1), method
