"""Top-down with a fractional variance ratio and Johansen's test, calibrated together."""

from dataclasses import replace
from functools import lru_cache, partial

from ...._checks import listing
from ...._notes import detail, doubt, warned
from ...._options import option
from ...._typing import Signif
from ....core.four_statistics import ORDER
from ....core.kernels import PLAIN
from ....core.regressions.design import vecm_terms
from ....core.regressions.reduced_rank import ReducedRank
from ....core.regressions.short_run import STRONG_THETA, lag_limit
from ....distributions.bootstraps.breaks import break_pvalue
from ....distributions.bootstraps.combined import null_model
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
from ...rank_tests.break_date import check_search, verdict, with_break, without_break
from ...rank_tests.caps import parse_max_trends
from ...rank_tests.combined import (
    MAX_SECONDS,
    break_search,
    check_null,
    combined_table,
    expected_seconds,
    highest_null,
    largest_size,
    null_dynamics,
)
from ...rank_tests.noise_cap import noise_cap
from ...rank_tests.rows import Decision
from ...rank_tests.table import RankTable
from ..record import Count
from . import up_down

#: Without ``n_boot``, a test starts with the first number of draws, and may go on to the second.
DEFAULT_BOOT, MOST_BOOT = 499, 4999
#: Up to this many dimensions, every test keeps them all.
FEW_SERIES = 6
_MARGIN = 2
_MANY_TRENDS, _ROWS_PER_SCORE = 8, 10
# With a rank this many times the first null's K, the other components show what the noise is like.
_WIDE = 1.5


def combined_spec(analysis: Analysis, test: TestSettings) -> TestSpec:
    """The test's settings, with the defaults filled in."""
    unused = ("orders", "kernel", *BANDWIDTHS)
    test.refuse(unused, f"{option('method', 'combined')}, which tunes itself")
    few = analysis.rank <= min(FEW_SERIES, largest_size(analysis))
    slack = "all" if few and test.slack is None else test.slack
    filled = TestSettings((ORDER, 1), slack, n_boot=test.n_boot or DEFAULT_BOOT, rng=test.rng or 0)
    spec = filled.spec(False, analysis.sample.nobs)
    return spec if test.n_boot else spec._replace(most_boot=MOST_BOOT)


def _first_null(rank: int, up_down_count: int) -> int:
    return rank if rank <= FEW_SERIES else min(up_down_count + _MARGIN, rank)


def _up_down(analysis: Analysis, signif: Signif) -> Count | None:
    """The paper's fit, where there are too many series to start from their number."""
    if analysis.rank <= FEW_SERIES:
        return None
    if analysis.sample.terms.events:  # each null's distribution is simulated
        analysis = analysis.roughly()
    with collected():  # its warnings are about tests that decide nothing here
        return up_down.estimate(analysis, FitSettings(signif=signif))


def _start(analysis: Analysis, spec: TestSpec, paper: Count | None) -> tuple[int, str]:
    """The first null, and why it is that unless it is the rank."""
    start, why = analysis.rank, ""
    if paper:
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
    return start, why and f"The first cap is {option('max_trends', start)}: {why}."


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


def below_cap(
    analysis: Analysis,
    spec: TestSpec,
    nulls: range,
    decision: Decision,
    paper: Count | None = None,
    at_most: bool = True,
) -> RankTable:
    """Test the descending ``nulls``, except those that would count noise as a trend.

    Among few series the tests against noise run only where they are needed, since in a short
    sample they can take the least persistent of several plain walks for noise.
    """
    cap, noise = nulls[0], None
    check_null(analysis, spec, cap, decision.signif)
    n_factors = 0
    if paper and paper.n_trends <= cap:
        size = analysis.size(spec, max(cap, paper.n_trends + _MARGIN))
        n_factors = size if analysis.rank >= _WIDE * size else 0
    chosen = lru_cache(1)(partial(null_dynamics, analysis, spec))
    checked = bool(n_factors) or chosen(cap, 0.0).theta <= STRONG_THETA
    if checked:
        noise = noise_cap(analysis, spec, cap, n_factors)
    if noise is None:
        tests = combined_table(analysis, spec, nulls, decision, chosen, at_most)
        if checked or tests.all_rejected:
            return tests
        if chosen(tests.n_trends, 0.0).theta <= STRONG_THETA:
            noise = noise_cap(analysis, spec, tests.n_trends, 0)
        if noise is None:
            return tests
    nulls = range(max(noise.n_trends, nulls[-1]), nulls[-1] - 1, -1)
    return combined_table(analysis, spec, nulls, decision, chosen, True, noise)


