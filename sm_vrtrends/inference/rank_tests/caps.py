"""The most trends that a fit or a table considers, and the check that there are any."""

from typing import Any

from ..._checks import integer
from ..._options import option
from ...exceptions import collected
from ..common.analysis import Analysis
from ..common.settings import FitSettings, TestSettings, TestSpec
from .rows import Decision
from .table import RankTable
from .variance_ratio import CROWDED, check_scale, climb, is_crowded, table, with_plain_extractor

#: Up to this many series, a table has a row for every rank, as Johansen's does.
FULL_TABLE = 12

# One null at a time is too slow beyond this, and the inverse test too weak.
_MOST_STEPS = 40


def _upper_bound_tests(
    analysis: Analysis, spec: TestSpec, highest: int, decision: Decision
) -> RankTable:
    """The bottom-up tests that set the start of a later stage.

    In crowded data they can reject nearly every null, and top-down tests have no power
    that far up. There they are redone with the plain extractor.
    """
    runaway = min(analysis.sample.nobs // 15, CROWDED)
    if highest > runaway and analysis.decomposition(spec).rank > CROWDED:
        with collected():
            first = climb(analysis, spec, runaway, decision)
        if first.all_rejected and is_crowded(analysis, spec, first):
            note = (
                f"The bottom-up stage uses {option('bw_extractor', 0)}: with so many directions of "
                f"similar noise, the default extractor finds some that look like trends."
            )
            return climb(analysis, with_plain_extractor(spec), highest, decision).with_notes(
                (note,)
            )
    return climb(analysis, spec, highest, decision)


def parse_max_trends(analysis: Analysis, spec: TestSpec, max_trends: Any) -> int:
    """The user's ``max_trends``, which cannot exceed the rank."""
    max_trends = integer(max_trends, "max_trends", 1 - spec.inverse)
    rank = analysis.decomposition(spec).rank
    if max_trends > rank:
        why = "number of series" if rank == analysis.sample.neqs else "numerical rank of the data"
        raise ValueError(
            f"{option('max_trends')} must be at most {rank}, the {why}; got {max_trends}."
        )
    return max_trends


def _search(analysis: Analysis, spec: TestSpec, low: int, decision: Decision) -> int:
    """A null that stands while the next is rejected, or else the highest; ``low`` stands."""
    highest, high = analysis.highest_null(spec), None
    while low < (highest if high is None else high - 1):
        null = min(low * 3 // 2, highest) if high is None else (low + high) // 2
        low, high = (low, null) if analysis.row(spec, null).rejects(decision) else (null, high)
    return low


def climbed_bound(
    analysis: Analysis, spec: TestSpec, settings: FitSettings
) -> tuple[int, RankTable]:
    """The bottom-up estimate plus the buffer, and the tests behind it."""
    nobs, companion = analysis.sample.nobs, settings.test.companion()
    inverse, decision = (
        spec if spec.inverse else companion.spec(True, nobs),
        settings.decision(nobs),
    )
    analysis.decomposition(inverse)  # its first pass over the data serves these tests too
    given = given_bound(analysis, spec, settings)
    tests = _upper_bound_tests(analysis, inverse, given or _MOST_STEPS, decision)
    highest = analysis.highest_null(spec)
    bound = max(min(tests.n_trends + settings.buffer, given or highest, highest), 1)
    if given or tests.n_trends <= _MOST_STEPS or bound == highest:
        return bound, tests
    plain = companion.spec(False, nobs)
    if analysis.row(plain, bound).rejects(decision):
        return bound, tests
    note = (
        f"The bottom-up stage ran out at {_MOST_STEPS} trends, so VR(2,1) tests in growing steps "
        "found where to start."
    )
    bound = _search(analysis, plain, bound, decision) + max(settings.buffer, 1)
    return min(bound, highest), tests.with_notes((note,))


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
    if analysis.sample.dimension <= FULL_TABLE:
        return analysis.decomposition(spec).rank, None
    return climbed_bound(analysis, spec, settings)


def zero_trends_test(analysis: Analysis, settings: FitSettings) -> RankTable:
    """The inverse test of no trend at all."""
    nobs = analysis.sample.nobs
    return table(analysis, settings.test.companion().spec(True, nobs), [0], settings.decision(nobs))


def table_bound(
    analysis: Analysis, spec: TestSpec, test: TestSettings, decision: Decision, max_trends: Any
) -> int:
    """The highest null of a table that the user asked for."""
    if max_trends is None:
        return starting_bound(analysis, spec, FitSettings("top-down", *decision, test=test))[0]
    return parse_max_trends(analysis, spec, max_trends)


def rank_tests(
    analysis: Analysis,
    inverse: bool,
    max_trends: Any,
    decision: Decision,
    settings: TestSettings,
) -> RankTable:
    """The whole table of ``coint_vr`` or ``coint_inverse_vr``."""
    spec = settings.spec(inverse, analysis.sample.nobs)
    bound = table_bound(analysis, spec, settings, decision, max_trends)
    nulls = range(min(bound, analysis.rank - 1) + 1) if inverse else range(bound, 0, -1)
    result = table(analysis, spec, nulls, decision)
    return result.with_notes(check_scale(analysis, analysis.size(spec, min(nulls))))
