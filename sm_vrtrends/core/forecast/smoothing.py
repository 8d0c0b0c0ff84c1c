"""Each score alone: a grid of exponential smoothers, averaged by their likelihoods.

With one-step errors ``e``, a smoother's level ``l`` and slope ``b`` follow::

    e = x - l,    l <- root * l + b + gain * e,    b <- damping * b + turn * e

Here ``x`` is the score less its terms, which are estimated again by generalised least squares.
With a unit root that turns the slope of a fitted line into something like the mean step.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices

STATIONARY, LEVEL, TURNING = range(3)
_ROOTS = (-0.6, -0.3, 0.0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 0.95, 0.98)
_GRID = np.array(
    [(STATIONARY, root, root, 0, 0) for root in _ROOTS]
    + [(STATIONARY, root, gain, 0, 0) for root in (0.7, 0.9) for gain in (0.25, 0.5, 1.2)]
    + [(LEVEL, 1, gain, 0, 0) for gain in (0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1, 1.15, 1.3)]
    + [
        (TURNING, 1, gain, damping, turn * gain)
        for gain in (0.3, 0.6, 1, 1.3)
        for damping, turn in ((0.5, 0.25), (0.85, 0.1), (0.85, 0.3), (0.95, 0.08))
    ]
)
_FAMILY = _GRID[:, 0].astype(int)
_ROOT, _GAIN, _DAMPING, _TURN = _GRID.T[1:, :, None]
WALK = 1.0 * ((_FAMILY == LEVEL) & (_GAIN[:, 0] == 1))  # the prior that allows only a random walk
_DIFFUSE = 1e4  # the variance of a random walk's start, in one-step variances
_BLOCK = 2**22  # errors held at once
_ABREAST = 64  # stretches of time times columns, filtered together


class Path(NamedTuple):
    """What a member says of the steps ahead. Each is steps by scores."""

    mean: Array
    response: Array  # to the score's own shock, 0, 1... steps earlier
    estimation: Array  # the variance that unknown parameters add


def prior(stationary: float) -> Array:
    """Weights that are even within a family; each family with a unit root has one in all."""
    return (np.array([stationary, 1, 1]) / np.bincount(_FAMILY))[_FAMILY]


def _transition(periods: int) -> tuple[Array, Array, Array]:
    """Level on level, level on slope, and slope on slope, after 0 to ``periods - 1`` periods."""
    ahead = np.arange(periods)
    level, slope = _ROOT**ahead, _DAMPING**ahead
    # Only smoothers with a unit root have a slope.
    return level, np.cumsum(slope, axis=1) - slope, slope


def _after_gaps(missed: Indices) -> tuple[Array, Array]:
    """The transition and the two gains after so many unseen periods, and the error's variance."""
    stay, carry, fade = _transition(int(missed.max()) + 1)
    response = stay * _GAIN + carry * _TURN
    spread = (1 + np.cumsum(response**2, axis=1) - response**2)[:, missed]
    # The shocks that were not seen are part of the error, and move the state too.
    on_level, on_slope = (
        np.pad(np.cumsum(response[:, :-1] * later[:, 1:], axis=1), [(0, 0), (1, 0)])[:, missed]
        for later in (response, fade)
    )
    gains = (_GAIN + on_level) / spread, _TURN * (1 + on_slope) / spread
    return np.stack([stay[:, missed], carry[:, missed], fade[:, missed], *gains]), spread


def _sweep(
    state: Array, values: Array, kinds: Indices, table: Array, errors: Array | None
) -> Array:
    """Filter stretches of time side by side: ``values`` is stretches by rows by columns.

    ``state`` is 2 by smoothers by stretches by columns. ``kinds`` are the rows' places in
    ``table``, from :func:`_after_gaps`, and 0 where no gap comes before.
    """
    level, slope = state
    root, damping, usual = _ROOT[:, None], _DAMPING[:, None], (_GAIN[:, None], _TURN[:, None])
    for t, follows_gap in enumerate(kinds.max(axis=0) > 0):
        gain, turn = usual
        if follows_gap:
            stay, carry, fade, gain, turn = table[:, :, kinds[:, t], None]
            level, slope = stay * level + carry * slope, fade * slope
        error = values[:, t] - level
        level = root * level + slope + gain * error
        slope = damping * slope + turn * error
        if errors is not None:
            errors[:, :, t] = error
    return np.stack([level, slope])


def _starts(first: Array, values: Array, kinds: Indices, table: Array) -> Array:
    """The state before each stretch. The one after it is linear in that and in its values."""
    count, _, width = values.shape
    units = np.zeros((2, len(_GRID), count, width + 2))
    units[0, ..., -2] = units[1, ..., -1] = 1
    ends = _sweep(units, np.pad(values, [(0, 0), (0, 0), (0, 2)]), kinds, table, None)
    states = [first]
    for end in np.moveaxis(ends, 2, 0)[:-1]:
        level, slope = states[-1]
        states.append(end[..., :-2] + end[..., -2:-1] * level + end[..., -1:] * slope)
    return np.stack(states, axis=2)


