"""Johansen's tests of the rank of an error-correction model."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..._checks import listing
from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array
from ...core.regressions.reduced_rank import ReducedRank
from ...distributions.bootstraps.breaks import break_pvalue
from ...distributions.bootstraps.combined import null_model
from ...distributions.bootstraps.wild import largest_root
from ...distributions.laws import Law
from ...distributions.quantiles import Distribution
from ...distributions.tables import MAX_SIZE, distributions, is_shipped
from ..common.analysis import Analysis, fix_signs
from ..common.collinearity import exact_relations
from ..common.settings import MAX_BOOT, TestSettings
from ..rank_tests.break_date import check_search, searched_row, verdict, with_break
from ..rank_tests.rows import Decision, Row
from ..rank_tests.table import RankTable
from .additive import used_equations
from .break_date import break_search
from .error_correction import OWN_LAGS, ErrorCorrection, Infeasible, LagRule
from .null_laws import NoLimitLaw, bootstrap, limit_law, limit_notes

#: The draws and the seed of a bootstrap that the model needs and the user did not ask for.
DEFAULT_BOOT, DEFAULT_SEED = 999, 0
#: With more series, a table whose nulls must each be simulated ends once one stands.
WHOLE_TABLE = 40


@stored
class JohansenTest(NamedTuple):
    """The tests of one model, and its eigenvectors."""

    table: RankTable
    model: ErrorCorrection
    vectors: Array  # series by eigenvalue, the largest first
    term_vectors: Array  # the same columns' rows for the restricted terms
    criterion: str | None = None  # that chose the lags
    max_lags: int | None = None  # the most that it was offered


class Distortion(NamedTuple):
    """How far a sample's length takes the tests from their limit laws."""

    size: float  # of the trace test of rank 0, for independent random walks
    n_trends: int  # the count from statistics that are scaled down to make up for it


def distortion(table: RankTable, lags: int) -> Distortion | None:
    """That of a table of limit laws, if it more than doubles the size.

    For K random walks and n equations, the trace is about its limit divided by
    ``1 - K (lags + 0.55) / n``. The constant is fitted to simulations.
    """
    first, decision = table.rows[0], table.decision
    factor = 1 - first.size * (lags + 0.55) / used_equations(table.analysis.sample, lags).sum()
    size = first.distributions[0].pvalue(factor * first.critical_value(0, decision.signif))
    if table.spec is not None or size <= 2 * decision.signif:
        return None
    rows = (
        r._replace(statistics=(factor * r.statistics[0], factor * r.statistics[1]))
        for r in table.rows
    )
    return Distortion(size, replace(table, rows=tuple(rows)).n_trends)


def misleads(table: RankTable, lags: int) -> bool:
    """Whether the limit laws find relations in most samples of this size, and decide the count."""
    found = distortion(table, lags)
    return found is not None and found.size > 0.5 and found.n_trends != table.n_trends


def check_collinearity(analysis: Analysis) -> None:
    """Refuse series with exact relations."""
    width = analysis.sample.dimension
    if analysis.rank < width:
        found = exact_relations(analysis.sample, analysis.decomposition())
        which = f"Up to the deterministic terms, {found}. " if found else ""
        raise Infeasible(
            f"the series are exactly collinear: {width:,} series have the rank {analysis.rank:,}",
            f"{which}Leave out one series of each relation.",
        )


def check_fit(regression: ReducedRank) -> None:
    """Refuse a regression that explains a combination of the differences exactly."""
    if regression.degenerate or not regression.eigenvalues[0] < 1 - 1e-10:
        raise Infeasible(
            OWN_LAGS,
            "Leave out a series that is a trend, a lag or a sum of others, or that is in exog.",
        )


def _rows(
    regression: ReducedRank,
    nulls: Callable[[int], tuple[Distribution, ...]],
    decision: Decision,
    costly: bool,
) -> tuple[Row, ...]:
    """A row for each rank from 0; ``nulls`` gives a rank's distributions."""
    width, ascending = regression.neqs, regression.eigenvalues[::-1]
    undecided = {decision._replace(functional=name) for name in ("trace", "maxeig")}
    rows = []
    with progress_bar("Johansen's tests", total=width, show=None if costly else False) as bar:
        for rank, (trace, maximum) in enumerate(regression.statistics.T.tolist()):
            rows.append(Row(width - rank, width, (trace, maximum), nulls(rank), ascending))
            bar.update()
            if costly and width > WHOLE_TABLE:
                undecided = set(filter(rows[-1].rejects, undecided))
                if not undecided:
                    break
    return tuple(rows)


