"""Intervals of a forecast: for one number at a time, or for many at once."""

from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from ..._typing import Array
from .record import Forecast

#: Bands are simulated while the columns times the components are at most this many.
MOST_SIMULATED = 10_000_000
_DRAWS, _MOST_DRAWS = 4_000, 100_000
_IN_TAIL = 100  # draws beyond the quantile, at least
_BATCH = 4_000_000  # numbers at a time


def is_simulated(forecast: Forecast) -> bool:
    """Whether the data are small enough for their simultaneous bands to be simulated."""
    return forecast.mean.shape[1] * len(forecast.components.lengths) <= MOST_SIMULATED


def _two_sided(alpha: float, df: float) -> float:
    return -float(special.ndtri(alpha / 2) if np.isinf(df) else special.stdtrit(df, alpha / 2))


def _largest_errors(forecast: Forecast, draws: int) -> Array:
    """The largest ``|error| / scale`` over the columns: draws x steps."""
    components, scale = forecast.components, forecast.scale
    # Each column is in units of its own scale, so single precision is safe and ample.
    unit = np.where(scale[0] > 0, scale[0], np.inf)
    loadings = components.map_columns(lambda _, __, x, span: (x / unit[span]).T).astype(np.float32)
    growth = (scale[0] / np.where(scale > 0, scale, np.inf)).astype(np.float32)
    rng, batch = np.random.default_rng(0), max(_BATCH // scale.size, 1)
    largest = []
    for start in range(0, draws, batch):
        errors = forecast.score_errors(min(batch, draws - start), rng) / components.lengths
        ratios = errors.reshape(-1, errors.shape[2]).astype(np.float32) @ loadings.T
        largest.append((abs(ratios.reshape(-1, *scale.shape)) * growth).max(axis=2))
    return np.vstack(largest).astype(float)


def multiples(forecast: Forecast, alpha: float, simultaneous: Any) -> tuple[Array, str]:
    """The half-width at each step in units of the scale, and how it was found."""
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise ValueError(f"alpha must be a number between 0 and 1, such as 0.05; got {alpha!r}.")
    whole = isinstance(simultaneous, str) and simultaneous == "path"
    if not whole and not isinstance(simultaneous, bool | np.bool_):
        raise ValueError(f"simultaneous must be False, True or 'path'; got {simultaneous!r}.")
    pointwise = np.full(forecast.steps, _two_sided(alpha, forecast.df))
    covered = np.count_nonzero(forecast.scale if whole else forecast.scale[0])
    if not simultaneous or covered <= 1:
        return pointwise, "Student's t"
    draws = max(_DRAWS, int(np.ceil(_IN_TAIL / alpha)))
    if draws > _MOST_DRAWS or not is_simulated(forecast):
        each = -np.expm1(np.log1p(-alpha) / covered)
        return np.full(forecast.steps, _two_sided(each, forecast.df)), "Sidak's bound"
    largest = _largest_errors(forecast, draws)
    quantiles = np.quantile(largest.max(axis=1) if whole else largest, 1 - alpha, axis=0)
    return np.maximum(quantiles, pointwise), f"{draws:,} simulated paths"


def intervals(forecast: Forecast, alpha: float, simultaneous: Any = False) -> tuple[Array, str]:
    """The bounds, steps x p x 2, and how they were found."""
    multiple, method = multiples(forecast, alpha, simultaneous)
    half = multiple[:, None] * forecast.scale
    return np.stack([forecast.mean - half, forecast.mean + half], axis=-1), method