def _filter(columns: Array, start: Array, times: Indices) -> tuple[Array, Array, Array]:
    """Errors (smoothers by rows by columns), the next period's state, and log variances' sum.

    The error after a gap is scaled to the variance of one step. A long sample comes a few columns
    at a time, so it is cut into stretches: the loop's turns then stay proportional to its values.
    """
    nobs, width = columns.shape
    missed, kinds = np.unique(np.diff(times, prepend=times[0] - 1) - 1, return_inverse=True)
    table, spread = _after_gaps(missed)
    count = min(_ABREAST // width, int(nobs**0.5))
    head = nobs % count if count > 2 else nobs  # stretches take two passes
    errors = np.empty((len(_GRID), nobs, width))
    state = _sweep(
        start[:, :, None], columns[None, :head], kinds[None, :head], table, errors[:, None]
    )
    if head < nobs:
        rest = columns[head:].reshape(count, -1, width), kinds[head:].reshape(count, -1), table
        later = errors[:, head:].reshape(len(_GRID), count, -1, width)  # a view
        state = _sweep(_starts(state[:, :, 0], *rest), *rest, later)
    after = np.flatnonzero(kinds)
    errors[:, after] /= np.sqrt(spread)[:, kinds[after], None]
    return errors, state[:, :, -1], np.log(spread) @ np.bincount(kinds)


class Smoothers:
    """Every smoother fitted to every score.

    ``priors`` is members by smoothers by scores. Each member weights the smoothers by its prior
    times their restricted likelihood, and ``errors`` holds its one-step errors, rows by scores.
    """

    def __init__(self, scores: Array, terms: Array, times: Indices, priors: Array) -> None:
        (nobs, n), m, size = scores.shape, terms.shape[1], len(_GRID)
        # The unknown first level and slope are two more regressors, with normal priors.
        start = np.zeros((2, size, m + 2))
        settled = _GAIN**2 / np.where(_ROOT < 1, 1 - _ROOT**2, 1)
        start[0, :, [m]] = np.sqrt(np.where(_ROOT < 1, settled, _DIFFUSE)).T
        start[1, :, [m + 1]] = (_TURN / np.sqrt(1 - _DAMPING**2)).T
        design, self._terms_state, penalty = _filter(np.pad(terms, [(0, 0), (0, 2)]), start, times)
        gram = design.transpose(0, 2, 1) @ design + np.diag([0.0] * m + [1, 1])
        self._inverse = np.linalg.inv(gram)
        penalty += np.linalg.slogdet(gram)[1]

        self._state = np.empty((2, size, n))
        self._shift = np.empty((size, m + 2, n))
        self._variance = np.empty((size, n))
        self.weights = np.empty(priors.shape)
        self.errors = np.empty((len(priors), nobs, n))
        width = max(_BLOCK // (size * nobs), 1)
        for first in range(0, n, width):
            some = slice(first, first + width)
            block = scores[:, some]
            errors, self._state[..., some], _ = _filter(
                block, np.zeros((2, size, block.shape[1])), times
            )
            self._shift[..., some] = shift = self._inverse @ (design.transpose(0, 2, 1) @ errors)
            errors -= design @ shift
            squares = np.einsum("gtn,gtn->gn", errors, errors)
            total = np.maximum(squares + (shift[:, m:] ** 2).sum(axis=1), np.finfo(float).tiny)
            self._variance[:, some] = total / (nobs - m)
            fit = -0.5 * (penalty[:, None] + (nobs - m) * np.log(total))
            fit = np.where(priors[..., some] > 0, fit, -np.inf)
            weights = priors[..., some] * np.exp(fit - fit.max(axis=1, keepdims=True))
            self.weights[..., some] = weights = weights / weights.sum(axis=1, keepdims=True)
            self.errors[..., some] = np.einsum("kgn,gtn->ktn", weights, errors)
        self.errors *= np.sqrt(nobs / (nobs - m))

    def share(self, family: int) -> Array:
        """By score, the weight that the first member gives to a family."""
        return self.weights[0, family == _FAMILY].sum(axis=0)

    def paths(self, future_terms: Array) -> list[Path]:
        """Each member's forecast."""
        steps = len(future_terms)
        stay, carry, _ = _transition(steps)
        responses = np.column_stack([np.ones(len(_GRID)), (stay * _GAIN + carry * _TURN)[:, :-1]])
        future = np.pad(future_terms, [(0, 0), (0, 2)])
        mean, response, estimation = np.empty((3, len(self.weights), steps, self._state.shape[2]))
        for h in range(steps):
            ahead = np.stack([stay[:, [h]], carry[:, [h]]])
            surprise = future[h] - (ahead * self._terms_state).sum(axis=0)
            each = (ahead * self._state).sum(axis=0) + (surprise[:, None] @ self._shift)[:, 0]
            leverage = np.einsum("gi,gij,gj->g", surprise, self._inverse, surprise)
            mean[:, h] = (self.weights * each).sum(axis=1)
            added = leverage[:, None] * self._variance + (each - mean[:, [h]]) ** 2
            estimation[:, h] = (self.weights * added).sum(axis=1)
            response[:, h] = responses[:, h] @ self.weights
        return [Path(*parts) for parts in zip(mean, response, estimation, strict=True)]
