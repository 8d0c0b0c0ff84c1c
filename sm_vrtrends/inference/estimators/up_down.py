"""Top-down, from the bottom-up estimate plus a buffer: the paper's recommendation."""

from ..analysis import Analysis
from ..bounds import climbed_bound
from ..count import Count
from ..rank_tests import descend
from ..settings import FitSettings


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands on the way down."""
    nobs = analysis.sample.nobs
    spec = settings.test.spec(False, nobs)
    bound, bottom_up = climbed_bound(analysis, spec, settings)
    top_down = descend(analysis, spec, bound, settings.decision(nobs))
    return Count(analysis, settings, spec, top_down.n_trends, bound, top_down, bottom_up)
