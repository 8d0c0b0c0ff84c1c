"""Li, Robinson and Shang's largest drop in the eigenvalues of the variance."""

import numpy as np

from ...._options import option
from ...._typing import Array
from ....core.kernels import PLAIN
from ....core.ratios import lrs_estimate, lrs_ratios
from ...common.analysis import Analysis
from ...common.settings import BANDWIDTHS, FitSettings, TestSpec
from ...rank_tests.caps import parse_max_trends, starting_bound, zero_trends_test
from ..record import Count, Criteria


def variance_ratios(analysis: Analysis, bound: int) -> Array:
    """``kappa_{j+1} / kappa_j`` for ``j`` up to ``bound``; past the rank, ``kappa`` is zero."""
    kappa = np.zeros(min(bound + 1, analysis.sample.dimension))
    known = analysis.decomposition().eigenvalues(PLAIN)[: len(kappa)]
    kappa[: len(known)] = known
    return lrs_ratios(kappa)


def highest_null(analysis: Analysis, spec: TestSpec) -> int:
    """The highest ``max_trends``: no null is tested."""
    return analysis.rank


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """It cannot be 0, so the inverse test of zero trends goes with it."""
    settings.test.refuse(("n_boot", "rng", "orders", *BANDWIDTHS), option("method", "lrs"))
    spec = settings.test.spec(False, analysis.sample.nobs)
    if settings.max_trends is None:
        bound, bottom_up = starting_bound(analysis, spec, settings)
    else:  # it tests no null, so the sample's length sets no limit
        bound, bottom_up = parse_max_trends(analysis, spec, settings.max_trends), None
    bottom_up = bottom_up or zero_trends_test(analysis, settings)
    ratios = variance_ratios(analysis, bound)
    criteria = Criteria.of_ratios("lrs", ratios.tolist())
    return Count(analysis, settings, spec, lrs_estimate(ratios), bound, None, bottom_up, criteria)
