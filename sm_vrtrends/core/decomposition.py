"""The data as ``Z = U diag(sigma) V'``, and the slack extractor built on that.

Only the smaller Gram matrix is ever formed. Every later step works in the coordinates of
``U``, whose columns are orthonormal, so it is well conditioned whatever the data's units.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._typing import Array
from .kernels import PLAIN, Window
from .variance import autocovariance_sum, moments

# The eigenvalues of a Gram matrix that are this far below the largest still have six digits.
_RESOLVED = 1e-10
# With every column scaled to unit length, smaller singular values count as exact relations.
_NEGLIGIBLE = 1e-11
_GRADED = 1e4


class Source(Protocol):
    """A T x m matrix ``Z`` that may be too large to hold."""

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""

    @property
    def max_rank(self) -> int:
        """The number of rows, less the terms that were regressed out."""

    @property
    def floor(self) -> Array:
        """For each column, the length below which it is rounding error."""

    @property
    def dense(self) -> Array | None:
        """The whole matrix, if it is small."""

    def over_rows(self, func: Callable[[Array, int], Any], halo: int = 0) -> Any:
        """Sum ``func(block, skip)``; a block starts with ``skip <= halo`` earlier rows."""

    def over_columns(self, func: Callable[[Array, Array], Any]) -> Any:
        """Sum ``func(block, its floor)`` over blocks of columns."""

    def times(self, matrix: Array) -> Array:
        """``Z @ matrix``."""

    def transposed_times(self, matrix: Array) -> Array:
        """``Z' @ matrix``."""


class Extraction(NamedTuple):
    """The projection on the leading eigenvectors ``f_j`` of a long-run variance."""

    scores: Array  # T x k, orthonormal; the first K span the series <Z_t, f_j>, j <= K
    upper: Array  # k x k; scores @ upper are those series themselves
    coordinates: Array  # rank x k; scores = U @ coordinates


def graded_svd(matrix: Array) -> tuple[Array, Array, Array]:
    """``(left, values, right)`` of a tall matrix, accurate even if its rows differ in scale."""
    lengths = np.linalg.norm(matrix, axis=1)
    if lengths.max() <= _GRADED * lengths[lengths > 0].min():
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        return left, values, right.T
    from scipy.linalg.lapack import dgejsv

    values, left, right, work, _, _ = dgejsv(matrix, joba=2, jobr=0, jobp=0)
    return left, values * (work[1] / work[0]), right


class Decomposition(ABC):
    """The nonzero singular values of ``Z``, descending, and products with ``U`` and ``V``."""

    singular_values: Array

    def __init__(self) -> None:
        self._spectra: dict[Window, tuple[Array, Array]] = {}
        self._extractions: dict[Window, Extraction] = {}

    @property
    def rank(self) -> int:
        """The numerical rank, judged on columns of unit length."""
        return len(self.singular_values)

    @abstractmethod
    def vectors(self, coordinates: Array) -> Array:
        """Vectors ``v`` with ``Z v = U @ coordinates``."""

    @abstractmethod
    def patterns(self, coordinates: Array) -> Array:
        """``Z' U @ coordinates``: the regression of the data on those series."""

    @abstractmethod
    def _autocovariances(self, lags: Window) -> Array:
        """The long-run variance of ``U``, less the identity."""

    @abstractmethod
    def series(self, coordinates: Array) -> Array:
        """``U @ coordinates``."""

    def eigenvalues(self, lags: Window) -> Array:
        """The eigenvalues of the data's long-run variance, descending."""
        return self.singular_values**2 if lags == PLAIN else self._spectrum(lags)[0]

    def _spectrum(self, lags: Window) -> tuple[Array, Array]:
        if lags not in self._spectra:
            sigma = self.singular_values
            variance = (self._autocovariances(lags) + np.eye(self.rank)) * sigma * sigma[:, None]
            if sigma[0] > _GRADED * sigma[-1]:
                from scipy.linalg import eigh

                # Unlike the default driver, the QR algorithm resolves graded matrices.
                values, vectors = eigh(variance, driver="ev" if self.rank < 300 else "evd")
            else:
                values, vectors = np.linalg.eigh(variance)
            self._spectra[lags] = values[::-1], vectors[:, ::-1]
        return self._spectra[lags]

    def _coordinates(self, lags: Window, width: int) -> tuple[Array, Array]:
        if lags == PLAIN:
            return np.eye(self.rank, width), np.diag(self.singular_values[:width])
        return np.linalg.qr(self.singular_values[:, None] * self._spectrum(lags)[1][:, :width])

    def extract(self, lags: Window, width: int) -> Extraction:
        """The slack extractor of at least ``width`` dimensions."""
        known = self._extractions.get(lags)
        if known is None or len(known.upper) < width:
            self._extract(lags, width)
        return self._extractions[lags]

    def _extract(self, lags: Window, width: int) -> None:
        coordinates, upper = self._coordinates(lags, width)
        self._extractions[lags] = Extraction(self.series(coordinates), upper, coordinates)


