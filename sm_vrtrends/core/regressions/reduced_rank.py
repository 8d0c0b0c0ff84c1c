"""Johansen's reduced-rank regression, for one sample or a batch.

The model is ``dx_t = alpha beta' (x_{t-1}, r_t) + sum_j Gamma_j dx_{t-j} + Phi f_t + e_t``.
Levels have the shape (..., time, series); leading axes are a batch. The restricted terms ``r``
and the free terms ``f`` are matrices with one row for each date, shared by the batch. Row ``t``
enters the equation of ``dx_t``, so their first ``lags + 1`` rows are not used. A mask ``used``
over the later rows leaves out other equations: it is as if each had an impulse among the free
terms, but they do not count as observations.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Mask
from ..eigenproblem import squared_singular_values
from ..variance import gram, solve_lower, upper_factor, variance_factor

# A column of which the others leave a smaller share is taken to depend on them exactly.
_DEPENDENT = 1e-10
# The eigenvalues of a Gram matrix, which are quicker, have eight digits down to this share.
_SQUARABLE = 1e-8
# So many free terms are cheaper to factor with the other columns than to project out.
_FEW_TERMS = 4

# What each criterion adds to ln det(Sigma), for n rows, k series and m regressors an equation.
_PENALTIES: dict[str, Callable[[int, int, Array], Array]] = {
    "aic": lambda n, k, m: 2 * k * m / n,
    "aicc": lambda n, k, m: k * (n + m) / (n - m - k - 1),  # Hurvich and Tsai
    "bic": lambda n, k, m: np.log(n) * k * m / n,
    "hqic": lambda n, k, m: 2 * np.log(np.log(n)) * k * m / n,
    "fpe": lambda n, k, m: k * np.log((n + m) / (n - m)),
}
CRITERIA = tuple(_PENALTIES)


def _transposed(matrix: Array) -> Array:
    return matrix.swapaxes(-1, -2)


def span(columns: Array, beside: Array | None = None) -> Array:
    """An orthonormal basis of what ``columns`` add to the orthonormal columns ``beside``."""
    lengths = np.linalg.norm(columns, axis=0)
    columns = columns[:, lengths > 0] / lengths[lengths > 0]
    if not columns.size:
        return columns
    if beside is not None:
        columns = columns - beside @ (beside.T @ columns)
    basis, values, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, values > _DEPENDENT]


class Vecm(NamedTuple):
    """A fitted model of K series, over the n dates that follow the first ``lags + 1``."""

    alpha: Array  # K x rank
    beta: Array  # (K + restricted terms) x rank: the series' rows come first
    gamma: Array  # K x (K lags): Gamma_1, Gamma_2, ... side by side
    drift: Array  # n x K: all that the restricted and the free terms add to dx_t
    residuals: Array  # n x K; 0 in an equation that is not used, whose drift takes the rest

    @property
    def autoregression(self) -> Array:
        """``A_1, A_2, ...`` of ``x_t = sum_j A_j x_{t-j} + ...``, side by side."""
        neqs = self.alpha.shape[-2]
        impact = np.eye(neqs) + self.alpha @ _transposed(self.beta[..., :neqs, :])
        matrices = np.concatenate([impact, -self.gamma], axis=-1)
        matrices[..., :-neqs] += self.gamma
        return matrices


class ReducedRank:
    """The regression at every rank, from one triangular factor of its columns.

    Attributes
    ----------
    nobs : int
        The number of equations: the dates less ``lags + 1``, and less those not used.
    n_regressors : int
        The number of regressors in one equation at full rank.
    degenerate : array of bool
        For each sample, whether the regressors are collinear or fit a combination of the
        differences exactly, as they do in too short a sample. Its eigenvalues and statistics
        are then NaN, and its other numbers mean nothing.
    """

    def __init__(
        self,
        levels: Array,
        lags: int,
        restricted: Array | None = None,
        free: Array | None = None,
        used: Mask | None = None,
    ) -> None:
        *batch, length, neqs = levels.shape
        first, none = lags + 1, np.empty((length, 0))
        if length <= first:
            raise ValueError(f"{lags} lagged differences leave none of {length} observations.")
        terms = (none if restricted is None else restricted)[first:]
        self._unused = unused = np.arange(0) if used is None else np.flatnonzero(~used)
        self.lags, self.neqs, self.nobs = lags, neqs, length - first - len(unused)
        free = (none if free is None else free)[first:]
        self._free = span(free if used is None else free * used[:, None])
        start = neqs * lags
        stop = start + neqs + terms.shape[1]
        self._short, self._long, self._left = slice(start), slice(start, stop), slice(stop, None)
        self.n_regressors = stop + self._free.shape[1]

        # Time runs along the last axis, which makes the copies long and contiguous.
        series = np.ascontiguousarray(_transposed(levels), dtype=float)
        steps = series[..., 1:] - series[..., :-1]
        ahead = self._free.shape[1] if self._free.shape[1] <= _FEW_TERMS else 0
        stacked = np.empty((*batch, ahead + stop + neqs, length - first))
        stacked[..., :ahead, :] = self._free.T[:ahead]
        self._rows = rows = stacked[..., ahead:, :]
        for lag in range(1, first):
            rows[..., (lag - 1) * neqs : lag * neqs, :] = steps[..., lags - lag : -lag]
        rows[..., start : start + neqs, :] = series[..., lags:-1]
        rows[..., start + neqs : stop, :] = terms.T
        rows[..., stop:, :] = steps[..., lags:]
        if len(unused):
            stacked = stacked.copy()
            stacked[..., unused] = 0.0
        self._factor, self.degenerate = self._factorise(stacked, ahead)

    def _factorise(self, stacked: Array, ahead: int) -> tuple[Array, Mask]:
        """The lower factor of the columns' moments, given the free terms; ``ahead`` lead."""
        rows, free = stacked[..., ahead:, :], self._free
        *batch, width, _ = rows.shape
        if self.nobs < self.n_regressors + self.neqs:
            return np.broadcast_to(np.eye(width), (*batch, width, width)), np.ones(batch, bool)
        if ahead == free.shape[1]:
            factor, size = variance_factor(_transposed(stacked))
            explained, factor = factor[..., ahead:, :ahead], factor[..., ahead:, ahead:]
        else:
            explained = rows @ free
            factor, size = variance_factor(_transposed(rows - explained @ free.T))
        squares = sum(np.einsum("...ij,...ij->...i", part, part) for part in (factor, explained))
        lost = factor.diagonal(0, -1, -2) ** 2 <= _DEPENDENT**2 * squares
        degenerate = np.asarray(lost.any(axis=-1) | (size < ahead + width))
        if degenerate.any():
            factor = np.where(degenerate[..., None, None], np.eye(width), factor)
        return factor, degenerate

    @property
    def moment_factor(self) -> Array:
        """The lower factor of the moments of ``(R1, R0)``: ``[[S11, S10], [S01, S00]]``."""
        first = self._long.start
        return np.asarray(self._factor[..., first:, first:] / self.nobs**0.5)

    @classmethod
    def of_moments(cls, moment_factor: Array, neqs: int, nobs: int) -> "ReducedRank":
        """The regression that has this :attr:`moment_factor`. It has no rows, and so no ``fit``."""
        self, width = cls.__new__(cls), moment_factor.shape[-1] - neqs
        self.neqs, self.nobs, self._factor = neqs, nobs, moment_factor * nobs**0.5
        self._long, self._left = slice(0, width), slice(width, None)
        self.degenerate = np.zeros(moment_factor.shape[:-2], bool)
        return self

    def concentrated(self) -> Array:
        """``(R1, R0)`` side by side, for the equations that are used."""
        rows, short, rest = self._rows, self._short, slice(self._long.start, None)
        own, cross = self._factor[..., short, short], self._factor[..., rest, short]
        slopes = _transposed(np.linalg.solve(_transposed(own), _transposed(cross)))
        left = rows[..., rest, :] - slopes @ rows[..., short, :]
        left -= left @ self._free @ self._free.T
        return _transposed(np.delete(left, self._unused, axis=-1))

    @cached_property
    def _quotient(self) -> Array:
        """A matrix whose squared singular values are ``l / (1 - l)``."""
        last = self._factor[..., self._left, :]
        return solve_lower(last[..., self._left], last[..., self._long])

    @cached_property
    def _odds(self) -> Array:
        odds = np.linalg.eigvalsh(gram(_transposed(self._quotient)))
        if not (odds[..., 0] > _SQUARABLE * odds[..., -1]).all():
            odds = squared_singular_values(self._quotient)
        return np.where(self.degenerate[..., None], np.nan, odds[..., ::-1])

    @property
    def eigenvalues(self) -> Array:
        """The K squared canonical correlations ``l``, descending."""
        return self._odds / (1 + self._odds)

    @property
    def statistics(self) -> Array:
        """The trace and max-eigenvalue statistics of ranks 0 to K - 1: shape (2, ..., K)."""
        each = self.nobs * np.log1p(self._odds)
        return np.array([each[..., ::-1].cumsum(axis=-1)[..., ::-1], each])

    @cached_property
    def _rotation(self) -> Array:
        return _transposed(np.linalg.svd(self._quotient, full_matrices=False)[2])

    @cached_property
    def eigenvectors(self) -> Array:
        """Columns in the order of the eigenvalues, with ``v' S11 v = I``; rows as ``beta``'s."""
        upper = _transposed(self._factor[..., self._long, self._long])
        return np.asarray(np.linalg.solve(upper, self._rotation) * self.nobs**0.5)

    def estimates(self, rank: int) -> tuple[Array, Array]:
        """``alpha`` and ``beta`` at ``rank``, from 0 to K."""
        alpha = self._factor[..., self._left, self._long] @ self._rotation[..., :rank]
        return alpha / self.nobs**0.5, self.eigenvectors[..., :rank]

    def fit(self, rank: int) -> Vecm:
        """The maximum-likelihood estimates at ``rank``."""
        return self.fit_at(*self.estimates(rank))

    def fit_at(self, alpha: Array, beta: Array) -> Vecm:
        """The maximum-likelihood estimates of the rest, given ``alpha`` and ``beta``."""
        factor, rows, free = self._factor, self._rows, self._free
        short, long, left = self._short, self._long, self._left
        impact = alpha @ _transposed(beta)
        rest = factor[..., left, short] - impact @ factor[..., long, short]
        gamma = _transposed(
            np.linalg.solve(_transposed(factor[..., short, short]), _transposed(rest))
        )
        errors = rows[..., left, :] - impact @ rows[..., long, :] - gamma @ rows[..., short, :]
        fitted = errors @ free @ free.T
        fitted[..., self._unused] = errors[..., self._unused]
        drift = fitted + impact[..., self.neqs :] @ rows[..., long, :][..., self.neqs :, :]
        return Vecm(alpha, beta, gamma, _transposed(drift), _transposed(errors - fitted))

    def penalty(self, name: str) -> Array:
        """What a criterion adds to ``ln det Sigma`` for 0 to ``lags`` lags; inf if too many."""
        counts = self.n_regressors - self.neqs * np.arange(self.lags, -1.0, -1)
        with np.errstate(divide="ignore", invalid="ignore"):
            penalty = _PENALTIES[name](self.nobs, self.neqs, counts)
        return np.where(penalty > 0, penalty, np.inf)

    def criterion(self, name: str) -> Array:
        """One of ``CRITERIA`` at full rank for 0 to ``lags`` lags, all on this regression's dates.

        The best number of lags is the ``argmin`` along the last axis.
        """
        neqs, factor = self.neqs, self._factor
        order = np.r_[self._long, self._short, self._long.stop : factor.shape[-1]]
        upper = upper_factor(_transposed(factor[..., order, :]))
        # Each lag that is left out returns its rows of the factor to the residuals.
        tail = upper[..., self._long.stop - self._long.start :, -neqs:]
        blocks = tail.reshape(*tail.shape[:-2], self.lags + 1, neqs, neqs)
        moments = (_transposed(blocks) @ blocks)[..., ::-1, :, :].cumsum(axis=-3)[..., ::-1, :, :]
        values = np.linalg.slogdet(moments / self.nobs)[1] + self.penalty(name)
        return np.where(self.degenerate[..., None], np.nan, values)
