"""How large the parts of the data are, and the data's mean and drift."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...core import blocks
from ...data.sample import Sample


class Sizes(NamedTuple):
    """Sums of squares over time, in the data's inner product.

    Least squares makes the first part orthogonal to the others over time, and the loadings make
    the others orthogonal at each date. So they add up, whichever subspace was estimated.
    """

    deterministic: float  # about the mean, if the terms have a constant
    trends: Array
    stationary: float

    @property
    def detrended(self) -> float:
        """That of the data less their deterministic terms."""
        return float(self.trends.sum()) + self.stationary

    @property
    def total(self) -> float:
        """That of all three parts."""
        return self.deterministic + self.detrended


def deterministic_squares(sample: Sample) -> float:
    """The size of the fitted terms, less the mean if they have a constant."""
    terms = sample.terms
    if terms.is_constant:
        return 0.0
    sample.check_unchanged()
    moving = terms.regressors
    if terms.det_order >= 0:
        # The first column of the rotation is the constant's direction.
        moving = moving @ np.linalg.qr(moving.sum(axis=0)[:, None], mode="complete")[0][:, 1:]
    coefficients = blocks.transposed_product(sample.values, moving)
    return float((sample.space.unprojected.coordinates(coefficients) ** 2).sum())


def unprojected_squares(sample: Sample) -> float:
    """The size of the detrended data, with whatever a basis leaves out."""
    residuals = sample.residuals(sample.space.unprojected)
    over = residuals.over_columns if blocks.long_axis(sample.values) else residuals.over_rows
    return float(over(lambda block, _: np.einsum("ij,ij->", block, block)))


def root_mean_square(squares: float, sample: Sample) -> float | None:
    """A size as a typical value at one date and point; None if the columns are coefficients."""
    root = sample.space.root
    if root is not None and root.ndim > 1:
        return None
    weight = sample.neqs if root is None else root @ root
    return float(np.sqrt(squares / (sample.nobs * weight)))


def mean_and_drift(sample: Sample) -> tuple[Array, Array | None]:
    """Each column's mean, and the average step per period of any fitted time trend."""
    sample.check_unchanged()
    terms, weights = sample.terms, [np.full(sample.nobs, 1 / sample.nobs)]
    if terms.det_order > 0:
        powers, last = np.arange(terms.det_order + 1), float(sample.times[-1] + 1)
        steps = (last**powers - 1) / (last - 1)
        weights.append(terms.regressors @ (steps @ terms.named()[1][powers]))
    mean, *drift = blocks.transposed_product(sample.values, np.column_stack(weights)).T
    return mean, drift[0] if drift else None
