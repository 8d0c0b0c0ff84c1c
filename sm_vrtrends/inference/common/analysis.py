"""One sample's decomposition, and every single test that is served from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...core.decomposition import Decomposition, decompose
from ...core.eigenproblem import Eigenproblems, Orders, tested_eigenvalues
from ...core.kernels import DEFINITE_KERNEL, PLAIN, Window, andrews_bandwidth
from ...core.tuning import ANDREWS, Tuning
from ...core.variance import long_run_variance
from ...data.detrending.residuals import Residuals
from ...data.sample import Sample, clean_panel, make_sample
from ...data.settings import DataSettings
from ...distributions.bootstraps.top_down import bootstrap
from ...distributions.laws import Law
from ...distributions.operators import Design
from ...distributions.quantiles import Distribution
from ...distributions.tables import MAX_SIZE, MAX_TRENDS, check_size, distributions, is_shipped
from ..rank_tests.rows import Row
from .collinearity import describe_rank
from .settings import TestSpec

_FIRST_WIDTH = 6


@stored
class Projection(NamedTuple):
    """Analyse the data's part in a subspace ("onto"), or what it leaves ("without")."""

    kind: Literal["onto", "without"]
    vectors: Array  # orthonormal coordinates


class Solution(NamedTuple):
    """One eigenproblem of dimension K."""

    eigenvalues: Array  # n_T mu, ascending
    tuning: Tuning  # as it was used


def fix_signs(vectors: Array) -> Array:
    """The sign by which to multiply each column so that its largest entry is positive."""
    return np.where(vectors.max(axis=0) >= -vectors.min(axis=0), 1.0, -1.0)


