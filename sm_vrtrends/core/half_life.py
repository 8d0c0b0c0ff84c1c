"""The half-life of a deviation."""

import numpy as np
from numpy.typing import ArrayLike

from .._typing import Array


def half_life(root: ArrayLike) -> Array:
    """``log(1 / 2) / log(root)``: the observations in which an AR(1) deviation halves.

    It never falls as the root rises: it is 0 for a root of 0 or less, where a deviation is
    gone within one step, and infinite from 1 on. NaN stays NaN.
    """
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(2) / abs(np.log(np.clip(np.asarray(root, dtype=float), 0, 1))))
