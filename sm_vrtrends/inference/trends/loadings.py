"""The estimated trends, their loadings and the cointegrating vectors, as arrays."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._checks import integer
from ..._notes import doubt
from ..._options import option
from ..._typing import Array, Matrix
from ...core import blocks
from ...core.decomposition import graded_svd
from ...core.tuning import Tuning
from ...data.intake.labels import Labels
from ...data.new_rows import read_new_rows, regressors_for
from ..common.analysis import Analysis, fix_signs
from ..common.settings import DEFAULT_SLACK, TestSpec
from ..relations.normalisation import named_columns, refusal
from .sizes import Sizes, deterministic_squares, unprojected_squares

#: All cointegrating vectors make a p x (p - d) matrix; this is 0.8 GB of it.
MAX_VECTORS_WIDTH = 10_000

_DOUBTFUL, _CLEAR = 0.05, 1e-4  # p-values
_ORDERS = {"vr": (2, 1), "fractional": (1.1, 1)}
_PRINCIPAL = "principal components"


def outer(like: Matrix, over_time: Array, over_columns: Array) -> Matrix:
    """``over_time @ over_columns'``, lazy and chunked as ``like`` is if that is on Dask."""
    if not blocks.is_dask(like):
        return over_time @ over_columns.T
    import dask.array as da

    if not over_time.shape[1]:
        return da.zeros(like.shape, chunks=like.chunks)
    left = da.from_array(over_time, (like.chunks[0], -1))
    right = da.from_array(over_columns.T, (-1, like.chunks[1]))
    return da.blockwise(np.dot, "ij", left, "ik", right, "kj", concatenate=True, dtype=float)


