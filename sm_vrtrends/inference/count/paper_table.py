"""The paper's empirical table, for any data."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..._pickles import stored
from ...core.kernels import power_bandwidth
from ..common.analysis import Analysis
from ..common.settings import TestSettings
from ..rank_tests.caps import table_bound
from ..rank_tests.rows import Decision
from ..rank_tests.table import RankTable
from ..rank_tests.variance_ratio import check_scale, table
from ..subspaces.hypotheses import project
from .methods.lrs import variance_ratios
from .methods.ratio import eigenvalue_ratios

ORDERS = ((2, 1), (2, 0), (1, 0))


@stored
class AllTests(NamedTuple):
    """The inverse test, those of ``ORDERS``, and both kinds of eigenvalue ratio."""

    tests: tuple[RankTable, ...]
    ratios: tuple[float, ...]
    lrs_ratios: tuple[float, ...]
    notes: tuple[str, ...]


def report(
    analysis: Analysis, max_trends: Any, residual_of: Any, decision: Decision, test: TestSettings
) -> AllTests:
    """All four tests and both rows of ratios; ``test`` holds the slack and the kernel."""
    nobs = analysis.sample.nobs
    if residual_of is not None:
        analysis = project(analysis, residual_of)
    # The paper's empirical tables smooth the inverse test's left side, unlike its default.
    inverse = replace(test, bw_left=power_bandwidth(nobs, 3)).spec(True, nobs)
    specs = [replace(test, orders=orders).spec(False, nobs) for orders in ORDERS]
    if not analysis.decomposition(inverse).rank:
        raise ValueError("The data lie wholly in the subspace, so there is nothing to report.")
    bound = table_bound(analysis, specs[0], test, decision, max_trends)
    tests = [table(analysis, inverse, range(min(bound, analysis.rank - 1) + 1), decision)]
    tests += [table(analysis, spec, range(bound, 0, -1), decision) for spec in specs]
    ratios = tuple(eigenvalue_ratios(analysis, specs[0], bound)[0].tolist())
    lrs_ratios = tuple(variance_ratios(analysis, bound).tolist())
    return AllTests(tuple(tests), ratios, lrs_ratios, check_scale(analysis, 0))
