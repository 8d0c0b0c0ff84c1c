"""Johansen's tests beside the variance-ratio estimates, on equal terms."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._checks import integer
from ..._pickles import stored
from ..._typing import Array, Mask
from ...core.kernels import PLAIN
from ...core.regressions.reduced_rank import ReducedRank
from ...distributions.laws import Law
from ...exceptions import collected, warn
from ..common.analysis import Analysis
from ..common.settings import FitSettings, TestSettings
from ..count import methods
from ..count.record import Count
from ..rank_tests.rows import Decision
from ..rank_tests.table import RankTable
from .additive import used_equations
from .error_correction import ErrorCorrection, Infeasible, LagRule, best_lags, check_length
from .likelihood_ratio import JohansenTest, check_collinearity, check_fit, johansen_test, limit_rows
from .vecm import matching_model


@stored
class JohansenRun(NamedTuple):
    """Johansen's tests on one system, or the reason why there are none."""

    width: int
    lags: int | None
    table: RankTable | None
    reason: str | None
    max_lags: int | None = None  # the most that a criterion was offered
    test: JohansenTest | None = None  # of an error-correction model


@stored
class Comparison(NamedTuple):
    """Johansen's tests on all series and on two projections, and both variance-ratio counts."""

    runs: tuple[JohansenRun, ...]
    top_down: Count
    up_down: Count
    lag_rule: int | str
    vecm: JohansenRun | None = None  # pickles of 0.1 have none
    deterministic: str | None = None  # its case, if the user chose one


def _best_lags(series: Array, det_order: int, criterion: str, cap: int, used: Mask) -> int:
    """The lags that statsmodels selects, by ``select_order`` or, for one series, its sibling."""
    if cap and used.all() and series.shape[1] == 1 and criterion in ("aic", "bic", "hqic"):
        from statsmodels.tsa.ar_model import ar_select_order

        chosen = ar_select_order(series, cap + 1, criterion, trend="c" if det_order >= 0 else "n")
        return max(len(chosen.ar_lags or ()) - 1, 0)
    # It has a constant, whatever terms it is told.
    return best_lags(ReducedRank(series, cap, None, np.ones((len(series), 1)), used), criterion)


def run_johansen(
    analysis: Analysis, size: int | None, rule: LagRule, decision: Decision
) -> JohansenRun:
    """The tests of ``coint_johansen`` on the ``size`` leading principal components, or on all.

    The deterministic terms are removed from the levels first. Equations that hold an outlier are
    left out.
    """
    sample = analysis.sample
    nobs, det_order = sample.nobs, sample.terms.det_order
    width = sample.dimension if size is None else size
    try:
        if not width:
            raise Infeasible("there are no trends to project on")
        if any(event.kind != "outlier" for event in sample.terms.events):
            raise Infeasible("the critical values of coint_johansen do not allow for breaks")
        unused = int((~used_equations(sample, min(rule.demand[1], nobs - 1))).sum())
        check_length(nobs, width, 1 + unused, rule.demand)
        if size is None:
            check_collinearity(analysis)
        # The statistics do not change under a mixing of the series, and orthonormal ones are
        # the best conditioned.
        scores, _, coordinates = analysis.decomposition().extract(PLAIN, width)
        series, lags, cap = scores[:, :width] * np.sqrt(nobs), rule.k_ar_diff, None
        if isinstance(lags, str):
            cap = rule.cap(nobs, width)
            while cap > rule.cap(cap + 1 + int(used_equations(sample, cap).sum()), width):
                cap -= 1
            lags = _best_lags(series, det_order, lags, cap, used_equations(sample, cap))
        free = np.ones((nobs, int(det_order >= 0)))
        regression = ReducedRank(series, lags, None, free, used_equations(sample, lags))
        check_fit(regression)
        rows = limit_rows(regression, Law("johansen", width, det_order), decision)
    except Infeasible as error:
        return JohansenRun(width, None, None, error.reason)
    coordinates = coordinates[:, :width] @ regression.eigenvectors
    table = RankTable("johansen", analysis, rows, decision, None, (), coordinates, size)
    return JohansenRun(width, lags, table, None, cap)


def _run_vecm(
    count: Count, case: str | None, rule: LagRule, beside: JohansenRun, draws: TestSettings
) -> JohansenRun:
    """The tests of the model that ``to_vecm`` builds, which has the lags of ``beside``."""
    sample = count.analysis.sample
    model = ErrorCorrection(sample, case, 0) if case else matching_model(sample, 0)
    given = rule if beside.lags is None else LagRule(beside.lags)
    try:
        test = johansen_test(count.analysis, model, given, count.decision, draws)
    except Infeasible as error:
        return JohansenRun(sample.dimension, None, None, error.reason)
    if given != rule:
        test = test._replace(criterion=str(rule.k_ar_diff), max_lags=beside.max_lags)
    return JohansenRun(sample.dimension, test.model.lags, test.table, None, test.max_lags, test)


def compare(
    analysis: Analysis, settings: FitSettings, rule: LagRule, n_trends: int | None, case: str | None
) -> Comparison:
    """Run every method; ``settings`` are those of the up-down fit."""
    with collected() as log:
        up_down = methods.fit(analysis, settings)
        whole = analysis.rank <= analysis.largest_size
        bound = settings.max_trends or (None if whole else up_down.max_trends)
        top_down = methods.fit(analysis, replace(settings, method="top-down", max_trends=bound))
    for message, category in dict.fromkeys(log):
        warn(message, category)
    count = (
        up_down.n_trends if n_trends is None else integer(n_trends, "n_trends", 0, analysis.rank)
    )
    sizes = None, count, min(count + 2, analysis.rank)
    runs = tuple(run_johansen(analysis, size, rule, up_down.decision) for size in sizes)
    draws = TestSettings(n_boot=settings.test.n_boot, rng=settings.test.rng)
    vecm = _run_vecm(up_down, case, rule, runs[0], draws)
    return Comparison(runs, top_down, up_down, rule.k_ar_diff, vecm, case)