def _leading(variance: Array) -> tuple[Array, Array]:
    values, vectors = np.linalg.eigh(variance)
    return values[::-1], vectors[:, ::-1]


def _whitened_moments(block: Array, skip: int, lags: Window, whitener: Array) -> Array:
    return moments(block @ whitener, skip, lags)


class Tall(Decomposition):
    """More rows than columns: ``U = Z @ whitener``, from the m x m Gram matrix."""

    def __init__(self, source: Source, expected: Window) -> None:
        super().__init__()
        self._source = source
        # The first pass also serves the first extractor.
        sums = source.over_rows(partial(moments, lags=expected), expected.bandwidth)
        values, vectors = _leading(sums[0])
        self._known: dict[Window, Array] = {}
        if values[-1] > max(_RESOLVED * values[0], 1e4 * source.floor @ source.floor):
            self.singular_values, self._right = np.sqrt(values), vectors
            self._whitener = vectors / self.singular_values
            if expected != PLAIN:
                self._known[expected] = self._whitener.T @ sums[1] @ self._whitener
        else:
            self._resolve(sums[0])

    def _resolve(self, variance: Array) -> None:
        """Decompose data that are nearly collinear or whose columns differ in scale."""
        floor, lengths = self._source.floor, np.sqrt(variance.diagonal())
        live = np.flatnonzero(lengths > floor)
        if not len(live):
            self.singular_values = np.empty(0)
            self._right = self._whitener = np.empty((len(lengths), 0))
            return
        lengths = lengths[live]
        values, vectors = _leading(variance[np.ix_(live, live)] / lengths / lengths[:, None])
        roots = np.sqrt(np.maximum(values, _RESOLVED * values[0]))
        rough = np.zeros((len(floor), len(live)))
        rough[live] = vectors / roots / lengths[:, None]
        # A second pass over the roughly whitened data resolves what squaring had lost.
        again = self._source.over_rows(partial(_whitened_moments, lags=PLAIN, whitener=rough))[0]
        values, turn = _leading(again)
        factor = np.sqrt(np.maximum(values, 0))[:, None] * turn.T * roots @ vectors.T
        _, values, scaled = np.linalg.svd(factor)
        noise = np.linalg.norm(scaled * (floor[live] / lengths), axis=1)
        # Rounding in the second Gram matrix limits what it resolves.
        kept = values > np.maximum(_NEGLIGIBLE * values[0], noise)
        values, scaled = values[kept], scaled[kept].T
        right, self.singular_values, rotation = graded_svd(scaled * values * lengths[:, None])
        self._right, self._whitener = np.zeros((2, len(floor), len(values)))
        self._right[live] = right
        self._whitener[live] = scaled / values / lengths[:, None] @ rotation

    def vectors(self, coordinates: Array) -> Array:
        """Vectors ``v`` with ``Z v = U @ coordinates``."""
        return self._whitener @ coordinates

    def patterns(self, coordinates: Array) -> Array:
        """``Z' U @ coordinates``: the regression of the data on those series."""
        return self._right * self.singular_values @ coordinates

    def _autocovariances(self, lags: Window) -> Array:
        if lags in self._known:
            return self._known[lags]
        func = partial(_whitened_moments, lags=lags, whitener=self._whitener)
        return self._source.over_rows(func, lags.bandwidth)[1]

    def series(self, coordinates: Array) -> Array:
        """``U @ coordinates``."""
        return self._source.times(self._whitener @ coordinates)

    def _extract(self, lags: Window, width: int) -> None:
        if self._source.dense is not None or lags == PLAIN or PLAIN in self._extractions:
            return super()._extract(lags, width)
        # The top-down stage usually follows: get its scores in the same pass.
        wanted = {lags: width, PLAIN: min(width + 6, self.rank)}
        parts = {key: self._coordinates(key, count) for key, count in wanted.items()}
        series = self.series(np.hstack([part[0] for part in parts.values()]))
        for key, scores in zip(parts, np.hsplit(series, [width]), strict=True):
            self._extractions[key] = Extraction(scores, parts[key][1], parts[key][0])


