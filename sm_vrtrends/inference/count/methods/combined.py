"""Top-down with a fractional variance ratio and Johansen's test, calibrated together."""

from ...._checks import listing
from ...._notes import detail, doubt, warned
from ...._typing import Signif
from ....core.four_statistics import ORDER
from ....distributions.tables import MAX_SIZE
from ....exceptions import MaxTrendsWarning, collected
from ...common.analysis import Analysis
from ...common.settings import (
    BANDWIDTHS,
    DEFAULT_BUFFER,
    DEFAULT_SLACK,
    FitSettings,
    TestSettings,
    TestSpec,
)
from ...rank_tests.caps import parse_max_trends
from ...rank_tests.combined import (
    MAX_SECONDS,
    combined_table,
    expected_seconds,
    highest_null,
    largest_size,
)
from ...rank_tests.table import RankTable
from ..record import Count
from . import up_down

DEFAULT_BOOT = 499
#: Up to this many dimensions, every test keeps them all.
FEW_SERIES = 6
_MARGIN = 2
_MANY_TRENDS, _ROWS_PER_SCORE = 8, 10


def combined_spec(analysis: Analysis, test: TestSettings) -> TestSpec:
    """The test's settings, with the defaults filled in."""
    test.refuse(("orders", "kernel", *BANDWIDTHS), "method='combined', which tunes itself")
    few = analysis.rank <= min(FEW_SERIES, largest_size(analysis))
    slack = "all" if few and test.slack is None else test.slack
    filled = TestSettings((ORDER, 1), slack, n_boot=test.n_boot or DEFAULT_BOOT, rng=test.rng or 0)
    return filled.spec(False, analysis.sample.nobs)


def _first_null(rank: int, up_down_count: int) -> int:
    return rank if rank <= FEW_SERIES else min(up_down_count + _MARGIN, rank)


def _start(analysis: Analysis, spec: TestSpec, signif: Signif) -> tuple[int, str, Count | None]:
    """The first null, why it is that unless it is the rank, and the up-down fit if it took one."""
    start, why, paper = analysis.rank, "", None
    if start > FEW_SERIES:
        # Its warnings are about tests that decide nothing here.
        with collected():
            paper = up_down.estimate(analysis, FitSettings(signif=signif))
        if paper.n_trends > MAX_SIZE:
            raise ValueError(
                f"The up-down count is {paper.n_trends}, and the combined test starts at no more "
                f"than {MAX_SIZE} trends. Use the default method, or fewer series."
            )
        start = _first_null(analysis.rank, paper.n_trends)
        if start < analysis.rank:
            why = f"the up-down count of {paper.n_trends}, plus {_MARGIN}"
    if start > (highest := highest_null(analysis, spec)):
        start, why = highest, "the most that can be tested in this sample"
    return start, why and f"The first cap is max_trends={start}: {why}.", paper


def _wider_slack(nobs: int, rank: int, count: int) -> int:
    """The slack for about ``count`` trends, or 0 where the usual one will do.

    Some combination of many trends moves less than the noise. A narrow extractor drops it, and
    the test then finds a relation.
    """
    if count < _MANY_TRENDS:
        return 0
    largest = min(2 * count, nobs // _ROWS_PER_SCORE, MAX_SIZE - _MARGIN)
    return largest - count if min(largest, rank) > count + DEFAULT_SLACK else 0


def default_sizes(nobs: int, rank: int, up_down_count: int) -> list[int]:
    """The K of each null of a default fit, from its first cap down, without running it.

    A sample too short for these has smaller ones, and a cap that rises adds larger ones.
    """
    slack = _wider_slack(nobs, rank, up_down_count) or DEFAULT_SLACK
    nulls = range(_first_null(rank, up_down_count), 0, -1)
    return [rank if rank <= FEW_SERIES else min(null + slack, rank) for null in nulls]


def _risen(analysis: Analysis, spec: TestSpec, tests: RankTable) -> tuple[RankTable, list[str]]:
    """The tests from a cap that rises while its own null stands, and the notes that say so.

    It rises by half, as the test loses power far above the count. Each new cap is tested as
    one that the user gave: the null that stood leaves open how many trends there are.
    """
    stood, notes = [], []
    highest = min(highest_null(analysis, spec), MAX_SIZE)
    while tests.at_bound and (cap := tests.n_trends) < highest:
        higher = min(cap + max(cap // 2, _MARGIN), highest)
        size = analysis.size(spec, higher)
        if expected_seconds(analysis.sample.nobs, [size], spec.n_boot) > MAX_SECONDS:
            notes.append(
                doubt(
                    f"The cap stays at {cap}: a test of {higher} trends would take over "
                    f"{MAX_SECONDS // 60} minutes. Lower n_boot."
                )
            )
            break
        stood.append(cap)
        tests = combined_table(analysis, spec, range(higher, 0, -1), tests.decision, False)
    if stood:
        rose = f"The first null stood at {listing(stood, 20)}, so the cap rose to {tests.nulls[0]}."
        notes.insert(0, rose)
    return tests, notes


def _doubt(count: int, first: int, up_down_count: int) -> str:
    """Warn of a count that only nulls that stood have carried above the first cap."""
    message = (
        f"The count of {count} is above the first cap of {first} only because nulls stood, and the "
        f"up-down count is {up_down_count}. It is an upper bound, and may be far too high: the "
        "test loses power as the cap rises, most of all where a moving average is filtered out, "
        "which makes stationary series look persistent. Use more observations, or fewer series."
    )
    return warned(message, MaxTrendsWarning)


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands on the way down."""
    if settings.functional != "trace" or settings.buffer != DEFAULT_BUFFER:
        name = "buffer" if settings.functional == "trace" else "functional"
        raise ValueError(
            f"{name} does not apply to method='combined', which uses both functionals and "
            "starts where max_trends says; leave it out."
        )
    nobs = analysis.sample.nobs
    # The up-down count's first test, named here, shares the first pass over large data.
    analysis.decomposition(TestSettings().spec(True, nobs))
    spec = combined_spec(analysis, settings.test)
    if settings.max_trends is None:
        start, note, paper = _start(analysis, spec, settings.signif)
    else:
        start, note, paper = parse_max_trends(analysis, spec, settings.max_trends), "", None
    notes: list[str] = []
    slack = _wider_slack(nobs, analysis.rank, paper.n_trends) if paper else 0
    if slack and settings.test.slack is None:
        spec = spec._replace(slack=slack)
        notes.append(
            detail(f"With so many trends, slack={slack} keeps the weakest of them in view.")
        )
    at_most = paper is not None and not paper.at_bound and paper.n_trends <= start
    tests = combined_table(analysis, spec, range(start, 0, -1), settings.decision(nobs), at_most)
    carried = False
    if note:  # the first cap matters only where the tests did not go below it
        notes.insert(0, note if tests.n_trends == start else detail(note))
    if settings.max_trends is None:
        tests, rises = _risen(analysis, spec, tests)
        if paper and tests.n_trends > start and not tests.at_bound:  # a cap has its own warning
            carried = True
            # The warning tells of the first cap and of its rise.
            notes, rises = [*map(detail, notes)], [*map(detail, rises)]
            rises.append(_doubt(tests.n_trends, start, paper.n_trends))
        start, notes = tests.nulls[0], notes + rises
    # Bottom-up tests that reached a cap are the evidence that there are at least so many trends.
    climb = paper and paper.bottom_up
    if not (climb and climb.n_trends >= start == tests.n_trends < analysis.rank):
        climb = None
    found = tests.n_trends, start, tests, climb
    return Count(analysis, settings, spec, *found, notes=tuple(notes), above_first_cap=carried)
