"""The test of a unit root in each kept spread, on rows that the screen has not seen."""

from dataclasses import dataclass

import numpy as np

from ..._checks import plural
from ..._notes import doubt
from ..._pickles import stored
from ..._typing import Array, Indices
from ...core.half_life import half_life
from ...core.summation import convolve, partial_sum
from ...data.intake.labels import Labels
from ...data.split import Later, held_out
from ...distributions.far_tail import TailCurve, tail_curve
from .doubts import standing_still
from .holdout_spreads import products, squares
from .record import Screening
from .settings import NOUNS

_DRAWS = 1_000  # for the power
_AMPLE = 50  # a holdout of so many half-lives needs no look at its power
_LONGEST = 2_000  # rows that are simulated for it
_WEAK = 0.8  # a lower power gets a note


@stored
@dataclass(frozen=True, eq=False)
class Holdout:
    """What became of the kept subsets. Those that could not be tested have NaN."""

    labels: Labels  # of the later rows
    deviations: Array  # later row x series, from the earlier rows' terms
    pvalues: Array
    half_lives: Array
    notes: tuple[str, ...]

    @property
    def nobs(self) -> int:
        """The number of held-out rows in use."""
        return len(self.deviations)


def _summed(series: Array, d_left: float) -> Array:
    """The series whose sum of squares divides that of ``series`` in the variance ratio."""
    return partial_sum(series, d_left - 1) / len(series) ** (d_left - 1)


def power(life: float, regressors: Array, law: TailCurve, d_left: float, signif: float) -> float:
    """How often a stationary Gaussian AR(1) with this half-life holds."""
    nobs, root = len(regressors), 0.5 ** (1 / life)
    shocks = np.random.default_rng(0).standard_normal((nobs, _DRAWS))
    shocks[0] /= (1 - root**2) ** 0.5
    series = convolve(shocks, root ** np.arange(nobs))
    series -= regressors @ (regressors.T @ series)
    ratios = (series**2).sum(axis=0) / (_summed(series, d_left) ** 2).sum(axis=0)
    return float((law.pvalues(ratios) <= signif).mean())


def _too_short(record: Screening, later: Later) -> list[str]:
    """A note if the typical discovery would often fail though it were as good as it seemed."""
    found = slice(record.n_discoveries)
    lives = record.half_lives[found][record.marks[found] == 0]
    if not len(lives := lives[np.isfinite(lives)]):
        return []
    life, sample, terms = float(np.median(lives)), later.sample, later.sample.terms
    if sample.nobs >= _AMPLE * life:
        return []
    step = -(-sample.nobs // _LONGEST)  # in long samples, only the ratio of the lengths counts
    regressors = terms.regressors if step == 1 else np.linalg.qr(terms.regressors[::step])[0]
    law = tail_curve(regressors, terms.det_order, record.d_left, 1)
    chance = power(life / step, regressors, law, record.d_left, record.signif)
    if chance >= _WEAK:
        return []
    return [
        doubt(
            f"The holdout is short: in {sample.nobs:,} rows, a true relation with the unmarked "
            f"discoveries' median half-life, {life:.1f}, would hold about {chance:.0%} of "
            "the time at best. So a failure says little; hold out more rows."
        )
    ]


def _untested(record: Screening, rows: Indices, reason: str) -> list[str]:
    if not len(rows):
        return []
    found = int((rows < record.n_discoveries).sum())
    text = (
        f"Not tested in the held-out rows: {plural(len(rows), NOUNS[record.members.shape[1]])} "
        f"({found:,} of the discoveries) {reason}. They do not count as having held."
    )
    return [doubt(f"{text} Look at those series.") if found else text]


def confirm(record: Screening, later: Later) -> Holdout:
    """Test each kept spread by the one-series variance ratio, with the terms fitted anew."""
    sample, d_left = later.sample, record.d_left
    places = np.full(record.analysis.sample.neqs, -1)
    places[later.columns] = np.arange(sample.neqs)
    complete = (places >= 0)[record.members].all(axis=1)
    rows = np.flatnonzero(complete)
    members, vectors = places[record.members[rows]], record.vectors[rows]

    residuals = sample.residuals()
    series = residuals.whole()
    summed, lagged = _summed(series, d_left), series[:-1]
    sums = squares(series, residuals.floor, members, vectors)
    # With a member that never moves, the test would be of the others alone.
    dead = np.linalg.norm(series, axis=0) <= residuals.floor
    sums[dead[members].any(axis=1)] = np.nan
    still = np.isnan(sums)
    tested, members, vectors = rows[~still], members[~still], vectors[~still]

    law = tail_curve(sample.terms.regressors, sample.terms.det_order, d_left, 1)
    pvalues, roots = np.full((2, len(record.members)), np.nan)
    pvalues[tested] = law.pvalues(sums[~still] / products(summed, summed, members, vectors))
    with np.errstate(divide="ignore", invalid="ignore"):
        roots[tested] = products(series[1:], lagged, members, vectors)
        roots[tested] /= products(lagged, lagged, members, vectors)

    notes = [
        *map(held_out, [*sample.notes, *standing_still(sample, np.unique(members))]),
        *_untested(record, np.flatnonzero(~complete), "with a member that was set aside there"),
        *_untested(record, rows[still], "whose spread, or a member, does not move there"),
        *_too_short(record, later),
    ]
    return Holdout(sample.labels, later.deviations, pvalues, half_life(roots), tuple(notes))
