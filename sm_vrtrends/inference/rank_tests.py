"""Run the variance-ratio tests over a range of nulls."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._checks import integer, listing
from .._progress import progress_bar
from ..core.kernels import PLAIN
from ..distributions.tables import MAX_TRENDS, is_shipped
from ..exceptions import ExtractorWarning, IndefiniteVarianceWarning, ScaleWarning, collected, warn
from .analysis import Analysis
from .rank_table import RankTable
from .rows import Decision, Row
from .settings import DEFAULT_BUFFER, TestSettings, TestSpec

#: Up to this many series, a table has a row for every rank, as Johansen's does.
FULL_TABLE = 12

# A smoothed extractor favours whatever moves slowly. Given more directions of similar noise
# than this, it finds some that do so by chance, and the tests then count too many trends.
_CROWDED = 20


def _table(
    analysis: Analysis, spec: TestSpec, rows: Sequence[Row], decision: Decision
) -> RankTable:
    notes = []
    redone = [row.null_trends for row in rows if row.kernel != spec.tuning.kernel]
    if redone:
        notes.append(
            f"The {spec.tuning.kernel} kernel gave an indefinite long-run variance in the "
            f"{'inverse' if spec.inverse else 'top-down'} test of {listing(redone, 10)} trends, "
            "which was redone with the Parzen kernel."
        )
        warn(notes[0], IndefiniteVarianceWarning)
    test = "inverse" if spec.inverse else "vr"
    return RankTable(test, analysis, tuple(rows), decision, spec, tuple(notes))


def _is_crowded(analysis: Analysis, spec: TestSpec, tests: RankTable) -> bool:
    if spec.own_extractor or spec.tuning.extractor_window == PLAIN or analysis.rank <= _CROWDED:
        return False
    rest = analysis.decomposition().singular_values[tests.read[-1].size :]
    shares = (rest / rest[:1]) ** 2
    return bool(shares.sum() ** 2 > _CROWDED * (shares @ shares))


def _plain(spec: TestSpec) -> TestSpec:
    return spec._replace(tuning=spec.tuning._replace(extractor=0))


def check_extractor(analysis: Analysis, spec: TestSpec, tests: RankTable) -> RankTable:
    """Warn if the data are crowded, and the plain extractor finds fewer trends."""
    if not _is_crowded(analysis, spec, tests):
        return tests
    with collected():
        plain = table(analysis, _plain(spec), tests.nulls, tests.decision)
    if plain.n_trends >= tests.n_trends:
        return tests
    message = (
        f"The {tests.name} test finds more trends than it does with bw_extractor=0. With so many "
        "directions of similar noise, the default extractor finds some that look like trends; "
        "prefer bw_extractor=0."
    )
    warn(message, ExtractorWarning)
    return tests.with_notes((message,))


def table(
    analysis: Analysis, spec: TestSpec, nulls: Sequence[int], decision: Decision
) -> RankTable:
    """The tests of all ``nulls``, in that order, with the extractor checked."""
    highest = max(nulls)
    size = analysis.check(spec, highest)
    steps: Iterable[int] = nulls
    if spec.n_boot or not is_shipped(analysis.law(spec, highest, size)):
        steps = progress_bar("Simulating null distributions", nulls)
    if nulls[0] != highest:
        analysis.solve(spec, size)  # the largest problem first, as it holds all the others
    tests = _table(analysis, spec, [analysis.row(spec, null) for null in steps], decision)
    return check_extractor(analysis, spec, tests)


def climb(analysis: Analysis, spec: TestSpec, highest: int, decision: Decision) -> RankTable:
    """Inverse tests from zero trends up to the first that is not rejected, or to ``highest``."""
    rows = []
    for null in range(min(highest, analysis.highest_null(spec)) + 1):
        rows.append(analysis.row(spec, null))
        if not rows[-1].rejects(decision):
            break
    return _table(analysis, spec, rows, decision)


def upper_bound_tests(
    analysis: Analysis, spec: TestSpec, highest: int, decision: Decision
) -> RankTable:
    """The bottom-up tests that set the start of a later stage.

    In crowded data they can reject nearly every null, and top-down tests have no power
    that far up. There they are redone with the plain extractor.
    """
    runaway = min(analysis.sample.nobs // 15, _CROWDED)
    if highest > runaway and analysis.decomposition(spec).rank > _CROWDED:
        with collected():
            first = climb(analysis, spec, runaway, decision)
        if first.all_rejected and _is_crowded(analysis, spec, first):
            note = (
                "The bottom-up stage uses bw_extractor=0: with so many directions of similar "
                "noise, the default extractor finds some that look like trends."
            )
            return climb(analysis, _plain(spec), highest, decision).with_notes((note,))
    return climb(analysis, spec, highest, decision)


def parse_max_trends(analysis: Analysis, spec: TestSpec, max_trends: Any) -> int:
    """The user's ``max_trends``, which cannot exceed the rank."""
    max_trends = integer(max_trends, "max_trends", 1 - spec.inverse)
    rank = analysis.decomposition(spec).rank
    if max_trends > rank:
        why = "number of series" if rank == analysis.sample.neqs else "numerical rank of the data"
        raise ValueError(f"max_trends must be at most {rank}, the {why}; got {max_trends}.")
    return max_trends


def default_bound(
    analysis: Analysis, spec: TestSpec, settings: TestSettings, decision: Decision, buffer: int
) -> tuple[int, RankTable | None]:
    """The default ``max_trends``, and the bottom-up tests if it took them."""
    if analysis.sample.dimension <= FULL_TABLE:
        return analysis.decomposition(spec).rank, None
    inverse = spec if spec.inverse else settings.companion().spec(True, analysis.sample.nobs)
    bottom_up = upper_bound_tests(analysis, inverse, MAX_TRENDS, decision)
    return max(min(bottom_up.n_trends + buffer, analysis.highest_null(spec)), 1), bottom_up


def table_bound(
    analysis: Analysis, spec: TestSpec, settings: TestSettings, decision: Decision, max_trends: Any
) -> int:
    """The highest null of a table that the user asked for."""
    if max_trends is None:
        return default_bound(analysis, spec, settings, decision, DEFAULT_BUFFER)[0]
    return parse_max_trends(analysis, spec, max_trends)


def check_scale(analysis: Analysis, smallest_size: int) -> tuple[str, ...]:
    """Warn if the extractor chose among columns in very different units."""
    if smallest_size >= analysis.rank or (message := analysis.sample.scale_gap()) is None:
        return ()
    warn(message, ScaleWarning)
    return (message,)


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
