"""The paper's empirical table, for any data."""

from typing import Any

from ..core.kernels import power_bandwidth
from ..results.report import Report
from .analysis import Analysis
from .rank_tests import (
    DEFAULT_BUFFER,
    check_scale,
    default_bound,
    parse_max_trends,
    table,
)
from .rows import Decision
from .sequential import eigenvalue_ratios, variance_ratios
from .settings import make_spec
from .subspaces import project

ORDERS = ((2, 1), (2, 0), (1, 0))


def report(
    analysis: Analysis, max_trends: Any, residual_of: Any, decision: Decision, options: Any
) -> Report:
    """All four tests and both rows of ratios; ``options`` holds the slack and the kernel."""
    nobs = analysis.sample.nobs
    if residual_of is not None:
        analysis = project(analysis, residual_of)
    # The paper's empirical tables smooth the inverse test's left side, unlike its default.
    inverse = make_spec({**options, "bw_left": power_bandwidth(nobs, 3)}, True, nobs)
    specs = [make_spec({**options, "orders": orders}, False, nobs) for orders in ORDERS]
    if not analysis.decomposition(inverse).rank:
        raise ValueError("The data lie wholly in the subspace, so there is nothing to report.")
    if max_trends is None:
        bound = default_bound(analysis, specs[0], options, decision, DEFAULT_BUFFER)[0]
    else:
        bound = parse_max_trends(analysis, specs[0], max_trends)
    tests = [table(analysis, inverse, range(min(bound, analysis.rank - 1) + 1), decision)]
    tests += [table(analysis, spec, range(bound, 0, -1), decision) for spec in specs]
    return Report(
        tests=tuple(tests),
        notes=check_scale(analysis, 0),
        _ratios=tuple(eigenvalue_ratios(analysis, specs[0], bound)[0].tolist()),
        _lrs_ratios=tuple(variance_ratios(analysis, bound).tolist()),
        _analysis=analysis,
    )
