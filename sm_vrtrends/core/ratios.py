"""Estimators of the number of trends from ratios of neighbouring eigenvalues."""

import numpy as np

from .._typing import Array

#: Li, Robinson and Shang count a variance eigenvalue as zero below this share of the largest.
LRS_THRESHOLD = 1e-4


def growth_ratios(eigenvalues: Array) -> Array:
    """``mu_{j+1} / mu_j`` for ascending ``mu``; the estimate is where it is largest."""
    return eigenvalues[1:] / eigenvalues[:-1]


def lrs_ratios(eigenvalues: Array) -> Array:
    """``kappa_{j+1} / kappa_j`` for descending ``kappa``, with ``0 / 0 = 1``; smallest wins."""
    kappa = np.where(eigenvalues < LRS_THRESHOLD * eigenvalues[0], 0.0, eigenvalues)
    return np.divide(kappa[1:], kappa[:-1], out=np.ones(len(kappa) - 1), where=kappa[:-1] > 0)


def growth_estimate(ratios: Array) -> int:
    """The ``j`` of the largest ratio; 1 if there is no ratio, as with one series."""
    return int(ratios.argmax()) + 1 if len(ratios) else 1


def lrs_estimate(ratios: Array) -> int:
    """The ``j`` of the smallest ratio; 1 if there is no ratio."""
    return growth_estimate(-ratios)
