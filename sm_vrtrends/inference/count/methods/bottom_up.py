"""Climb from zero trends with the inverse test."""

from ...common.analysis import Analysis
from ...common.settings import FitSettings
from ...rank_tests.caps import given_bound
from ...rank_tests.variance_ratio import check_extractor, climb
from ..record import Count


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands."""
    nobs = analysis.sample.nobs
    spec = settings.test.spec(True, nobs)
    given, rank = given_bound(analysis, spec, settings), analysis.decomposition(spec).rank
    reach = rank if given is None else given
    tests = check_extractor(analysis, spec, climb(analysis, spec, reach, settings.decision(nobs)))
    bound = min(reach, analysis.highest_null(spec))
    if bound == rank - 1:  # rejecting the last null leaves only the rank
        bound = rank if given is None else given
    return Count(analysis, settings, spec, min(tests.n_trends, bound), bound, bottom_up=tests)
