"""Hypotheses on the stationary and nonstationary subspaces."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..._checks import choice, integer, plural
from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ...data.geometry.subspace import read_subspace
from ..common.analysis import Analysis, Projection
from ..common.settings import TestSettings, TestSpec
from ..rank_tests.rows import Decision
from ..rank_tests.table import RankTable
from ..rank_tests.variance_ratio import check_scale, table

NULLS = ("in-nonstationary", "contains-nonstationary", "stationary")


@stored
class SubspaceTest(NamedTuple):
    """The inverse test of one hypothesis."""

    null: str
    dimension: int
    n_trends: int | None
    n_trends_estimated: bool
    test: RankTable


@stored
class ResidualTrends(NamedTuple):
    """Both counts of the trends outside a subspace."""

    n_trends_top_down: int
    n_trends_bottom_up: int
    total_trends: int
    top_down: RankTable | None
    bottom_up: RankTable | None
    decision: Decision
    analysis: Analysis
    notes: tuple[str, ...] = ()


def project(analysis: Analysis, subspace: Any, stationary: bool = False) -> Analysis:
    """The analysis of the data's part in a stationary subspace, or of the part outside another."""
    sample = analysis.sample
    vectors = read_subspace(subspace, sample.labels, sample.space, combination=stationary)
    return Analysis(sample, Projection("onto" if stationary else "without", vectors))


def _conflict(null: str, size: int, n_trends: int, dimension: int, source: str) -> str:
    """Why the dimensions rule out the null, if they do."""
    trends = f"{plural(n_trends, 'trend')}{source}"
    if null == "in-nonstationary" and size > n_trends:
        reason = f"cannot lie in the span of {trends}"
    elif null == "contains-nonstationary" and size < n_trends:
        reason = f"cannot contain {trends}"
    elif null == "stationary" and size > dimension - n_trends:
        reason = f"cannot be stationary: {trends} leave a rank of {dimension - n_trends}"
    else:
        return ""
    return f"a subspace of dimension {size} {reason}"


def subspace_test(
    analysis: Analysis,
    subspace: Any,
    null: str,
    n_trends: int | None,
    estimated: str,
    decision: Decision,
    settings: TestSettings,
) -> SubspaceTest:
    """Test a null; ``estimated`` names the method that gave ``n_trends``, if one did."""
    choice(null, "null", NULLS)
    sample = analysis.sample
    if null == "stationary":
        settings.refuse(("slack", "bw_extractor"), "the null 'stationary', which has no extractor")
        settings = replace(settings, slack="all")
    spec = settings.spec(True, sample.nobs)
    projected = project(analysis, subspace, null == "stationary")
    size = projected.subspace_dimension
    conflict = ""
    if n_trends is not None:
        n_trends = integer(n_trends, "n_trends", 0, sample.dimension)
        source = f" (the {estimated} estimate)" if estimated else ""
        conflict = _conflict(null, size, n_trends, sample.dimension, source)
    # The other two nulls need no count, so an estimate of it cannot stop their tests.
    if conflict and (not estimated or null == "in-nonstationary"):
        raise ValueError(
            f"The dimensions rule out the null {null!r}: {conflict}. "
            f"Change the subspace, or set {option('n_trends')}."
        )
    null_trends = (n_trends or 0) - size if null == "in-nonstationary" else 0
    if projected.decomposition(spec).rank <= null_trends:
        reason = {
            "in-nonstationary": f"with {option('n_trends', n_trends)}, no stationary direction "
            "is left",
            "contains-nonstationary": "the data lie wholly in the subspace",
            "stationary": "the combinations are exactly constant or deterministic",
        }[null]
        raise ValueError(
            f"There is nothing to test: {reason}, so the null {null!r} holds trivially."
        )
    test = table(projected, spec, [null_trends], decision)
    notes = check_scale(projected, test.smallest_size)
    if conflict:
        notes += (
            doubt(
                f"This null conflicts with the fit: {conflict}. The test needs no count, so its "
                "p-value holds; if the null stands, either it or the fit's tests lack power. "
                f"Check the count with {option('method', 'combined')}, if it came from another."
            ),
        )
    if estimated and null == "in-nonstationary":
        notes += (
            doubt(
                f"The number of trends, {n_trends}, was estimated ({estimated}); "
                f"the p-value takes it as known. Try another {option('n_trends')}."
            ),
        )
    if null == "stationary" and projected.rank < size:
        notes += (f"{plural(size - projected.rank, 'direction')} of the subspace hold exactly.",)
    return SubspaceTest(null, size, n_trends, bool(estimated), test.with_notes(notes))


def residual_trends(
    analysis: Analysis,
    subspace: Any,
    n_trends: int,
    decision: Decision,
    top_down: Callable[[Analysis, range, Decision], RankTable],
    inverse: TestSpec,
) -> ResidualTrends:
    """Count the trends in the data's part outside a subspace; ``top_down`` runs those tests."""
    projected = project(analysis, subspace)
    size, rank = projected.subspace_dimension, projected.decomposition(inverse).rank
    most = min(n_trends, rank)
    fewest = min(max(n_trends - size, 0), most)
    upward, downward = range(fewest, min(most, rank - 1) + 1), range(most, max(fewest, 1) - 1, -1)
    up = table(projected, inverse, upward, decision) if upward else None
    down = top_down(projected, downward, decision) if downward else None
    return ResidualTrends(
        n_trends_top_down=fewest if down is None else max(down.n_trends, fewest),
        n_trends_bottom_up=most if up is None else min(up.n_trends, most),
        total_trends=n_trends,
        top_down=down,
        bottom_up=up,
        decision=decision,
        analysis=projected,
    )
