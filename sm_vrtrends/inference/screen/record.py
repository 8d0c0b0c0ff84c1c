"""The test of no relation in every small subset of the series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, repeat
from typing import Any

import numpy as np
import pandas as pd

from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array, Indices
from ...core.half_life import half_life
from ...core.screen.false_discovery import Ranking, adjust, largest_tests, step_ratios
from ...core.screen.sign_flips import Panels
from ...core.screen.subset_ratios import SubsetRatios, ratio_span
from ...core.screen.subsets import BLOCK, Plan
from ...distributions.far_tail import tail_curve
from ..common.analysis import Analysis
from .doubts import standing_still, uneven_volatility
from .placebos import Placebos, Ranker, check, pool_notes
from .plan import make_plan
from .settings import NOUNS, ScreenSettings

#: What a subset can owe its result to. Where several hold, the first is given.
MARKS = ("", "stationary", "duplicate", "pair", "triple")
#: A spread whose changes have less than this share of the variance of its largest term's.
DUPLICATE = 1e-3

_MAX_REREAD = 2_000_000_000  # observations of subsets that Gram matrices cannot resolve


@stored
@dataclass(frozen=True, eq=False)
class Screening:
    """The subsets that were kept, from the largest statistic down."""

    analysis: Analysis
    d_left: float
    signif: float
    n_subsets: int  # tried
    n_discoveries: int  # among those
    members: Indices  # subset x member
    statistics: Array
    pvalues: Array
    adjusted: Array
    vectors: Array  # subset x member
    half_lives: Array
    marks: Indices  # positions in MARKS
    limits: tuple[float, ...]  # the p-value at which one member, two, ... stand by themselves
    own_statistics: Array  # of each series by itself; NaN where it is in no subset
    own_pvalues: Array
    benchmark: int | None
    groups: Indices | None  # of each series, as positions in `group_names`
    group_names: pd.Index | None
    errors: tuple[float, float] | None  # see TailCurve
    notes: tuple[str, ...]
    n_placebo: int = 0  # as asked for
    placebos: Placebos | None = None  # None if none were asked for, or needed
    holdout: Any = None

    @property
    def n_unaided(self) -> int:
        """How many kept subsets without a mark are discoveries if marked ones do not count."""
        pvalues = self.pvalues[self.marks == 0]
        return int((adjust(step_ratios(pvalues, self.n_subsets)) <= self.signif).sum())

    def spreads(self, rows: Indices) -> Array:
        """The detrended spreads of some subsets, time by subset."""
        members, vectors = self.members[rows], self.vectors[rows]
        weights = np.zeros((len(members), self.analysis.sample.neqs))
        np.put_along_axis(weights, members, vectors, axis=1)
        return self.analysis.sample.residuals().times(weights.T)


def _ranker(ratios: SubsetRatios, plan: Plan, nobs: int, settings: ScreenSettings) -> Ranker:
    """A function that ranks the subsets, given their p-values and how many to keep."""
    total, noun = plan.n_subsets, NOUNS[plan.size]
    captions = chain([f"Screening {noun}s"], repeat("Adjusting the p-values"))

    def scan() -> Iterator[tuple[Array, Indices]]:
        seen = hard = 0
        with progress_bar(next(captions), total=total, show=settings.progress) as bar:
            for members in plan.blocks():
                statistics, doubtful = ratios.rough(members)
                seen, hard = seen + len(doubtful), hard + int(doubtful.sum())
                if hard > BLOCK // 2 and hard / seen * total * nobs > _MAX_REREAD:
                    raise ValueError(
                        f"{hard:,} of the first {seen:,} {noun}s are collinear to many digits. "
                        "Each of those needs a pass over its data, so the screen would not finish. "
                        "Leave out series that are made from others, or use "
                        f"{option('groups=')} or {option('against=')}."
                    )
                yield ratios.careful(members, statistics, doubtful), members
                bar.update(len(doubtful))

    def rank(pvalues: Callable[[Array], Array], top: int | None) -> Ranking:
        span = ratio_span(plan.size, nobs, settings.orders[0])
        return largest_tests(scan, pvalues, total, min(top or total, total), settings.signif, span)

    return rank


def screen(analysis: Analysis, settings: ScreenSettings) -> Screening:
    """Test, rank, describe and mark the subsets."""
    sample, size, d_left = analysis.sample, settings.size, settings.orders[0]
    labels, terms = sample.labels, sample.terms
    plan, codes, names = make_plan(sample, settings)

    residuals = sample.residuals()
    series, floor = residuals.whole(), residuals.floor
    ratios = SubsetRatios(series, floor, d_left, plan.cells())
    laws = {k: tail_curve(terms.regressors, terms.det_order, d_left, k) for k in range(1, size + 1)}
    rank = _ranker(ratios, plan, sample.nobs, settings)
    ranking, placebos = rank(laws[size].pvalues, settings.top), None
    if settings.n_placebo and ranking.n_discoveries:
        panels = Panels(series, floor, terms.regressors)
        ranking, placebos = check(ranking, rank, ratios, laws[size], panels, plan, settings)

    used = np.unique(np.concatenate(plan.cells()))
    own, own_pvalues = np.full((2, sample.neqs), np.nan)
    own[used] = ratios.statistics(used[None])
    own_pvalues[used] = laws[1].pvalues(own[used])
    # A part stands by itself if it clears the bar that the subsets had to clear, or Bonferroni's.
    bar = ranking.n_discoveries / plan.n_subsets
    limits = tuple(settings.signif * max(bar, 1 / plan.n_parts(k)) for k in range(1, size))

    count = len(ranking.statistics)
    vectors, roots, marks = np.empty((size, count)), np.empty(count), np.zeros(count, dtype=np.intp)
    for start in progress_bar(
        "Finding the spreads", range(0, count, BLOCK), show=settings.progress
    ):
        span = slice(start, start + BLOCK)
        members, mark = ranking.labels[:, span], marks[span]
        vectors[:, span], roots[span], shares = ratios.spreads(members)
        for k in range(size - 1, 1, -1):
            for part in combinations(members, k):
                stands = laws[k].pvalues(ratios.statistics(np.array(part))) <= limits[k - 1]
                mark[stands] = MARKS.index(NOUNS[k])
        mark[shares < DUPLICATE] = MARKS.index("duplicate")
        mark[(own_pvalues[members] <= limits[0]).any(axis=0)] = MARKS.index("stationary")

    notes = uneven_volatility(series, labels) if ranking.n_discoveries else []
    notes += standing_still(sample, used)
    if placebos is not None:
        notes += pool_notes(placebos, ranking.n_discoveries, sample.nobs, settings)
    if len(alone := np.flatnonzero(np.isnan(own))):
        notes.append(
            f"Column {labels.column_names(alone)} is in no {NOUNS[size]}: its group is too small."
        )
    return Screening(
        analysis,
        d_left,
        settings.signif,
        plan.n_subsets,
        ranking.n_discoveries,
        ranking.labels.T,
        ranking.statistics,
        ranking.pvalues,
        ranking.adjusted,
        vectors.T,
        half_life(roots),
        marks,
        limits,
        own,
        own_pvalues,
        plan.benchmark,
        codes,
        names,
        laws[size].errors,
        tuple(notes),
        settings.n_placebo,
        placebos,
    )