def _outer(block: Array, floor: Array) -> Array:
    return block @ block.T


def _unexplained_outer(block: Array, floor: Array, found: Array) -> Array:
    """The Gram matrix of the columns that ``found`` does not explain up to rounding."""
    rest = block - found @ (found.T @ block)
    rest -= found @ (found.T @ rest)
    # Looser than for tall data: `found` itself is accurate to about eps / sqrt(_RESOLVED).
    limit = np.maximum(1e3 * _NEGLIGIBLE * np.linalg.norm(block, axis=0), floor)
    rest = rest[:, np.linalg.norm(rest, axis=0) > limit]
    return rest @ rest.T


class Wide(Decomposition):
    """More columns than rows: ``U`` itself, from the T x T Gram matrix."""

    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source
        values, vectors = _leading(source.over_columns(_outer))
        noise = source.floor @ source.floor
        kept = (values > max(_RESOLVED * values[0], noise))[: source.max_rank].sum()
        squares, self._left = values[:kept], vectors[:, :kept]
        # Columns in small units hide below the rounding of large ones: peel those off.
        while len(squares) < source.max_rank:
            rest = source.over_columns(partial(_unexplained_outer, found=self._left))
            if not rest.any():
                break
            values, vectors = _leading(rest)
            kept = (values > _RESOLVED * values[0])[: source.max_rank - len(squares)].sum()
            squares = np.append(squares, values[:kept])
            self._left = np.linalg.qr(np.hstack([self._left, vectors[:, :kept]]))[0]
        self.singular_values = np.sqrt(squares)

    def vectors(self, coordinates: Array) -> Array:
        """Vectors ``v`` with ``Z v = U @ coordinates``."""
        squares = self.singular_values[:, None] ** 2
        vectors = self.patterns(coordinates / squares)
        # Rounding leaves far too much of the large columns in the small directions. Take it
        # out scale by scale: correcting a small direction would bring it back.
        large = squares > squares[-1] / _RESOLVED
        while large.any():
            for _ in range(2):
                error = self._left.T @ self._source.times(vectors) - coordinates
                vectors -= self.patterns(large * error / squares)
            large = squares > squares[large].min() / _RESOLVED
        return vectors

    def patterns(self, coordinates: Array) -> Array:
        """``Z' U @ coordinates``: the regression of the data on those series."""
        return self._source.transposed_times(self.series(coordinates))

    def _autocovariances(self, lags: Window) -> Array:
        return autocovariance_sum(self._left, lags)

    def series(self, coordinates: Array) -> Array:
        """``U @ coordinates``."""
        return self._left @ coordinates


def decompose(source: Source, expected: Window = PLAIN) -> Decomposition:
    """Decompose ``source``; ``expected`` is the extractor that will be asked for first."""
    nobs, width = source.shape
    return Tall(source, expected) if width <= nobs else Wide(source)
