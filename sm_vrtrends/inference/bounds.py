"""The most trends that a fit considers, and the check that there are any."""

from .analysis import Analysis
from .rank_table import RankTable
from .rank_tests import default_bound, parse_max_trends, table
from .settings import FitSettings, TestSpec


def given_bound(analysis: Analysis, spec: TestSpec, settings: FitSettings) -> int | None:
    """The user's ``max_trends``, if the sample can test that many."""
    if settings.max_trends is None:
        return None
    bound = parse_max_trends(analysis, spec, settings.max_trends)
    analysis.check(spec, min(bound, analysis.rank - spec.inverse))
    return bound


def starting_bound(
    analysis: Analysis, spec: TestSpec, settings: FitSettings
) -> tuple[int, RankTable | None]:
    """That, or else the default with the bottom-up tests that it took."""
    if (bound := given_bound(analysis, spec, settings)) is not None:
        return bound, None
    decision = settings.decision(analysis.sample.nobs)
    return default_bound(analysis, spec, settings.test, decision, settings.buffer)


def zero_trends_test(analysis: Analysis, settings: FitSettings) -> RankTable:
    """The inverse test of no trend at all."""
    nobs = analysis.sample.nobs
    return table(analysis, settings.test.companion().spec(True, nobs), [0], settings.decision(nobs))
