"""Top-down, from the bottom-up estimate plus a buffer: the paper's recommendation."""

from ...distributions.tables import MAX_TRENDS
from ..analysis import Analysis
from ..bounds import given_bound
from ..count import Count
from ..rank_tests import table, upper_bound_tests
from ..settings import FitSettings


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands on the way down."""
    nobs = analysis.sample.nobs
    spec, inverse = settings.test.spec(False, nobs), settings.test.companion().spec(True, nobs)
    rank, decision = analysis.decomposition(inverse).rank, settings.decision(nobs)
    given = given_bound(analysis, spec, settings)
    bottom_up = upper_bound_tests(analysis, inverse, given or min(rank, MAX_TRENDS), decision)
    bound = min(bottom_up.n_trends + settings.buffer, given or rank, analysis.highest_null(spec))
    bound = max(bound, 1)
    top_down = table(analysis, spec, range(bound, 0, -1), decision)
    return Count(analysis, settings, spec, top_down.n_trends, bound, top_down, bottom_up)
