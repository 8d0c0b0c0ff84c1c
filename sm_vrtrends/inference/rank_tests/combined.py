"""Run the combined test from one null downwards."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..._checks import listing, plural
from ..._notes import DECIDED, DETAIL, DOUBT, Note
from ..._options import option
from ..._progress import progress_bar
from ..._typing import Array
from ...core.four_statistics import variance_ratios
from ...core.kernels import PLAIN
from ...core.regressions.break_search import BreakSearch, Design
from ...core.regressions.design import vecm_terms
from ...core.regressions.short_run import (
    LOWEST_THETA,
    STRONG_THETA,
    Dynamics,
    choose_dynamics,
    filtered,
    lag_limit,
)
from ...core.threads import ordered_map
from ...data.sample import Sample
from ...distributions.bootstraps.breaks import Searched
from ...distributions.bootstraps.combined import Outcome, combined_test
from ...distributions.bootstraps.top_down import draw_counts
from ..common.analysis import Analysis
from ..common.settings import MIN_BOOT, TestSpec
from .break_date import searched_row, without_break
from .noise_cap import NoiseCap
from .rows import Decision, Evidence, Row
from .table import RankTable

#: The most that one null may take, by :func:`expected_seconds`.
MAX_SECONDS = 600


def expected_seconds(nobs: int, sizes: Iterable[int], n_boot: int) -> float:
    """Roughly what one core takes for nulls with these K, if each has up to two lags."""
    total = 0.0
    for size in sizes:
        width = size * (2 + min(2, lag_limit(nobs, size)))
        per_number = 5e-8 * max(1, np.log2(nobs) - 9) ** 0.7
        total += 5e-6 + per_number * nobs * size + 6e-11 * width**2 * (nobs + 4 * width)
    return total * n_boot


def largest_size(analysis: Analysis) -> int:
    """The largest K whose regression on its own past leaves degrees of freedom."""
    return (analysis.residuals.max_rank - 3) // 2


def highest_null(analysis: Analysis, spec: TestSpec) -> int:
    """The most trends that the combined test can test."""
    highest = analysis.highest_null(spec)
    if spec.slack is None or analysis.size(spec, highest) <= largest_size(analysis):
        return highest
    return max(largest_size(analysis) - spec.slack, 1)


def check_null(analysis: Analysis, spec: TestSpec, null: int, signif: float) -> None:
    """Refuse, before any work, a first null that cannot be tested."""
    nobs, size = analysis.sample.nobs, analysis.size(spec, null)
    if size > (largest := largest_size(analysis)):
        remedy = ""
        if analysis.size(spec, 1) <= largest:
            remedy = f"{option('max_trends', highest_null(analysis, spec))}, "
        elif largest >= 1:
            remedy = f"{option('slack', 0)} with {option('max_trends', min(null, largest))}, "
        raise ValueError(
            f"Too few observations: the combined test of {plural(null, 'trend')} with K={size} "
            f"needs at least {2 * size + 3 + nobs - analysis.residuals.max_rank}, and the data "
            f"have {nobs}. Use {remedy}more observations or fewer deterministic terms."
        )
    fewest = max(MIN_BOOT, int(np.ceil(1 / signif - 1e-9)) - 1)
    if spec.n_boot < fewest:
        raise ValueError(
            f"{option('n_boot', spec.n_boot)} cannot give a test at the level {signif:g}; "
            f"use at least {option('n_boot', fewest)}, or a higher {option('signif')}."
        )
    if (seconds := expected_seconds(nobs, [size], spec.n_boot)) > MAX_SECONDS:
        enough = int(spec.n_boot * MAX_SECONDS / seconds)
        fewer = f"{option('n_boot', enough)} or less, or " * (enough >= fewest)
        raise ValueError(
            f"The combined test of {plural(null, 'trend')} in {nobs:,} observations would take "
            f"about {seconds / 60:,.0f} minutes with {spec.n_boot:,} draws, and each lower null "
            f"nearly as long. Use {fewer}the default method, which needs no bootstrap."
        )


def null_dynamics(analysis: Analysis, spec: TestSpec, null: int, root: float = 0.0) -> Dynamics:
    """The scores for the test of ``null`` trends, with their lags and moving average."""
    size = analysis.size(spec, null)
    scores = analysis.decomposition().extract(PLAIN, size).scores[:, :size]
    dynamics = choose_dynamics(scores, analysis.sample.terms.regressors, null, root)
    if dynamics is None:
        raise ValueError(
            "The combined test needs noise in every direction, but a combination of the series "
            "follows exactly from the rows before and the deterministic terms "
            f"({analysis.sample.terms.describe()}). Leave out any series that is a lag or a "
            "running sum of another, or a function of time; or use fewer terms, or the default "
            "method."
        )
    return dynamics


def break_search(sample: Sample) -> BreakSearch:
    """The search in a sample without the break. Where there is a trend, it may change too."""
    terms = sample.terms
    return BreakSearch(
        Design(0, *vecm_terms(terms.regressors, 0)), terms.det_order > 0, sample.times
    )


def _searched(analysis: Analysis, dynamics: Dynamics) -> tuple[Searched, Array] | None:
    """The search that the draws repeat, and the other regressors. Later tests know the date."""
    row = searched_row(analysis.sample)
    if row is None or analysis.projection is not None:
        return None
    plain = without_break(analysis.sample)
    lags, theta, root = dynamics.lags, dynamics.theta, dynamics.root
    regressors = filtered(dynamics.series, plain.terms.regressors, theta, root)[1]
    design = Design(lags, *vecm_terms(regressors, lags))
    return Searched(break_search(plain), row, design, theta, root), regressors


def _near(rows: Sequence[Row], decision: Decision) -> set[int]:
    """The nulls on which the count rests: the last rejected, any nearly not, and the standing."""
    rejected = [row.null_trends for row in rows if row.rejects(decision)]
    narrow = [row.null_trends for row in rows if row.pvalue(0) > decision.signif / 2]
    return {*rejected[-1:], *narrow}


def _notes(tested: dict[int, tuple[Dynamics, Outcome]], near: set[int]) -> tuple[str, ...]:
    """The rules and the caps that bore on these nulls; they matter only ``near`` the decision."""
    found: dict[str, list[int]] = {}
    compare = f"Compare with {option('method', 'up-down')}"
    thetas = sorted({d.theta for d, _ in tested.values() if d.theta <= STRONG_THETA})
    span = " to ".join(f"{theta:g}" for theta in dict.fromkeys(thetas[:1] + thetas[-1:]))
    mild = f"a mild moving average, of less than {-STRONG_THETA:g}, was filtered out of the shocks"
    for null, (dynamics, outcome) in tested.items():
        remarks = {
            f"a moving average with the coefficient {span} was filtered out of the "
            "shocks, which makes stationary directions look persistent: the count may be too "
            f"high, and the detectable half-life too long. {compare}": (
                dynamics.theta <= STRONG_THETA
            ),
            mild: STRONG_THETA < dynamics.theta < 0,
            f"the moving average is near its limit of {LOWEST_THETA:g}, and a stronger one would "
            f"invent relations. {compare}": dynamics.theta <= LOWEST_THETA + 0.02,
            f"the lags are at their limit of {dynamics.most_lags} for this sample, and omitted "
            f"ones can invent relations. {compare}": 0 < dynamics.lags == dynamics.most_lags,
            "the sample has no room for a lag, which Johansen's statistics cannot do without, so "
            "the variance ratio is used alone. Use more observations, or fewer series": (
                not dynamics.most_lags
            ),
            "the fitted model was explosive, and was damped for the bootstrap: the data may be "
            "explosive or I(2), and the p-value is rough. Run the I(2) check": outcome.damped,
            "some draws were degenerate, and count as more extreme than the data. Use more "
            "observations, or fewer series": outcome.n_degenerate,
        }
        for remark in filter(remarks.get, remarks):
            found.setdefault(remark, []).append(null)
    return tuple(
        Note(
            f"In the test of {listing(nulls, 10)} trend{'s' * (nulls != [1])}, {remark}.",
            DOUBT if near.intersection(nulls) and remark != mild else DETAIL,
        )
        for remark, nulls in found.items()
    )


def combined_table(
    analysis: Analysis,
    spec: TestSpec,
    nulls: Sequence[int],
    decision: Decision,
    chosen: Callable[[int, float], Dynamics],
    at_most: bool = True,
    noise: NoiseCap | None = None,
) -> RankTable:
    """The tests of the descending ``nulls``, up to the first that stands.

    ``at_most`` says that there are known to be no more trends than the first null has. If not,
    the K leading components may be the smoothest of many more trends, and predict each other's
    steps. Johansen's statistics would take that for relations, so they sit out the first null.
    ``noise`` has the tests against noise, where they chose the first null. ``chosen`` is
    :func:`null_dynamics` of a null and a root, which the caller may have kept.
    """
    check_null(analysis, spec, nulls[0], decision.signif)
    unsure = not at_most and analysis.size(spec, nulls[0]) < analysis.rank
    rows: list[Row] = []
    tested = {}
    # A pass over large data comes first, while BLAS has all of its threads.
    analysis.decomposition().extract(PLAIN, analysis.size(spec, nulls[0]))
    with progress_bar("Bootstrap", total=spec.n_boot) as bar, ordered_map(2, enough=2) as each:
        for null in nulls:
            bar.set_description(f"Bootstrap of {plural(null, 'trend')}", refresh=False)
            bar.total = bar.n + spec.n_boot
            size = analysis.size(spec, null)
            dynamics = chosen(null, noise.root if noise else 0.0)
            affordable = MAX_SECONDS / expected_seconds(analysis.sample.nobs, [size], 1)
            counts = draw_counts(spec.n_boot, min(spec.most_boot, int(affordable)))
            # Each null has its own stream, so that a row does not depend on max_trends.
            rng = np.random.default_rng([spec.seed, null])
            alone = (unsure and not rows) or not dynamics.most_lags
            searched = _searched(analysis, dynamics)
            outcome = combined_test(
                dynamics, null, counts, decision.signif, rng, bar.update, alone, each, searched
            )
            tested[null] = dynamics._replace(series=np.empty(0), regressors=np.empty(0)), outcome
            rows.append(
                Row(
                    null,
                    size,
                    (outcome.statistic,) * 2,
                    (outcome.distribution,) * 2,
                    variance_ratios(dynamics.series, dynamics.regressors),
                    evidence=Evidence(dynamics.lags, outcome.strongest),
                )
            )
            if not rows[-1].rejects(decision):
                break
    table = RankTable("combined", analysis, tuple(rows), decision, spec, noise=noise)
    near = set() if table.overruled else _near(rows, decision)
    notes = _notes(tested, near)
    if unsure:
        notes += (
            Note(
                f"The test of {plural(nulls[0], 'trend')} uses the variance ratio alone: there "
                "may be more, and Johansen's statistics would then invent relations. Raise "
                f"{option('max_trends')} to check.",
                DECIDED if nulls[0] in near else DETAIL,
            ),
        )
    return table.with_notes(notes)
