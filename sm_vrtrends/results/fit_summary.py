"""The tables and sentences of a fit's summary."""

from .._checks import plural
from ..inference.count import Count
from . import rank_layout as layout
from . import wording
from .wording import Block


def blocks(count: Count) -> list[Block]:
    """The facts, each stage, and any criteria."""
    title = "Common stochastic trends" + " in the first differences" * count.differenced
    method = ("Method:", f"{count.settings.method}, at most {plural(count.max_trends, 'trend')}")
    found, criteria = [wording.facts(title, count.analysis, method)], count.criteria
    for name, stage in layout.stages(count).items():
        found.append(layout.block(stage, stage=name, mark=criteria is None))
    if criteria:
        rows = [
            (str(j), *(f"{value:.4f}" for value in values), "estimate" * (j == count.n_trends))
            for j, values in enumerate(zip(*criteria.columns.values(), strict=True), criteria.first)
        ]
        found += [Block(criteria.title, ("j", *criteria.headings, ""), rows)] * bool(rows)
    return found


def _conclusion(count: Count) -> list[str]:
    method, level = count.settings.method, wording.percent(count.decision.signif)
    how = f"{method} estimator" if count.criteria else f"{method}, {level} level"
    if not count.differenced:
        return wording.conclusion(count.n_trends, count.analysis, how)
    if not count.n_trends:
        return [f"Conclusion: the differences are stationary, so there is no sign of I(2) ({how})."]
    return [
        f"Conclusion: the differences have {plural(count.n_trends, 'common stochastic trend')} "
        f"({how}). The levels may be I(2), and then the tests on the levels are not valid."
    ]


def remarks(count: Count) -> list[str]:
    """The notes on the fit and on its stages, as the summary words them."""
    return [f"Note: {note}" for note in count.notes] + layout.remarks(
        *layout.stages(count).values()
    )


def sentences(count: Count) -> list[str]:
    """The conclusion, and all that qualifies it."""
    found, decision, bottom_up = _conclusion(count), count.decision, count.bottom_up
    if count.criteria and bottom_up:
        rejected, pvalue = bottom_up.n_trends > 0, bottom_up.rows[0].pvalue(decision.position)
        found.append(
            "This estimator cannot return 0. The inverse test "
            f"{'rejects' if rejected else 'does not reject'} zero trends at "
            f"{wording.percent(decision.signif)} (p-value {wording.probability(pvalue)})"
            + ("." if rejected else ", so the data may have no trend at all.")
        )
    elif count.top_down and bottom_up and bottom_up.n_trends != count.n_trends:
        found.append(
            f"The stages disagree: bottom-up finds {bottom_up.n_trends} and top-down "
            f"{count.n_trends}. Persistent stationary parts and short samples commonly cause "
            f"this. {wording.CHOOSING}"
        )
    return (
        found
        + remarks(count)
        + [f"Note: {note}" for note in count.estimates.notes]
        + wording.sample_notes(count.analysis)
    )
