"""Tables of tests for a range of nulls."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from .._checks import choice, integer, listing
from .._progress import progress_bar
from ..core.eigenproblem import FUNCTIONALS
from ..core.kernels import PLAIN
from ..distributions.tables import MAX_TRENDS, is_shipped
from ..exceptions import ExtractorWarning, IndefiniteVarianceWarning, ScaleWarning, collected, warn
from ..results.rank_test import RankTestResults
from .analysis import Analysis
from .rows import Decision, Row
from .settings import TestSpec, companion_options, make_spec, parse_signif

DEFAULT_BUFFER = 5

#: Up to this many series, a table has a row for every rank, as Johansen's does.
FULL_TABLE = 12

# A smoothed extractor favours whatever moves slowly. Given more directions of similar noise
# than this, it finds some that do so by chance, and the tests then count too many trends.
_CROWDED = 20


def make_decision(signif: Any, functional: Any, nobs: int) -> Decision:
    """The checked level and functional."""
    return Decision(parse_signif(signif, nobs), choice(functional, "functional", FUNCTIONALS))


def _table(
    analysis: Analysis, spec: TestSpec, rows: Sequence[Row], decision: Decision
) -> RankTestResults:
    notes = []
    redone = [row.null_trends for row in rows if row.kernel != spec.tuning.kernel]
    if redone:
        notes.append(
            f"The {spec.tuning.kernel} kernel gave an indefinite long-run variance in the "
            f"{'inverse' if spec.inverse else 'top-down'} test of {listing(redone, 10)} trends, "
            "which was redone with the Parzen kernel."
        )
        warn(notes[0], IndefiniteVarianceWarning)
    largest = max(rows[0].size, rows[-1].size)
    return RankTestResults(
        test="inverse" if spec.inverse else "vr",
        orders=spec.orders,
        _rows=tuple(rows),
        _decision=decision,
        n_boot=spec.n_boot,
        seed=spec.seed,
        notes=tuple(notes),
        _analysis=analysis,
        _eigenvectors=partial(analysis.eigenvectors, spec, largest),
    )


def _is_crowded(analysis: Analysis, spec: TestSpec, tests: RankTestResults) -> bool:
    if spec.own_extractor or spec.tuning.extractor_window == PLAIN or analysis.rank <= _CROWDED:
        return False
    rest = analysis.decomposition().singular_values[tests._rows[tests._n_tested - 1].size :]
    shares = (rest / rest[:1]) ** 2
    return bool(shares.sum() ** 2 > _CROWDED * (shares @ shares))


def _plain(spec: TestSpec) -> TestSpec:
    return spec._replace(tuning=spec.tuning._replace(extractor=0))


def check_extractor(analysis: Analysis, spec: TestSpec, tests: RankTestResults) -> RankTestResults:
    """Warn if the data are crowded, and the plain extractor finds fewer trends."""
    if not _is_crowded(analysis, spec, tests):
        return tests
    with collected():
        plain = table(analysis, _plain(spec), tests.null_trends.tolist(), tests._decision)
    if plain.n_trends >= tests.n_trends:
        return tests
    message = (
        f"The {tests.name} test finds more trends than it does with bw_extractor=0. With so many "
        "directions of similar noise, the default extractor finds some that look like trends; "
        "prefer bw_extractor=0."
    )
    warn(message, ExtractorWarning)
    return tests._with_notes((message,))


def table(
    analysis: Analysis, spec: TestSpec, nulls: Sequence[int], decision: Decision
) -> RankTestResults:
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


def climb(analysis: Analysis, spec: TestSpec, highest: int, decision: Decision) -> RankTestResults:
    """Inverse tests from zero trends up to the first that is not rejected, or to ``highest``."""
    rows = []
    for null in range(min(highest, analysis.highest_null(spec)) + 1):
        rows.append(analysis.row(spec, null))
        if not rows[-1].rejects(decision):
            break
    return _table(analysis, spec, rows, decision)


def upper_bound_tests(
    analysis: Analysis, spec: TestSpec, highest: int, decision: Decision
) -> RankTestResults:
    """The bottom-up tests that set the start of a later stage.

    In crowded data they can reject nearly every null, and top-down tests have no power
    that far up. There they are redone with the plain extractor.
    """
    runaway = min(analysis.sample.nobs // 15, _CROWDED)
    if highest > runaway and analysis.decomposition(spec).rank > _CROWDED:
        with collected():
            first = climb(analysis, spec, runaway, decision)
        if first._all_rejected and _is_crowded(analysis, spec, first):
            note = (
                "The bottom-up stage uses bw_extractor=0: with so many directions of similar "
                "noise, the default extractor finds some that look like trends."
            )
            return climb(analysis, _plain(spec), highest, decision)._with_notes((note,))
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
    analysis: Analysis, spec: TestSpec, options: Mapping[str, Any], decision: Decision, buffer: int
) -> tuple[int, RankTestResults | None]:
    """The default ``max_trends``, and the bottom-up tests if it took them."""
    if analysis.sample.dimension <= FULL_TABLE:
        return analysis.decomposition(spec).rank, None
    inverse = (
        spec if spec.inverse else make_spec(companion_options(options), True, analysis.sample.nobs)
    )
    bottom_up = upper_bound_tests(analysis, inverse, MAX_TRENDS, decision)
    return max(min(bottom_up.n_trends + buffer, analysis.highest_null(spec)), 1), bottom_up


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
    options: Mapping[str, Any],
) -> RankTestResults:
    """The whole table of ``coint_vr`` or ``coint_inverse_vr``."""
    spec = make_spec(options, inverse, analysis.sample.nobs)
    if max_trends is None:
        bound = default_bound(analysis, spec, options, decision, DEFAULT_BUFFER)[0]
    else:
        bound = parse_max_trends(analysis, spec, max_trends)
    nulls = range(min(bound, analysis.rank - 1) + 1) if inverse else range(bound, 0, -1)
    result = table(analysis, spec, nulls, decision)
    return result._with_notes(check_scale(analysis, analysis.size(spec, min(nulls))))
