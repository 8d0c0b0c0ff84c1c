"""The check of a screen's discoveries against panels like the data, but without relations."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from ..._checks import plural
from ..._notes import doubt, warned
from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array
from ...core.screen.false_discovery import Ranking
from ...core.screen.pool import Pool
from ...core.screen.sign_flips import Panels, block_length
from ...core.screen.subset_ratios import SubsetRatios, ratio_span
from ...core.screen.subsets import BLOCK, Plan
from ...distributions.far_tail import TailCurve
from ...exceptions import VRTrendsWarning
from ..common.settings import make_seed
from .settings import MAX_PLACEBOS, NOUNS, ScreenSettings

#: Ranks the data's subsets, given the p-value of each statistic and how many to keep.
Ranker = Callable[[Callable[[Array], Array], int | None], Ranking]

_HELD = 10_000_000  # placebo statistics of the subsets that may leave the pool
_MARGIN = 1 + 1e-6  # a placebo of very few rows can be the data again, but for rounding
_SHORT = 120  # rows; below this, placebos often remove a true pair with a spread of white noise
# Keeps the signs apart from data that were simulated with the same seed.
_STREAM = 1


@stored
@dataclass(frozen=True, eq=False)
class Placebos:
    """How the discoveries were checked, and what they were before."""

    n_placebo: int
    seed: int
    block: int  # rows that share a sign, on average; the signs alternate
    n_gaussian: int  # discoveries by the Gaussian p-values alone
    gaussian: Array  # those p-values, of the kept subsets
    n_clear: int  # of those discoveries: exact or above all their own placebos, so not pooled


def _most_clear(n_placebo: int) -> int:
    return max(_HELD // n_placebo, 1)


def check(
    gaussian: Ranking,
    rank: Ranker,
    real: SubsetRatios,
    law: TailCurve,
    panels: Panels,
    plan: Plan,
    settings: ScreenSettings,
) -> tuple[Ranking, Placebos]:
    """The ranking by the larger of each subset's Gaussian p-value and its rank among placebos.

    A Gaussian discovery leaves the pool if it is exact, or if its spread's ratio beats those of
    all its own placebos, as one in ``n_placebo + 1`` unrelated subsets does. The trace would not
    do here: its other ratios vary enough to hide even a spread of white noise.
    """
    n_placebo, seed, d_left = settings.n_placebo, make_seed(settings.rng), settings.orders[0]
    nobs, total, cells = len(panels.series), plan.n_subsets, plan.cells()
    count = min(gaussian.n_discoveries, _most_clear(n_placebo))
    best = gaussian if count <= len(gaussian.statistics) else rank(law.pvalues, count)
    leaders = np.array_split(best.labels[:, :count], ceil(count / BLOCK), axis=1)
    pool, rivals = Pool(total, ratio_span(plan.size, nobs, d_left)), np.zeros(count)
    with progress_bar("Screening placebos", total=n_placebo * total, show=settings.progress) as bar:
        for panel in panels.draw(n_placebo, np.random.default_rng([seed, _STREAM])):
            ratios = SubsetRatios(panel, panels.floor, d_left, cells, changes=False)
            for members in plan.blocks():
                pool.add(ratios.statistics(members))
                bar.update(members.shape[1])
            pool.end_placebo(np.concatenate([*map(ratios.statistics, leaders)]))
            rivals = np.maximum(rivals, np.concatenate([*map(ratios.largest, leaders)]))
            del ratios  # before the next one's Gram matrices are made
    own = np.concatenate([*map(real.largest, leaders)])
    clear = np.isinf(own) | (own > rivals * _MARGIN)
    pooled, n_clear = pool.close(clear), int(clear.sum())
    ranking = rank(lambda values: np.maximum(law.pvalues(values), pooled(values)), settings.top)
    record = Placebos(
        n_placebo, seed, block_length(nobs), gaussian.n_discoveries, gaussian.pvalues, n_clear
    )
    return ranking, record


def pool_notes(
    placebos: Placebos, n_discoveries: int, nobs: int, settings: ScreenSettings
) -> list[str]:
    """What was pooled, and where discoveries may have gone for want of placebos, rows or memory."""
    n_placebo, noun, notes = placebos.n_placebo, NOUNS[settings.size], []
    needed = ceil(round(1 / settings.signif, 9)) - 1
    if n_placebo < needed and n_discoveries < placebos.n_gaussian:
        remedy = f"That level needs at least {option('n_placebo', needed)}."
        if needed > MAX_PLACEBOS:
            signif = option("signif")
            remedy = f"That level needs more than the limit of {MAX_PLACEBOS:,}; raise {signif}."
        elif 2 * needed < MAX_PLACEBOS:
            remedy = (
                f"That level needs at least {option('n_placebo', needed)}; "
                f"{option('n_placebo', 2 * needed + 1)} is as sharp as the default is at 0.05."
            )
        text = (
            f"With {plural(n_placebo, 'placebo')}, a lone {noun}'s adjusted p-value cannot be "
            f"below {1 / (n_placebo + 1):.2g}, so at {option('signif', settings.signif)} the "
            f"placebos may have removed true discoveries. {remedy}"
        )
        notes.append(doubt(text) if n_discoveries else warned(text, VRTrendsWarning))
    if nobs < _SHORT and n_discoveries < placebos.n_gaussian:
        notes.append(
            doubt(
                f"With fewer than {_SHORT} observations, placebos keep much of a true relation, so "
                "they may have removed true discoveries. Use a longer sample, or test those with "
                "a small pvalue_gaussian on later data."
            )
        )
    if placebos.n_clear:
        notes.append(
            "The placebos' pool leaves out the Gaussian discoveries that are exact or beat all "
            f"their own placebos: {plural(placebos.n_clear, noun)}."
        )
    if (most := _most_clear(n_placebo)) < placebos.n_gaussian:
        notes.append(
            doubt(
                f"Only the best {plural(most, noun)} could leave the placebos' pool. True "
                "relations that stay in it can hide slower ones. Leave out the series that "
                f"cause marks, or use {option('groups=')}."
            )
        )
    return notes
