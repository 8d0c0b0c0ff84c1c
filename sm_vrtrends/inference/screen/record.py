"""The test of no relation in every small subset of the series."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations, repeat
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import integer, level, plural
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array, Indices
from ...core import blocks
from ...core.half_life import half_life
from ...core.screen.false_discovery import Ranking, adjust, largest_tests, step_ratios
from ...core.screen.subset_ratios import SubsetRatios
from ...core.screen.subsets import BLOCK, Plan
from ...data.detrending.residuals import Recipe
from ...data.intake.groups import read_groups
from ...data.intake.labels import Labels
from ...data.intake.matching import locate
from ...data.sample import Sample
from ...distributions.far_tail import TailCurve, tail_curve
from ..common.analysis import Analysis
from ..common.settings import parse_orders

DEFAULT_ORDERS = (1.1, 1)
#: What a subset of each size is called.
NOUNS = {2: "pair", 3: "triple", 4: "quadruple"}
#: What a subset can owe its result to. Where several hold, the first is given.
MARKS = ("", "stationary", "duplicate", "pair", "triple")
#: A spread whose changes have less than this share of the variance of its largest term's.
DUPLICATE = 1e-3

_UNEVEN = 0.25  # the gap between the shares of time and of squared changes that gets a note

MAX_SUBSETS = 1_000_000_000  # a few minutes
MAX_ROWS = 5_000_000
_MAX_ENTRIES = 10_000**2  # in each of three Gram matrices: 2.4 GB
_MAX_NUMBERS = 250_000_000  # in the data, which are held up to three times over
_MAX_REREAD = 2_000_000_000  # observations of subsets that Gram matrices cannot resolve


@dataclass(frozen=True, eq=False)
class ScreenSettings:
    """The options of a screen. Those that name series are checked against the data later."""

    size: int
    top: int | None
    signif: float
    orders: Any
    groups: Any
    against: Any
    progress: bool | None

    def __post_init__(self) -> None:
        vars(self).update(
            size=integer(self.size, "size", min(NOUNS), max(NOUNS)),
            top=None if self.top is None else integer(self.top, "top", 1, MAX_ROWS),
            signif=level(self.signif),
            orders=parse_orders(self.orders, inverse=False),
        )
        if self.orders[1] != 1 or self.orders[0] > 2:
            raise ValueError(
                "orders must be (d_left, 1) in a screen, with d_left above 1 and at most 2, such "
                f"as the default 1.1; got {self.orders!r}."
            )
        if self.groups is not None and self.against is not None and self.size == 2:
            raise ValueError(
                "groups= does not apply to pairs with against=, as each has only one series "
                "besides the benchmark. Leave one of them out, or use size=3."
            )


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


def _benchmark(against: Any, labels: Labels) -> int | None:
    if against is None:
        return None
    if not (pd.api.types.is_scalar(against) or isinstance(against, tuple)):
        raise ValueError(
            "against must be the name of one column, or its position if they have no names; got "
            f"a {type(against).__name__}. Join the benchmark to the data as a column, and name it."
        )
    column = int(locate([against], labels.given_columns, "against")[0])
    if labels.kept is None:
        return column
    if column not in labels.kept:
        raise ValueError(
            f"The benchmark {against!r} is incomplete, and was left out. "
            "Use missing='drop' or missing='interpolate'."
        )
    return int(np.flatnonzero(labels.kept == column)[0])


def _make_plan(codes: Indices, size: int, benchmark: int | None, grouped: bool) -> Plan:
    order = np.argsort(codes, kind="stable")
    order = order[order != benchmark]
    plan = Plan(tuple(np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)), size, benchmark)
    if not plan.n_subsets:
        problem = (
            f"no group has {plan.chosen} series. Use larger groups"
            if grouped and len(codes) >= size
            else f"the data have {plural(len(codes), 'series')}. Give at least {size}"
        )
        raise ValueError(f"There is no {NOUNS[size]} to test: {problem}.")
    return plan._replace(groups=tuple(group for group in plan.groups if len(group) >= plan.chosen))


def _check_feasible(plan: Plan, sample: Sample, top: int | None) -> None:
    """Refuse, before any work is done, what would not finish or not fit in memory."""
    count, fewer = plural(plan.n_subsets, NOUNS[plan.size]), "Use fewer series, groups= or against="
    if plan.n_subsets > MAX_SUBSETS:
        raise ValueError(f"There are {count}, and a screen tries at most {MAX_SUBSETS:,}. {fewer}.")
    if (entries := sum(len(cell) ** 2 for cell in plan.cells())) > _MAX_ENTRIES:
        raise ValueError(
            f"The Gram matrices of {sample.neqs:,} series would take {24 * entries / 1e9:,.1f} GB "
            f"of memory; a screen takes those of {_MAX_ENTRIES**0.5:,.0f} at most. {fewer}."
        )
    if sample.nobs * sample.neqs > _MAX_NUMBERS:
        raise ValueError(
            f"The data are {sample.nobs:,} x {sample.neqs:,}, and a screen holds them in memory, "
            f"up to {_MAX_NUMBERS:,} numbers. Use fewer series or fewer dates."
        )
    if top is None and plan.n_subsets > MAX_ROWS:
        raise ValueError(
            f"There are {count}, and a screen keeps at most {MAX_ROWS:,} rows. Pass top=1000 to "
            "keep the best; their p-values are still adjusted for all."
        )
    free = sample.nobs - sample.terms.regressors.shape[1]
    if free < 2 * plan.size:
        raise ValueError(
            f"Too few observations: {NOUNS[plan.size]}s need at least "
            f"{2 * plan.size + sample.nobs - free} with these deterministic terms, and the data "
            f"have {sample.nobs}. Use a longer sample or fewer terms."
        )


def _detrended(sample: Sample) -> tuple[Array, Array]:
    """The whole residuals, and the length below which each column is rounding error."""
    residuals, terms = sample.residuals(), sample.terms
    if residuals.dense is not None:
        return residuals.dense, residuals.floor
    recipe = Recipe(terms.regressors, sample.probe.first if terms.det_order >= 0 else None)
    return recipe(blocks.load(sample.values), slice(None), slice(None)), residuals.floor


def _uneven_volatility(series: Array, labels: Labels) -> list[str]:
    """A note if the squared changes of up to 100 of the series gather towards one end."""
    squares = np.diff(series[:, :: -(-series.shape[1] // 100)], axis=0) ** 2
    totals = squares.sum(axis=0)
    if not totals.any():
        return []
    shares = (squares[:, totals > 0] / totals[totals > 0]).mean(axis=1).cumsum()
    elapsed = np.arange(1, len(shares) + 1) / len(shares)
    row = int(abs(shares - elapsed).argmax())
    # The second limit is what chance leaves in few short series.
    if abs(shares[row] - elapsed[row]) < max(_UNEVEN, 3 / squares.size**0.5):
        return []
    return [
        f"The volatility is uneven: up to {labels.row_name(row + 1)}, {elapsed[row]:.0%} of the "
        f"sample holds {shares[row]:.0%} of the squared changes. That can make many false "
        "discoveries. Take logs of prices, or screen a stretch of even volatility."
    ]


def _rank(
    ratios: SubsetRatios, plan: Plan, law: TailCurve, nobs: int, settings: ScreenSettings
) -> Ranking:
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
                        "Leave out series that are made from others, or use groups= or against=."
                    )
                yield ratios.careful(members, statistics, doubtful), members
                bar.update(len(doubtful))

    # A ratio of summed to plain squares lies between those of a constant and of a zigzag.
    span = 0.5, plan.size * (2.0 * nobs) ** (2 * settings.orders[0] - 2)
    top = min(settings.top or total, total)
    return largest_tests(scan, law.pvalues, total, top, settings.signif, span)


def screen(analysis: Analysis, settings: ScreenSettings) -> Screening:
    """Test, rank, describe and mark the subsets."""
    sample, size, d_left = analysis.sample, settings.size, settings.orders[0]
    labels, terms = sample.labels, sample.terms
    benchmark = _benchmark(settings.against, labels)
    codes, names = np.zeros(sample.neqs, dtype=np.intp), None
    if settings.groups is not None:
        codes, names = read_groups(settings.groups, labels, benchmark)
    plan = _make_plan(codes, size, benchmark, names is not None)
    _check_feasible(plan, sample, settings.top)

    series, floor = _detrended(sample)
    ratios = SubsetRatios(series, floor, d_left, plan.cells())
    laws = {k: tail_curve(terms.regressors, terms.det_order, d_left, k) for k in range(1, size + 1)}
    ranking = _rank(ratios, plan, laws[size], sample.nobs, settings)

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

    notes = _uneven_volatility(series, labels) if ranking.n_discoveries else []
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
        benchmark,
        None if names is None else codes,
        names,
        laws[size].errors,
        tuple(notes),
    )
