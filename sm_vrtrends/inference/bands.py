"""Standard errors of the loadings, by dynamic OLS of every series on the estimated trends."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from ..core import blocks
from ..data.geometry.space import Space
from ..data.sample import Sample
from .estimates import Estimates
from .regression import Columns, RegressionSettings, describe, interval, normal_score, regress


@dataclass(frozen=True, eq=False)
class _Product:
    """``left @ right'``, of which only some columns exist at a time."""

    left: Array
    right: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.left), len(self.right)

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        return self.left[key[0]] @ self.right[key[1]].T


class Bands(NamedTuple):
    """Pointwise intervals, and how they were made."""

    bounds: Array  # series x trend x bound
    facts: dict[str, Any]


def loading_bands(
    sample: Sample, estimates: Estimates, alpha: Any, settings: RegressionSettings
) -> Bands:
    """Intervals around the slopes of the data on the trends.

    The slopes estimate the true loadings whose coordinates on the estimated ones are ``I``.

    That is because the trends are those coordinates of the data, and so explain them exactly.
    With a ``basis``, the data are first projected on it, as the loadings are.
    """
    normal_score(alpha)
    if not estimates.n_trends:
        return Bands(np.empty((sample.neqs, 0, 2)), {"alpha": alpha})
    if estimates.n_trends == sample.dimension:  # they span everything, so nothing is estimated
        return Bands(estimates.loadings[..., None].repeat(2, axis=-1), {"alpha": alpha})
    if sample.space.basis is None:
        columns = Columns(blocks.aligned(sample.values, 1), sample.residuals(Space()).floor)
    else:
        residuals, identity = sample.residuals(), np.eye(sample.dimension)
        curves = sample.space.vectors(identity)
        columns = Columns(
            _Product(residuals.times(identity), curves), abs(curves) @ residuals.floor
        )
    regression = regress(columns, estimates.trends, sample.terms, settings)
    facts = describe(regression) | {"alpha": alpha, "notes": " ".join(regression.regressors.notes)}
    return Bands(interval(regression.slopes, regression.bse, alpha), facts)
