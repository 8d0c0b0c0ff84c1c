"""Top-down, from the bottom-up estimate plus a buffer: the paper's recommendation."""

from ...common.analysis import Analysis
from ...common.settings import FitSettings
from ...rank_tests.caps import climbed_bound
from ...rank_tests.variance_ratio import descend
from ..record import Count


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands on the way down."""
    nobs = analysis.sample.nobs
    spec = settings.test.spec(False, nobs)
    bound, bottom_up = climbed_bound(analysis, spec, settings)
    top_down = descend(analysis, spec, bound, settings.decision(nobs))
    return Count(analysis, settings, spec, top_down.n_trends, bound, top_down, bottom_up)