def limit_rows(regression: ReducedRank, law: Law, decision: Decision) -> tuple[Row, ...]:
    """The tests of each rank by a family of limit laws; ``law`` is that of rank 0."""
    if not is_shipped(law) and law.size > MAX_SIZE:
        raise Infeasible(
            f"no table has this model's law for {law.size:,} series, and it is simulated for at "
            f"most {MAX_SIZE}",
            f"Use fewer series, or {option('n_boot', 499)}.",
        )
    return _rows(
        regression,
        lambda rank: distributions(law._replace(n_trends=law.n_trends - rank)),
        decision,
        not is_shipped(law),
    )


def _table(
    analysis: Analysis,
    model: ErrorCorrection,
    regression: ReducedRank,
    decision: Decision,
    draws: TestSettings,
) -> RankTable:
    notes: tuple[str, ...] = ()
    if not draws.n_boot:
        try:
            law = limit_law(model)
            table = RankTable("johansen", analysis, limit_rows(regression, law, decision), decision)
            return table.with_notes(limit_notes(model, regression, law, len(table.read)))
        except NoLimitLaw as reason:
            notes = (f"The bootstrap is needed: {reason}",)
        count = min(max(DEFAULT_BOOT, math.ceil(10 / decision.signif) - 1), MAX_BOOT)
        draws = TestSettings(n_boot=count, rng=DEFAULT_SEED if draws.rng is None else draws.rng)
    spec = draws.spec(False, model.sample.nobs)
    rows = _rows(
        regression,
        lambda rank: bootstrap(model, model.levels, regression, rank, spec.n_boot, spec.seed),
        decision,
        costly=True,
    )
    table = RankTable("johansen", analysis, rows, decision, spec, notes)
    explosive = [r for r in range(len(table.read)) if largest_root(regression.fit(r)) >= 1]
    note = doubt(
        f"The model fitted at rank {listing(explosive)} has an explosive root, so its bootstrap "
        "p-values are not reliable. The series may be I(2), or have too many lags: try fewer."
    )
    return table.with_notes((note,) * bool(explosive))


def johansen_test(
    analysis: Analysis,
    model: ErrorCorrection,
    rule: LagRule,
    decision: Decision,
    draws: TestSettings,
) -> JohansenTest:
    """Test ``model`` with the lags of ``rule``; ``draws`` may hold ``n_boot`` and ``rng``."""
    model.check_length(rule)
    check_collinearity(analysis)
    search = None
    if "breaks" in model.sample.searches and searched_row(model.sample) is None:
        check_search(model.sample)
        search = break_search(model)
        analysis = Analysis(with_break(model.sample, search, model.levels))
        model = replace(model, sample=analysis.sample)
        model.check_length(rule)
    lags, criterion, cap = model.choose_lags(rule)
    model, idle = replace(model, lags=lags).pruned()
    regression = model.regress()
    check_fit(regression)
    table = _table(analysis, model, regression, decision, draws)
    if search and table.spec:
        fit = null_model(regression, regression.neqs - table.n_trends)[0]
        pvalue = break_pvalue(search, model.levels, fit, table.spec.seed)
        caution = doubt(
            "With a break of unknown date, a gradual shift or too few lags make Johansen's tests "
            "find relations among random walks in about 15% of samples at the 5% level, and they "
            f"miss more true ones. Prefer the count of {option('method', 'combined')}."
        )
        table = table.with_notes((verdict(model.sample, search, pvalue), caution))
    if idle:
        titles = model.sample.exog_titles
        names = [repr(titles[j]) if titles and titles[j] else j for j in idle]
        note = f"Left out column {listing(names)} of exog: it adds nothing to the other terms."
        table = table.with_notes((note,))
    vectors, term_vectors = model.vectors(regression)
    signs = fix_signs(vectors)
    return JohansenTest(table, model, vectors * signs, term_vectors * signs, criterion, cap)