@stored
@dataclass(eq=False)
class Analysis:
    """The tests on one sample. Work is done on first use and kept, but never pickled."""

    sample: Sample
    projection: Projection | None = None

    def __post_init__(self) -> None:
        self.rough = False  # see `distributions`
        self._decomposition: Decomposition | None = None
        self._solutions: dict[tuple[TestSpec, int], Solution] = {}
        self._problems: dict[tuple[Window, Orders], Eigenproblems] = {}

    @cached_property
    def residuals(self) -> Residuals:
        """The series that are tested."""
        residuals = self.sample.residuals()
        if self.projection is None:
            return residuals
        kind, vectors = self.projection
        return residuals.onto(vectors) if kind == "onto" else residuals.without(vectors)

    def roughly(self) -> "Analysis":
        """The same analysis and its work so far, with rough simulated critical values."""
        twin = Analysis(self.sample, self.projection)
        vars(twin).update(vars(self), rough=True)
        return twin

    def decomposition(self, first: TestSpec | None = None) -> Decomposition:
        """The decomposition; naming the first test saves large data a pass."""
        if self._decomposition is None:
            expected = PLAIN if first is None else first.tuning.extractor_window
            self._decomposition = decompose(self.residuals, expected)
        if not self._decomposition.rank and self.projection is None:
            raise ValueError(
                f"Nothing is left of the data once the deterministic terms "
                f"({self.sample.terms.describe()}) are removed, so there is nothing to test."
            )
        return self._decomposition

    @property
    def rank(self) -> int:
        """The numerical rank."""
        return self.decomposition().rank

    @property
    def subspace_dimension(self) -> int:
        """The dimension of the subspace that was projected on, or 0."""
        return 0 if self.projection is None else int(self.projection.vectors.shape[1])

    @property
    def neqs(self) -> int:
        """The dimension of the series that are tested."""
        if self.projection is not None and self.projection.kind == "onto":
            return self.subspace_dimension
        return self.sample.neqs - self.subspace_dimension

    @property
    def is_curves(self) -> bool:
        """Whether the columns are points of a curve, or its coefficients."""
        return self.sample.space.grid is not None or not self.sample.space.is_diagonal

    def rank_notes(self) -> list[str]:
        """What a summary says of exact relations in the data."""
        return [] if self.projection else describe_rank(self.sample, self.decomposition())

    @cached_property
    def largest_size(self) -> int:
        """The largest K that the sample supports: two free observations per dimension."""
        return self.residuals.max_rank // 2

    def size(self, spec: TestSpec, null_trends: int) -> int:
        """K, the dimension of the extractor."""
        rank = self.decomposition(spec).rank
        return rank if spec.slack is None else min(null_trends + spec.slack, rank)

    def highest_null(self, spec: TestSpec) -> int:
        """The largest number of trends that can be tested."""
        rank = self.decomposition(spec).rank
        shipped = rank > MAX_SIZE and is_shipped(self.law(spec, 1, 1 + (spec.slack or 1)))
        largest = min(self.largest_size, MAX_TRENDS if shipped and not spec.n_boot else MAX_SIZE)
        if rank <= largest or spec.slack is None:
            return rank - spec.inverse
        return max(largest - spec.slack, 1 - spec.inverse)

    def check(self, spec: TestSpec, null_trends: int) -> int:
        """K, if the sample is long enough for it."""
        size = self.size(spec, null_trends)
        if size > self.largest_size:
            nobs = self.sample.nobs
            raise ValueError(
                f"Too few observations: testing {null_trends} trends with K={size} needs at least "
                f"{2 * size + nobs - self.residuals.max_rank}, and the data have {nobs}. "
                f"Lower {option('max_trends')} or slack."
            )
        return size

    def _eigenproblems(self, lags: Window, orders: Orders, size: int) -> Eigenproblems:
        known = self._problems.get((lags, orders))
        if known is None or known.width < size:
            # Bottom-up tests ask for one more dimension at a time: grow in larger steps.
            width = max(size, _FIRST_WIDTH if known is None else 2 * known.width)
            width = min(width, self.rank, self.largest_size)
            scores = self.decomposition().extract(lags, width).scores
            known = self._problems[lags, orders] = Eigenproblems(scores[:, :width], orders)
        return known

    def solve(self, spec: TestSpec, size: int) -> Solution:
        """The eigenproblem of dimension ``size``; redone with Parzen's kernel if indefinite."""
        known = self._solutions.get((spec, size))
        if known is None:
            known = self._solutions[spec, size] = self._solve(spec, size)
        return known

    def separated(self, lags: Window, size: int) -> Array:
        """The extractor's scores, mixed into VR(2,1)'s eigenvectors: most persistent first."""
        vectors = self._eigenproblems(lags, (2, 1), size).eigenvectors(size, PLAIN, PLAIN)
        return self.decomposition().extract(lags, size).scores[:, :size] @ vectors

    def _andrews_series(self, spec: TestSpec, size: int) -> Array:
        """The differenced scores; if no null extracts, ones that no mixing can change."""
        lags, broken = spec.tuning.extractor_window, list(self.sample.terms.broken)
        if self.size(spec, 1 - spec.inverse) == self.rank:
            differences = np.delete(np.diff(self.separated(lags, size), axis=0), broken, axis=0)
            return differences / np.maximum(np.linalg.norm(differences, axis=0), 1e-8)
        scores, upper, _ = self.decomposition().extract(lags, size)
        return np.delete(np.diff(scores[:, :size], axis=0), broken, axis=0) @ upper[:size, :size]

    def _solve(self, spec: TestSpec, size: int) -> Solution:
        tuning = spec.tuning
        lags = tuning.extractor_window
        problems = self._eigenproblems(lags, spec.orders, size)
        if tuning.right == ANDREWS:
            differences = self._andrews_series(spec, size)
            tuning = tuning._replace(right=int(andrews_bandwidth(differences, tuning.kernel)))
        left, right = tuning.windows
        if problems.definite_size(left, right) >= size:
            return Solution(problems.eigenvalues(size, left, right, spec.inverse), tuning)
        if tuning.kernel != DEFINITE_KERNEL and (left, right) != (PLAIN, PLAIN):
            definite = spec.tuning._replace(kernel=DEFINITE_KERNEL)
            return self.solve(spec._replace(tuning=definite), size)
        raise ValueError(
            f"With {option('orders', spec.orders)} and K={size}, a variance matrix is singular. "
            "Either a combination of the series is an exact constant or trend (raise "
            f"{option('det_order')}), or the orders are too high for this K (lower orders or "
            f"{option('max_trends')})."
        )

    def persistent_first(self, spec: TestSpec, size: int) -> Array:
        """The eigenvectors' series as coordinates in ``U``, most persistent first."""
        tuning = self.solve(spec, size).tuning
        problems = self._eigenproblems(tuning.extractor_window, spec.orders, size)
        coordinates = self.decomposition().extract(tuning.extractor_window, size).coordinates
        return coordinates[:, :size] @ problems.eigenvectors(size, *tuning.windows)

    def combinations(self, coordinates: Array) -> Array:
        """Vectors in the user's units that make these series, scaled to unit variance."""
        self.sample.check_unchanged()
        scale = self.sample.nobs**0.5 / np.linalg.norm(coordinates, axis=0)
        vectors = self.decomposition().vectors(coordinates * scale)
        if self.projection is not None:
            kind, basis = self.projection
            vectors = basis @ vectors if kind == "onto" else vectors - basis @ (basis.T @ vectors)
        vectors = self.sample.space.vectors(vectors, combination=True)
        return vectors * fix_signs(vectors)

    def eigenvectors(self, spec: TestSpec, size: int) -> Array:
        """The eigenvectors in the user's units, most stationary first."""
        return self.combinations(self.persistent_first(spec, size)[:, ::-1])

    @cached_property
    def _design(self) -> Design:
        return Design.of(self.sample.terms.regressors)

    def law(self, spec: TestSpec, null_trends: int, size: int) -> Law:
        """The null distribution of one test."""
        terms = self.sample.terms
        own = terms.is_custom or isinstance(spec.orders[0], float)
        law = Law(
            "inverse" if spec.inverse else "vr",
            null_trends,
            terms.det_order,
            spec.orders,
            size - null_trends if spec.inverse else 0,
            self._design if own else None,
        )
        check_size(law)
        return law

    def _distributions(
        self, spec: TestSpec, law: Law, size: int, tuning: Tuning
    ) -> tuple[Distribution, ...]:
        regressors = self.sample.terms.regressors
        if spec.n_boot:
            scores = self.separated(tuning.extractor_window, size)
            # Each null has its own stream, so that a row does not depend on max_trends.
            rng = np.random.default_rng([spec.seed, law.n_trends])
            return bootstrap(
                scores, regressors, law.n_trends, spec.orders, tuning, spec.n_boot, rng
            )
        curves = distributions(law, True) if self.rough else distributions(law)
        if spec.inverse and (law.design is not None or self.sample.terms.seasons):
            # Each regressor takes part of the long-run variance, by which this test divides.
            # Under white noise, this share of it is left on average.
            lost = np.trace(long_run_variance(regressors, tuning.windows[1])) / len(regressors)
            left = max(1 - lost, 1 / len(regressors))
            # Seasonal dummies also take a share of the partial sums, which a limit law ignores.
            cycles = len(regressors) / max(self.sample.terms.seasons, 1)
            kept = 1 - cycles**-2 if law.design is None and spec.orders[0] == 2 else 1.0
            return tuple(curve.scaled(kept / left) for curve in curves)
        return curves

    def row(self, spec: TestSpec, null_trends: int) -> Row:
        """The test of ``null_trends`` trends."""
        size = self.check(spec, null_trends)
        law = self.law(spec, null_trends, size)
        solution = self.solve(spec, size)
        tested = tested_eigenvalues(solution.eigenvalues, null_trends, spec.inverse).tolist()
        nulls = self._distributions(spec, law, size, solution.tuning)
        statistics = sum(tested), max(tested)
        return Row(null_trends, size, statistics, nulls, solution.eigenvalues, solution.tuning)


def analyse(endog: Any, settings: DataSettings) -> Analysis:
    """The analysis of a user's data."""
    return Analysis(make_sample(*clean_panel(endog, settings), settings))
