"""What a screen's summary says in words."""

import numpy as np

from ..._checks import plural
from ..._options import option
from ..._typing import Mask
from ...inference.screen.record import DUPLICATE, MARKS, Screening
from ...inference.screen.settings import NOUNS
from ..common.wording import percent

_FEWEST_OTHERS = 20  # subsets that were not discovered, for their share to be worth giving


def _noun(record: Screening) -> str:
    return NOUNS[record.members.shape[1]]


def tried(record: Screening) -> str:
    """The number of subsets, such as "190 pairs"."""
    return plural(record.n_subsets, _noun(record))


def discoveries(count: int) -> str:
    """So many discoveries."""
    return "1 discovery" if count == 1 else f"{count:,} discoveries"


def _on_placebos(record: Screening) -> str:
    if not record.n_placebo:
        return f"Placebos were turned off ({option('n_placebo', 0)})."
    if record.placebos is None:
        return "No placebos were needed, since they can only remove discoveries."
    before = record.placebos.n_gaussian
    removed = before - record.n_discoveries
    if before == 1:
        verb = "removed" if removed else "left"
        return f"The placebos {verb} the one discovery that Gaussian p-values give."
    return (
        f"The placebos removed {f'{removed:,}' if removed else 'none'} of the "
        f"{discoveries(before)} that Gaussian p-values give."
    )


def _on_marks(record: Screening) -> list[str]:
    found = record.marks[: record.n_discoveries]
    counts = np.bincount(found, minlength=len(MARKS))
    if not counts[1:].any():
        return []
    among = "" if len(found) == record.n_discoveries else " that are kept"
    kinds = ", ".join(f"{n:,} {mark}" for mark, n in zip(MARKS, counts, strict=True) if mark and n)
    sentences = [f"Marked, among the discoveries{among}: {kinds}."]
    if counts[0] > (unaided := record.n_unaided):
        sentences[0] += (
            " These lower the bar for the others: if they did not count, "
            f"{unaided:,} of the {counts[0]:,} without a mark would remain. Leave out the "
            "series that cause the marks, and screen again."
        )
    stationary = np.flatnonzero(record.own_pvalues <= record.limits[0])
    if len(stationary):
        names = record.analysis.sample.labels.column_names(stationary, 10)
        sentences.append(f"Stationary by itself: {names}.")
    return sentences


def _on_holdout(record: Screening) -> list[str]:
    if record.holdout is None:
        return []
    pvalues, noun, level = record.holdout.pvalues, _noun(record), percent(record.signif)
    held, tested, unmarked = pvalues <= record.signif, ~np.isnan(pvalues), record.marks == 0
    found = np.arange(len(held)) < record.n_discoveries

    def share(rows: Mask) -> str:
        return f"{held[rows].sum():,} of {rows.sum():,} ({held[rows].mean():.0%})"

    if (chosen := found & tested).any():
        which = "kept " * (len(held) < record.n_discoveries) + "discoveries"
        which += " that could be tested" * bool((found & ~tested).any())
        text = f"Holdout: of the {which}, {share(chosen)} held (+) at {level}"
        if not unmarked[chosen].all():
            rest = chosen & unmarked
            text += (
                f"; of those without a mark, {share(rest)}" if rest.any() else "; all are marked"
            )
    else:
        text = "Holdout: there is no discovery " + (
            "that could be tested" if found.any() else "to confirm"
        )
    text += (
        f". By chance, {level} of Gaussian random walks hold, but often far more of unrelated "
        "series with noise or uneven volatility"
    )
    if (others := ~found & tested & unmarked).sum() >= _FEWEST_OTHERS:
        kept = "kept " * (len(held) < record.n_subsets)
        text += f". Of the unmarked {kept}{noun}s that were not discovered, {share(others)} held"
    return [f"{text}."]


def conclusion(record: Screening) -> list[str]:
    """The discoveries, and what the placebos, the marks and the holdout make of them."""
    found = f"{discoveries(record.n_discoveries)} (*)" if record.n_discoveries else "no discovery"
    return [
        f"Conclusion: {found} among {tried(record)}, at a false discovery rate of "
        f"{percent(record.signif)} (Benjamini and Hochberg's adjustment).",
        _on_placebos(record),
        *_on_marks(record),
        *_on_holdout(record),
    ]


def _rules(record: Screening) -> str:
    limits = record.limits
    rules = [
        f"'stationary' if a member by itself has a p-value of at most {limits[0]:.2g}",
        f"'duplicate' if the spread's changes have under {percent(DUPLICATE)} of the "
        "variance of its largest term's",
        *(
            f"'{NOUNS[size]}' if a {NOUNS[size]} within it has a p-value of at most {limit:.2g}"
            for size, limit in enumerate(limits[1:], 2)
        ),
    ]
    return f"A {_noun(record)} is marked {'; '.join(rules)}."


def closing(record: Screening) -> list[str]:
    """How to read the table."""
    sample, holdout = record.analysis.sample, record.holdout
    if holdout is None:
        reading = (
            f"z is the spread at {sample.labels.row_name(sample.nobs - 1)}, in standard "
            "deviations. A screen is in-sample: it picks the spreads that happened to revert "
            "best, so their half-lives are too short. Confirm them on later rows with "
            f"{option('holdout', 0.3)}."
        )
    else:
        reading = (
            f"z is the spread at {holdout.labels.row_name(holdout.nobs - 1)}, by the screened "
            "rows' deterministic terms and standard deviation. 'later p' tests for a unit root "
            "in the held-out spread, with its vector fixed and its terms fitted anew. It is that "
            "of a Gaussian random walk, and is not adjusted."
        )
    if not record.n_placebo:
        reading += (
            " Without placebos, the screen's p-values are those of Gaussian random walks; uneven "
            "volatility or noise can make them far too small (docs/guides/screen.md)."
        )
    return [_rules(record), reading]