class Estimates:
    """The nonstationary subspace of ``n_trends`` dimensions, and what follows from it.

    The paper spans it by the leading principal components, and so is the default for
    ``curves``. Those lean towards whichever series are noisiest, which biases cointegrating
    vectors, and fails altogether where a stationary direction has more variance than a trend.
    Other data are therefore regressed on the most persistent eigenvectors of a variance ratio.
    """

    def __init__(
        self, analysis: Analysis, n_trends: int, slack: int | None, choice: str | None, curves: bool
    ) -> None:
        self._analysis, self._sample, self.n_trends = analysis, analysis.sample, n_trends
        self._choice, self._curves = choice, curves
        slack = DEFAULT_SLACK if choice and slack == 0 else slack
        self._spec = TestSpec(False, _ORDERS.get(choice or "", (2, 1)), slack, Tuning("", 0, 0, 0))

    def _signed(self, coordinates: Array) -> Array:
        return coordinates * fix_signs(self._sample.space.vectors(coordinates))

    @property
    def _has_slack(self) -> bool:
        """Whether the estimators have more than the leading components to choose from."""
        return 0 < self.n_trends < self._size

    @cached_property
    def _components_pvalue(self) -> float:
        """VR(2,1)'s, for the null that the leading principal components are all trends."""
        return self._analysis.row(self._spec._replace(slack=0), self.n_trends).pvalue(0)

    @cached_property
    def is_principal(self) -> bool:
        """Whether the subspace is that of the leading principal components."""
        if self._choice == "pca" or not self._has_slack:
            return True
        return not self._choice and self._curves and self._components_pvalue > _CLEAR

    @property
    def estimator(self) -> str:
        """The estimator in words."""
        return _PRINCIPAL if self.is_principal else f"VR({self._spec.orders[0]:g},1) eigenvectors"

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence on curves whose principal components were set aside, or are in doubt."""
        if self._choice or not self._curves or not self._has_slack:
            return ()
        if not self.is_principal:
            return (
                f"The loadings are {self.estimator}: VR(2,1) rejects at the level {_CLEAR:g} that "
                f"the leading {_PRINCIPAL} are all trends. "
                f"{option('loadings', 'pca')} gives those anyway.",
            )
        pvalue = self._components_pvalue
        if pvalue < _DOUBTFUL <= self._analysis.row(self._spec, self.n_trends).pvalue(0):
            return (
                doubt(
                    f"The loadings are the leading {_PRINCIPAL}, but one of those may be noise: "
                    f"VR(2,1) rejects that they are all trends (p-value {pvalue:.2g}), and does "
                    "not once it may use further components. Compare with "
                    f"{option('loadings', 'vr')}."
                ),
            )
        return ()

    @property
    def _size(self) -> int:
        return min(self._analysis.size(self._spec, self.n_trends), self._analysis.largest_size)

    @property
    def _series(self) -> Array:
        """The series on which the data are regressed, as coordinates in the decomposition."""
        if self.is_principal:
            return np.eye(self._analysis.rank, self.n_trends)
        return self._analysis.persistent_first(self._spec, self._size)[:, : self.n_trends]

    @cached_property
    def basis(self) -> Array:
        """Orthonormal coordinates of the subspace, in descending order of variance."""
        if not self.n_trends:
            return np.empty((self._sample.dimension, 0))
        self._sample.check_unchanged()
        return self._signed(graded_svd(self._analysis.decomposition().patterns(self._series))[0])

    @cached_property
    def _squares(self) -> tuple[Array, float]:
        """The sums of squares of each trend, and of the stationary part."""
        values = self._analysis.decomposition().singular_values
        if self.is_principal:
            trends, rest = values[: self.n_trends] ** 2, (values[self.n_trends :] ** 2).sum()
        else:
            # This is `basis` in the principal axes, where it takes no pass over the data.
            axes = graded_svd(values[:, None] * self._series)[0]
            trends = values**2 @ axes**2
            rest = values**2 @ np.maximum(1 - (axes**2).sum(axis=1), 0)
        if self._sample.dimension < self._sample.neqs:
            rest = max(unprojected_squares(self._sample) - trends.sum(), rest)
        return trends, float(rest)

    @property
    def shares(self) -> Array:
        """Each trend's share of the detrended data's sum of squares."""
        trends, rest = self._squares
        return trends / (trends.sum() + rest)

    @cached_property
    def sizes(self) -> Sizes:
        """The sizes of the three parts of the data."""
        return Sizes(deterministic_squares(self._sample), *self._squares)

    def leading(self, count: int) -> Array:
        """``count`` orthonormal coordinates: :attr:`basis`, then the largest stationary ones."""
        if count <= self.n_trends:
            return self.basis[:, :count]
        rank = self._analysis.rank
        rest = self._analysis.decomposition().patterns(np.eye(rank, min(rank, 2 * count + 8)))
        rest -= self.basis @ (self.basis.T @ rest)
        more = np.linalg.svd(rest, full_matrices=False)[0][:, : min(count, rank) - self.n_trends]
        return np.hstack([self.basis, self._signed(more)])

    @cached_property
    def loadings(self) -> Array:
        """The p x d loadings, in the user's units."""
        return self._sample.space.vectors(self.basis)

    def _scores(self, values: Matrix, coordinates: Array) -> Array:
        """The inner products of rows with these vectors, deterministic terms included."""
        if not coordinates.shape[1]:
            return np.empty((values.shape[0], 0))
        return np.asarray(blocks.product(values, self._sample.space.reader(coordinates)))

    def detrended_scores(self, coordinates: Array) -> tuple[Array, Array]:
        """The sample's scores less their deterministic terms, and those terms' coefficients."""
        self._sample.check_unchanged()
        scores = self._scores(self._sample.values, coordinates)
        regressors = self._sample.terms.regressors
        coefficients = regressors.T @ scores
        return scores - regressors @ coefficients, coefficients

    @cached_property
    def _bridges(self) -> Array:
        """Term x trend: what carries the trends across the outliers, in straight lines."""
        sample = self._sample
        rows, regressors = sample.outlier_rows, sample.terms.regressors
        if not len(rows) or not self.n_trends:
            return np.zeros((regressors.shape[1], self.n_trends))
        known = np.delete(self.detrended_scores(self.basis)[0], rows, axis=0)
        lines = [np.interp(sample.times[rows], np.delete(sample.times, rows), x) for x in known.T]
        return regressors[rows].T @ np.column_stack(lines)

    @cached_property
    def _fit(self) -> tuple[Array, Array]:
        scores, coefficients = self.detrended_scores(self.basis)
        return scores + self._sample.terms.regressors @ self._bridges, coefficients - self._bridges

    @property
    def trends(self) -> Array:
        """T x d; straight lines across outliers."""
        return self._fit[0]

    def transform(self, new_data: Any, start: Any, exog: Any) -> tuple[Array, Labels]:
        """The trends in other rows, and labels for those rows."""
        panel = read_new_rows(new_data, self._sample)
        regressors = regressors_for(panel, self._sample, start, exog)
        trends = self._scores(panel.values, self.basis) - regressors @ self._fit[1]
        return trends, replace(self._sample.labels, time=panel.labels.time)

    def stationary_scores(self, count: int) -> Array:
        """The leading principal components of the stationary part."""
        leading = self.leading(self.n_trends + integer(count, "count", 0))
        return self.detrended_scores(leading[:, self.n_trends :])[0]

    @cached_property
    def _coefficients(self) -> Array:
        self._sample.check_unchanged()
        regressors = self._sample.terms.regressors
        if not regressors.shape[1]:
            return np.empty((self._sample.neqs, 0))
        fit = blocks.transposed_product(self._sample.values, regressors)
        return fit - self.loadings @ self._bridges.T if self._sample.terms.impulses else fit

    def deterministic(self) -> Matrix:
        """T x p: the least-squares fit on the deterministic terms."""
        return outer(self._sample.values, self._sample.terms.regressors, self._coefficients)

    def nonstationary(self) -> Matrix:
        """T x p: the trends times their loadings."""
        return outer(self._sample.values, self.trends, self.loadings)

    def stationary(self) -> Matrix:
        """T x p: the data less the other two parts."""
        over_time = np.hstack([self._sample.terms.regressors, self.trends])
        fitted = outer(
            self._sample.values, over_time, np.hstack([self._coefficients, self.loadings])
        )
        return self._sample.values[:, :] - fitted

    def coint_vectors(self, normalize: Any) -> Array:
        """A p x (p - d) basis of the combinations that remove every trend."""
        space, neqs = self._sample.space.unprojected, self._sample.neqs
        if neqs > MAX_VECTORS_WIDTH:
            raise ValueError(
                f"The cointegrating vectors of {neqs:,} series take {neqs**2 * 8 / 1e9:,.1f} GB; "
                f"the limit is {MAX_VECTORS_WIDTH:,} series. They are all that is orthogonal to "
                "the loadings, and `stationary` is the data's part in them."
            )
        if normalize is not None:
            return self._normalised(space.weighted(self.loadings), normalize)
        trends = space.coordinates(self.loadings)
        complement = np.linalg.qr(trends, mode="complete")[0][:, self.n_trends :]
        if self.n_trends < neqs:
            # Principal axes make the basis unique, whatever the order of the columns.
            decomposition = self._analysis.decomposition()
            spread = decomposition.patterns(np.eye(decomposition.rank))
            spread = complement.T @ space.coordinates(self._sample.space.vectors(spread))
            complement = complement @ np.linalg.eigh(spread @ spread.T)[1]
        vectors = space.vectors(complement, combination=True)
        return vectors * fix_signs(vectors)

    def _normalised(self, constraints: Array, normalize: Any) -> Array:
        """The vectors ``v`` with ``constraints' v = 0`` and an identity in the named rows."""
        labels, neqs = self._sample.labels, self._sample.neqs
        rank = neqs - self.n_trends
        named = named_columns(normalize, labels, rank)
        vectors = np.zeros((neqs, rank))
        vectors[named, np.arange(rank)] = 1.0
        if not self.n_trends or not rank:
            return vectors
        others = np.setdiff1d(np.arange(neqs), named)
        lengths = np.linalg.norm(constraints[others], axis=1, keepdims=True)
        if lengths.min() == 0 or np.linalg.cond(constraints[others] / lengths) > 1e10:
            raise ValueError(refusal(labels, named, others))
        vectors[others] = -np.linalg.solve(constraints[others].T, constraints[named].T)
        return vectors
