"""Deterministic terms: polynomials, seasonal dummies and the user's own regressors."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..._checks import integer, plural
from ..._pickles import stored
from ..._typing import Array, Indices
from ..intake.clock import Clock

MAX_SEASONS = 1_000

_CODES = {"n": -1, "c": 0, "ct": 1, "ctt": 2}
_WORDS = {-1: "none", 0: "constant", 1: "constant, trend", 2: "constant, trend, quadratic trend"}


def parse_det_order(det_order: Any) -> int:
    """``det_order`` as an integer from -1 to 2."""
    if isinstance(det_order, str) and det_order in _CODES:
        return _CODES[det_order]
    return integer(det_order, "det_order", -1, 2, also=", or 'n', 'c', 'ct' or 'ctt'")


@stored
@dataclass(frozen=True, eq=False)
class Terms:
    """The terms that are removed by least squares before anything else is done."""

    det_order: int
    seasons: int
    n_exog: int  # how many of the user's regressors add something to the other terms
    regressors: Array  # T x n, orthonormal
    rotation: Array  # raw columns @ rotation = regressors
    span: int | None = None  # the periods from the first row to the last, if some are absent

    @property
    def is_constant(self) -> bool:
        """Whether the terms are the same at every date."""
        return self.det_order <= 0 and not self.seasons and not self.n_exog

    def at(self, times: Array, phases: Indices, exog: Array | None) -> Array:
        """The regressors at other times, counted from the first row of the sample."""
        span = self.span or len(self.regressors) - 1
        raw = _columns(self.det_order, self.seasons, times / span, phases, exog)
        if raw.shape[1] != len(self.rotation):
            raise ValueError("exog must have the same columns as it had when the model was built.")
        return raw @ self.rotation

    def describe(self) -> str:
        """The terms in words."""
        words = [_WORDS[self.det_order]] if self.det_order >= 0 else []
        if self.seasons:
            words.append(f"{self.seasons} seasons")
        if self.n_exog:
            words.append(plural(self.n_exog, "exog column"))
        return ", ".join(words) or "none"


def seasonal_dummies(phases: Indices, seasons: int) -> Array:
    """Centred dummies for all seasons but the last."""
    return (phases[:, None] % seasons == np.arange(seasons - 1)) - 1 / seasons


def _columns(
    det_order: int, seasons: int, elapsed: Array, phases: Indices, exog: Array | None
) -> Array:
    """``elapsed`` is 0 at the sample's first row and 1 at its last."""
    columns: list[Array] = [np.vander(2 * elapsed - 1, det_order + 1, increasing=True)]
    if seasons:
        columns.append(seasonal_dummies(phases, seasons))
    if exog is not None:
        columns.append(exog)
    return np.hstack(columns)


def _orthonormal(columns: Array) -> tuple[Array, Array]:
    """An orthonormal basis of the columns' span, and the matrix that maps them to it."""
    if not columns.shape[1]:
        return columns, np.empty((0, 0))
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    _, values, right = np.linalg.svd(np.linalg.qr(columns / lengths, mode="r"))
    rank = (values > 1e-10 * values[0]).sum()
    rotation = right[:rank].T / values[:rank] / lengths[:, None]
    # A second step restores the orthogonality that nearly dependent columns cost.
    basis, upper = np.linalg.qr(columns @ rotation)
    return basis, np.linalg.solve(upper.T, rotation.T).T


@lru_cache(maxsize=4)
def _polynomial(det_order: int, nobs: int) -> Terms:
    if det_order == 0:
        root = np.full((1, 1), nobs**-0.5)
        return Terms(0, 0, 0, root.repeat(nobs, axis=0), root)
    rows = np.arange(nobs)
    return Terms(
        det_order, 0, 0, *_orthonormal(_columns(det_order, 0, rows / rows[-1], rows, None))
    )


def make_terms(
    det_order: int, nobs: int, seasons: int, clock: Clock | None, exog: Array | None
) -> Terms:
    """The terms of a sample; without a ``clock``, its rows are one period apart."""
    if clock is None and not seasons and exog is None:
        return _polynomial(det_order, nobs)
    clock = clock or Clock.of_rows(np.arange(nobs))
    times, phases = clock.times - clock.times[0], clock.phases
    span = int(times[-1]) if det_order > 0 and times[-1] != nobs - 1 else None
    if not seasons and exog is None and span is None:
        return _polynomial(det_order, nobs)
    elapsed = times / times[-1]
    basis, rotation = _orthonormal(_columns(det_order, seasons, elapsed, phases, None))
    n_exog = 0
    if exog is not None:
        full = _orthonormal(_columns(det_order, seasons, elapsed, phases, exog))
        n_exog = full[0].shape[1] - basis.shape[1]
        if n_exog:
            basis, rotation = full
    return Terms(det_order, seasons, n_exog, basis, rotation, span)
