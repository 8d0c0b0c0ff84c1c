"""Test ``max_trends``, then one fewer, and so on."""

from ...common.analysis import Analysis
from ...common.settings import FitSettings
from ...rank_tests.caps import starting_bound
from ...rank_tests.variance_ratio import descend
from ..record import Count


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands."""
    nobs = analysis.sample.nobs
    spec = settings.test.spec(False, nobs)
    bound, bottom_up = starting_bound(analysis, spec, settings)
    top_down = descend(analysis, spec, bound, settings.decision(nobs))
    return Count(analysis, settings, spec, top_down.n_trends, bound, top_down, bottom_up)
