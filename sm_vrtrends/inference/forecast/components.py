"""The detrended data as principal scores, and the way back from scores to the user's columns."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._notes import detail
from ..._pickles import stored
from ..._typing import Array
from ...core import blocks
from ...core.decomposition import Decomposition, decompose
from ...data.detrending.residuals import Recipe
from ...data.sample import Sample, check_short_side
from ..common.analysis import Analysis

#: Rescaling more plain series than this would cost a second decomposition of large data.
MOST_RESCALED = 2_000

_ALL = slice(None)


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
            "most shape the model. Unless they share their units, pass standardize=True."
        )
    elif plain:
        space = space.standardized(sample.step_sizes())
    if space is sample.space:
        return analysis.decomposition(), notes
    return decompose(sample.residuals(space)), notes


@stored
@dataclass(frozen=True, eq=False)
class Components:
    """The detrended data are ``(series * lengths) @ loadings'``, in the user's units.

    The loadings are as large as wide data, so they exist only for a block of columns at a time.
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

    def map_columns(self, func: Callable[[Array, Array, Array, slice], Array]) -> Array:
        """Stack ``func(origin, coefficients, projections, span)`` over blocks of columns.

        A block is ``origin + regressors @ coefficients + series @ projections``, and ``func``
        returns one row for each of its columns.
        """
        sample, series = self.sample, self.series
        sample.check_unchanged()
        values, regressors = sample.values, sample.terms.regressors
        origin = sample.probe.first * (sample.terms.det_order >= 0)
        recipe = Recipe(regressors, origin)
        # Rounding leaves a trace of the terms in the smallest components.
        both = np.hstack([regressors, series - regressors @ (regressors.T @ series)])

        def finish(products: Array, span: slice) -> Array:
            coefficients, projections = np.vsplit(products, [regressors.shape[1]])
            return func(origin[span], coefficients, projections, span)

        if blocks.long_axis(values) == 1:
            return blocks.block_stack(
                blocks.aligned(values, 1),
                1,
                lambda block, span: finish(both.T @ recipe.centred(block, span), span),
            )
        products = blocks.block_sum(
            blocks.aligned(values, 0),
            0,
            lambda block, span: both[span].T @ recipe.centred(block, _ALL),
        )
        return finish(products, _ALL)

    def to_columns(self, scores: Array) -> Array:
        """The changes in the p columns that go with each row of changes in the scores."""
        weights = scores / self.lengths
        if len(weights) < len(self.lengths):  # cheaper than forming the loadings
            narrow = replace(self, series=self.series @ weights.T)
            return narrow.map_columns(lambda _, __, changes, ___: changes.T).T
        return self.map_columns(lambda _, __, projections, ___: (weights @ projections).T).T
