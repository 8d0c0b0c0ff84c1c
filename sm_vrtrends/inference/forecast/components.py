"""The detrended data as principal scores, and the way back from scores to the user's columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._notes import detail
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...core import blocks
from ...core.decomposition import Decomposition, decompose
from ...data.sample import Sample, check_short_side
from ..common.analysis import Analysis

#: Rescaling more plain series than this would cost a second decomposition of large data.
MOST_RESCALED = 2_000


def _decomposition(analysis: Analysis) -> tuple[Decomposition, list[str]]:
    """The fit's own, unless it leaves out a part of the data or depends on arbitrary units."""
    sample, notes = analysis.sample, []
    space = sample.space
    if space.basis is not None:
        check_short_side(sample.nobs, sample.neqs, "A forecast covers the data outside the basis. ")
        space = space.unprojected
        notes.append(
            detail("The basis served the count. The forecast also covers what lies outside it.")
        )
    plain = space.root is None and space.scale is None and not sample.labels.is_field
    if plain and sample.neqs > MOST_RESCALED:
        notes.append(
            f"Over {MOST_RESCALED:,} series are forecast in their own units, so those that move "
            f"most shape the model. Unless they share their units, pass "
            f"{option('standardize', True)}."
        )
    elif plain:
        space = space.standardized(sample.step_sizes())
    if space is sample.space:
        return analysis.decomposition(), notes
    return decompose(sample.residuals(space)), notes


@stored
@dataclass(frozen=True, eq=False)
class Components:
    """The detrended data are ``(series * lengths) @ loadings``, in the user's units.

    The loadings are as large as wide data, so they are not kept.
    """

    sample: Sample
    series: Array  # T x n, orthonormal
    lengths: Array
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, analysis: Analysis) -> "Components":
        """All principal components, the largest first."""
        analysis.sample.check_unchanged()
        decomposition, notes = _decomposition(analysis)
        series = decomposition.series(np.eye(decomposition.rank))
        # The solver's signs are arbitrary, and would show in the paths of a given seed.
        series = series * np.where(series[-1] < 0, -1.0, 1.0)
        return cls(analysis.sample, series, decomposition.singular_values, tuple(notes))

    @property
    def scores(self) -> Array:
        """T x n."""
        return self.series * self.lengths

    @cached_property
    def _reader(self) -> Array:
        """The series, less the trace of the terms that rounding leaves in the smallest."""
        regressors = self.sample.terms.regressors
        return self.series - regressors @ (regressors.T @ self.series)

    @cached_property
    def _origin(self) -> Array:
        """A row to subtract first, so that constants stay exact and levels cost no digits."""
        return self.sample.probe.first * (self.sample.terms.det_order >= 0)

    def _over(self, axis: int, func: Callable[[Array, slice], Array]) -> Array:
        """Sum ``func`` over centred blocks of rows, or stack it over those of columns."""
        self.sample.check_unchanged()
        values, origin = blocks.aligned(self.sample.values, axis), self._origin
        if axis == 1:
            return blocks.block_stack(values, 1, lambda x, span: func(x - origin[span], span))
        return blocks.block_sum(values, 0, lambda x, span: func(x - origin, span))

    def _products(self, series: Array) -> Array:
        """``series' @ (data - origin)``."""
        if blocks.long_axis(self.sample.values) == 1:
            return self._over(1, lambda block, _: block.T @ series).T
        return self._over(0, lambda block, span: series[span].T @ block)

    def loadings(self) -> Array:
        """The columns that go with a unit of each score: n x p."""
        return self._products(self._reader / self.lengths)

    def to_columns(self, scores: Array) -> Array:
        """The changes in the p columns that go with each row of changes in the scores."""
        if len(scores) < len(self.lengths):  # cheaper than forming the loadings
            return self._products(self._reader @ (scores / self.lengths).T)
        return scores @ self.loadings()

    def moments(
        self, terms: Array, scores: Array, variances: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """The columns at these terms and scores, and their variances, in one pass.

        ``variances`` takes some columns' coefficients on ``series``, and may overwrite them.
        """
        sample, steps = self.sample, len(scores)
        regressors, reader = sample.terms.regressors, self._reader
        ahead = regressors @ terms.T + reader @ (scores / self.lengths).T
        if sample.neqs <= sample.nobs or sample.nobs * sample.neqs <= blocks.SMALL:
            means, loadings = np.vsplit(self._products(np.hstack([ahead, reader])), [steps])
            return self._origin + means, variances(loadings)
        # The loadings take twice a fit's arithmetic. Single precision halves the time, and leaves
        # the variances five or six digits. The means keep all of theirs.
        single = np.ascontiguousarray(reader.T, dtype=np.float32)
        units = np.where(sample.probe.size > 0, sample.probe.size, 1.0)
        varying = None if sample.terms.is_constant else regressors

        def of_block(block: Array, span: slice) -> Array:
            means = ahead.T @ block
            if varying is not None:
                block -= varying @ (varying.T @ block)
            scaled = np.divide(block, units[span], out=np.empty_like(block, dtype=np.float32))
            return np.vstack([means, variances(single @ scaled) * units[span] ** 2]).T

        means, spreads = np.vsplit(self._over(1, of_block).T, [steps])
        return self._origin + means, spreads
