"""Tables of tests for a range of nulls."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from .._checks import choice, integer, listing
from ..core.eigenproblem import FUNCTIONALS
from ..distributions.tables import PATIENCE, is_shipped
from ..exceptions import IndefiniteVarianceWarning, ScaleWarning, warn
from ..results.rank_test import RankTestResults
from ..results.rows import Decision, Row
from .analysis import Analysis
from .options import TestSpec, companion_options, make_spec, parse_signif

DEFAULT_BUFFER = 5

#: Up to this many series, a table has a row for every rank, as Johansen's does.
FULL_TABLE = 12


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
        rows=tuple(rows),
        decision=decision,
        n_boot=spec.n_boot,
        seed=spec.seed,
        notes=tuple(notes),
        _analysis=analysis,
        _eigenvectors=partial(analysis.eigenvectors, spec, largest),
    )


def table(
    analysis: Analysis, spec: TestSpec, nulls: Sequence[int], decision: Decision
) -> RankTestResults:
    """The tests of all ``nulls``, in that order."""
    highest = max(nulls)
    size = analysis.check(spec, highest)
    steps: Iterable[int] = nulls
    if spec.n_boot or not is_shipped(analysis.law(spec, highest)):
        from tqdm import tqdm

        steps = tqdm(nulls, desc="Simulating null distributions", delay=PATIENCE, leave=False)
    if nulls[0] != highest:
        analysis.solve(spec, size)  # the largest problem first, as it holds all the others
    return _table(analysis, spec, [analysis.row(spec, null) for null in steps], decision)


def climb(analysis: Analysis, spec: TestSpec, highest: int, decision: Decision) -> RankTestResults:
    """Inverse tests from zero trends up to the first that is not rejected, or to ``highest``."""
    rows = []
    for null in range(min(highest, analysis.highest_null(spec)) + 1):
        rows.append(analysis.row(spec, null))
        if not rows[-1].rejects(decision):
            break
    return _table(analysis, spec, rows, decision)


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
    bottom_up = climb(analysis, inverse, analysis.decomposition(inverse).rank, decision)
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
    return result.with_notes(check_scale(analysis, analysis.size(spec, min(nulls))))
