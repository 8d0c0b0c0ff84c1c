"""The rules that estimate the number of trends."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._checks import choice, integer
from .._typing import Array
from ..core.kernels import PLAIN
from ..core.ratios import growth_estimate, growth_ratios, lrs_estimate, lrs_ratios
from ..distributions.tables import MAX_TRENDS
from ..exceptions import IndefiniteVarianceWarning, MaxTrendsWarning, warn
from ..results.fit import CommonTrendsResults
from ..results.rank_test import RankTestResults
from .analysis import Analysis
from .rank_tests import (
    check_extractor,
    check_scale,
    climb,
    default_bound,
    parse_max_trends,
    table,
    upper_bound_tests,
)
from .rows import Decision
from .settings import TestSpec, companion_options, make_spec, refuse

METHODS = ("up-down", "top-down", "bottom-up", "ratio", "lrs")


def eigenvalue_ratios(analysis: Analysis, spec: TestSpec, bound: int) -> tuple[Array, str]:
    """``mu_{j+1} / mu_j`` for ``j`` up to ``bound``, and the kernel that was used."""
    size = analysis.check(spec, bound)
    eigenvalues, tuning = analysis.solve(spec, size)
    return growth_ratios(eigenvalues)[:bound], tuning.kernel


def variance_ratios(analysis: Analysis, bound: int) -> Array:
    """``kappa_{j+1} / kappa_j`` for ``j`` up to ``bound``; past the rank, ``kappa`` is zero."""
    kappa = np.zeros(min(bound + 1, analysis.sample.dimension))
    known = analysis.decomposition().eigenvalues(PLAIN)[: len(kappa)]
    kappa[: len(known)] = known
    return lrs_ratios(kappa)


def _ratio_estimate(
    analysis: Analysis, method: str, spec: TestSpec, bound: int, notes: list[str]
) -> tuple[int, Array]:
    if method == "lrs":
        ratios = variance_ratios(analysis, bound)
        return lrs_estimate(ratios), ratios
    ratios, kernel = eigenvalue_ratios(analysis, spec, bound)
    if kernel != spec.tuning.kernel:
        notes.append("A long-run variance was indefinite; the ratios use the Parzen kernel.")
        warn(notes[-1], IndefiniteVarianceWarning)
    return growth_estimate(ratios), ratios


def _specs(method: str, options: Mapping[str, Any], nobs: int) -> tuple[TestSpec, TestSpec]:
    """The settings of the deciding stage and of the inverse tests."""
    if method == "bottom-up":
        spec = make_spec(options, True, nobs)
        return spec, spec
    if method in ("ratio", "lrs"):
        refuse(options, ("n_boot", "rng"), f"method={method!r}, which has no top-down test")
    if method == "lrs":
        refuse(options, ("orders", "bw_left", "bw_right", "bw_extractor"), "method='lrs'")
    spec = make_spec(options, False, nobs)
    if method == "ratio" and spec.slack == 0:
        raise ValueError("method='ratio' needs a slack of at least 1; got slack=0.")
    return spec, make_spec(companion_options(options), True, nobs)


def _warn_at_bound(n_trends: int, given: bool, capped: bool) -> str:
    remedy = "Raise max_trends." if given else "Use method='top-down' with a higher max_trends."
    message = f"The estimate of {n_trends} trends sits at max_trends, so there may be more. " + (
        "More cannot be tested with this sample and slack." if capped else remedy
    )
    warn(message, MaxTrendsWarning)
    return message


def fit(
    analysis: Analysis,
    method: str,
    decision: Decision,
    max_trends: Any,
    buffer: Any,
    options: Mapping[str, Any],
) -> CommonTrendsResults:
    """Estimate the number of trends by ``method``."""
    from .followup import FollowUp  # it calls this function in turn, to test the differences

    choice(method, "method", METHODS)
    buffer = integer(buffer, "buffer", 0)
    spec, inverse = _specs(method, options, analysis.sample.nobs)
    given = max_trends is not None
    climbs = method in ("up-down", "bottom-up") or not given
    rank = analysis.decomposition(inverse if climbs else spec).rank
    bound = parse_max_trends(analysis, spec, max_trends) if given else rank
    if given and method != "lrs":
        analysis.check(spec, min(bound, rank - spec.inverse))

    notes: list[str] = []
    bottom_up: RankTestResults | None = None
    top_down = ratios = None
    # Unless asked to, the bottom-up tests go no further than the shipped tables.
    reach = bound if given else min(bound, MAX_TRENDS)
    if method == "bottom-up":
        bottom_up = check_extractor(analysis, spec, climb(analysis, spec, reach, decision))
        highest = min(reach, analysis.highest_null(spec))
        bound = bound if highest == rank - 1 else highest
        n_trends = min(bottom_up.n_trends, bound)
    elif method == "up-down":
        bottom_up = upper_bound_tests(analysis, inverse, reach, decision)
        bound = max(min(bottom_up.n_trends + buffer, bound, analysis.highest_null(spec)), 1)
    elif not given:
        bound, bottom_up = default_bound(analysis, spec, options, decision, buffer)
    if method in ("up-down", "top-down"):
        top_down = table(analysis, spec, range(bound, 0, -1), decision)
        n_trends = top_down.n_trends
    elif method != "bottom-up":
        bottom_up = bottom_up or table(analysis, inverse, [0], decision)
        n_trends, ratios = _ratio_estimate(analysis, method, spec, bound, notes)

    smallest = min(stage._smallest_size for stage in (bottom_up, top_down) if stage is not None)
    notes += check_scale(analysis, 0 if method == "lrs" else smallest)
    if n_trends == bound < rank:
        notes.append(
            _warn_at_bound(n_trends, bound == max_trends, bound >= analysis.highest_null(spec))
        )
    return CommonTrendsResults(
        n_trends=n_trends,
        method=method,
        max_trends=bound,
        top_down=top_down,
        bottom_up=bottom_up,
        _decision=decision,
        notes=tuple(notes),
        _ratios=None if ratios is None else tuple(ratios.tolist()),
        _analysis=analysis,
        _next=FollowUp(analysis, n_trends, method, decision, spec, dict(options)),
    )