def _risen(
    spec: TestSpec, tests: RankTable, cap: int, paper: Count | None
) -> tuple[RankTable, int, list[str]]:
    """The tests from a cap that rises while its own null is not rejected; that cap; and notes.

    It rises by half, as the test loses power far above the count. Each new cap is tested as
    one that the user gave: the last null leaves open how many trends there are.
    """
    stood, notes = [], []
    analysis, decision = tests.analysis, tests.decision
    highest = min(highest_null(analysis, spec), MAX_SIZE)
    while tests.at_bound and cap < highest:
        higher = min(cap + max(cap // 2, _MARGIN), highest)
        size = analysis.size(spec, higher)
        if expected_seconds(analysis.sample.nobs, [size], spec.n_boot) > MAX_SECONDS:
            notes.append(
                doubt(
                    f"The cap stays at {cap}: a test of {higher} trends would take over "
                    f"{MAX_SECONDS // 60} minutes. Lower {option('n_boot')}."
                )
            )
            break
        stood.append(cap)
        tests, cap = below_cap(analysis, spec, range(higher, 0, -1), decision, paper, False), higher
    if stood:
        rose = f"The first null stood at {listing(stood, 20)}, so the cap rose to {cap}."
        notes.insert(0, rose)
    return tests, cap, notes


def _doubt(count: int, first: int, up_down_count: int) -> str:
    """Warn of a count that only nulls that stood have carried above the first cap."""
    message = (
        f"The count of {count} is above the first cap of {first} only because nulls stood, and the "
        f"up-down count is {up_down_count}. It may be far too high: the "
        "test loses power as the cap rises, most of all where a moving average is filtered out, "
        "which makes stationary series look persistent. Use more observations, or fewer series."
    )
    return warned(message, MaxTrendsWarning)


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands on the way down, after any search for a break."""
    if "breaks" not in analysis.sample.searches or analysis.projection is not None:
        return _descend(analysis, settings)
    check_search(analysis.sample)
    plain = Analysis(without_break(analysis.sample))
    paper, search = _up_down(plain, settings.signif), break_search(plain.sample)
    size = _first_null(plain.rank, paper.n_trends if paper else 0) + DEFAULT_SLACK
    size = max(min(size, plain.rank, largest_size(plain) - 2), 1)
    scores = plain.decomposition().extract(PLAIN, size).scores[:, :size]
    broken = Analysis(with_break(plain.sample, search, scores))
    count = _descend(broken, settings)
    evidence = count.top_down.read[-1].evidence if count.top_down else None
    lags = min(max(evidence.lags if evidence else 0, 1), lag_limit(len(scores), size))
    regression = ReducedRank(scores, lags, *vecm_terms(broken.sample.terms.regressors, lags))
    model = null_model(regression, max(size - count.n_trends, 0))[0]
    note = verdict(broken.sample, search, break_pvalue(search, scores, model, count.spec.seed))
    # On the sample, the note reaches all that follows from the fit.
    broken.sample = replace(broken.sample, notes=(*broken.sample.notes, note))
    return count


def _descend(analysis: Analysis, settings: FitSettings) -> Count:
    if settings.functional != "trace" or settings.buffer != DEFAULT_BUFFER:
        name = "buffer" if settings.functional == "trace" else "functional"
        raise ValueError(
            f"{option(name)} does not apply to {option('method', 'combined')}, which uses both "
            f"functionals and starts where {option('max_trends')} says; leave it out."
        )
    nobs = analysis.sample.nobs
    # The up-down count's first test, named here, shares the first pass over large data.
    analysis.decomposition(TestSettings().spec(True, nobs))
    spec = combined_spec(analysis, settings.test)
    paper, automatic = _up_down(analysis, settings.signif), settings.max_trends is None
    notes: list[str] = []
    if automatic:
        start, note = _start(analysis, spec, paper)
        slack = _wider_slack(nobs, analysis.rank, paper.n_trends) if paper else 0
        if slack and settings.test.slack is None:
            spec = spec._replace(slack=slack)
            wider = option("slack", slack)
            notes.append(detail(f"With so many trends, {wider} keeps the weakest of them in view."))
    else:
        start, note = parse_max_trends(analysis, spec, settings.max_trends), ""
    at_most = automatic and paper is not None and not paper.at_bound and paper.n_trends <= start
    tests = below_cap(analysis, spec, range(start, 0, -1), settings.decision(nobs), paper, at_most)
    cap, carried, climb = start, False, None
    if note:  # the first cap matters only where the tests did not go below it
        notes.insert(0, note if tests.n_trends == start else detail(note))
    if automatic:
        tests, cap, rises = _risen(spec, tests, start, paper)
        # A count at the cap has its own warning.
        # Where the tests against noise decide, rejections are what carried the count so high.
        if paper and tests.n_trends > start and not tests.at_bound and not tests.noise:
            carried = True
            # The warning tells of the first cap and of its rise.
            notes, rises = [*map(detail, notes)], [*map(detail, rises)]
            rises.append(_doubt(tests.n_trends, start, paper.n_trends))
        notes += rises
        # Bottom-up tests that reached a cap are the evidence that there are at least so many.
        if tests.at_bound and paper and paper.bottom_up and paper.bottom_up.n_trends >= cap:
            climb = None if paper.analysis.rough else paper.bottom_up
    found = tests.n_trends, cap, tests, climb
    return Count(analysis, settings, spec, *found, notes=tuple(notes), above_first_cap=carried)
