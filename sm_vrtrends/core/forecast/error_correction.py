"""The leading scores together: an error-correction model at the rank that the count implies."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices
from ..regressions.design import Equations, basis_of

_ROUNDING = 1e-6  # by which a computed unit root may exceed one


class ErrorCorrection(NamedTuple):
    """``x_t = companion @ (x_t-1, x_t-2) + on_terms @ (change in the terms) + error``."""

    companion: Array
    on_terms: Array
    state: Array
    last_terms: Array
    rows: Indices
    errors: Array  # in those rows, enlarged for the parameters that were fitted

    @property
    def explosive(self) -> bool:
        """Whether a root lies outside the unit circle."""
        return bool(np.abs(np.linalg.eigvals(self.companion)).max() > 1 + _ROUNDING)

    def path(self, future_terms: Array) -> tuple[Array, Array]:
        """The mean (steps by scores), and the responses to shocks (steps by scores by shocks)."""
        size = self.errors.shape[1]
        pushes = np.diff(future_terms, axis=0, prepend=self.last_terms[None]) @ self.on_terms
        state, impulse = self.state, np.eye(2 * size, size)
        mean, response = np.empty_like(pushes), np.empty((len(pushes), size, size))
        for h, push in enumerate(pushes):
            state = self.companion @ state
            state[:size] += push
            mean[h], response[h] = state[:size], impulse[:size]
            impulse = self.companion @ impulse
        return mean, response


def fit_error_correction(
    scores: Array, rank: int, lags: int, terms: Array, times: Indices
) -> ErrorCorrection | None:
    """Reduced-rank regression with 0 or 1 lagged differences, on scores of unit length.

    Rows that follow a gap are not used. None if under two rows remain for each coefficient.
    """
    equations = Equations(len(scores), lags, times)
    size, rows = scores.shape[1], equations.rows
    if len(rows) < 2 * (1 + rank + lags * size):
        return None
    (change, *earlier), level = equations.changes(scores), equations.level(scores)
    basis, to_basis = basis_of(np.hstack([equations.changes(terms)[0], *earlier]))
    fitted = basis.shape[1] + rank
    if len(rows) < max(2 * fitted, basis.shape[1] + size + 2):
        return None
    changes, _ = basis_of(change - basis @ (basis.T @ change))
    levels, to_levels = basis_of(level - basis @ (basis.T @ level))
    directions = np.linalg.svd(levels.T @ changes)[0][:, :rank]
    impact = to_levels @ directions @ (levels @ directions).T @ change
    rest = change - level @ impact
    slopes = to_basis @ (basis.T @ rest)
    errors = rest - basis @ (basis.T @ rest)
    on_terms = slopes[: terms.shape[1]]
    lagged = slopes[terms.shape[1] :].T if lags else np.zeros((size, size))
    companion = np.block([[np.eye(size) + impact.T + lagged, -lagged], [np.eye(size, 2 * size)]])
    before = scores[-1] - (scores[-1] - scores[-2]) / (times[-1] - times[-2])
    # Akaike's final prediction error: a fit flatters itself, and its coefficients are wrong.
    errors *= np.sqrt((len(rows) + fitted) / (len(rows) - fitted))
    return ErrorCorrection(
        companion, on_terms, np.concatenate([scores[-1], before]), terms[-1], rows, errors
    )
