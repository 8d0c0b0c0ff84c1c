"""The tables and sentences of a fit's summary."""

import math
from collections.abc import Iterator

from ..._checks import plural
from ..._notes import doubt
from ...distributions.tables import MAX_SIZE
from ...inference.common.settings import DEFAULT_SLACK
from ...inference.count.methods.combined import DEFAULT_BOOT, default_sizes
from ...inference.count.record import Count
from ...inference.rank_tests.combined import MAX_SECONDS, expected_seconds
from ...inference.rank_tests.table import RankTable
from ..common import wording
from ..common.wording import Block
from ..rank_tests import layout
from ..trends.sizes import size_sentences


def blocks(count: Count) -> list[Block]:
    """The facts, each stage, and any criteria."""
    title = "Common stochastic trends" + " in the first differences" * count.differenced
    how = f"{count.settings.method}, up to {plural(count.max_trends, 'trend')}"
    automatic = count.settings.method == "combined" and count.settings.test.slack is None
    if automatic and count.spec.slack not in (None, DEFAULT_SLACK):
        how += f"; slack widened to {count.spec.slack} for so many"
    method = ("Method:", how)
    found, criteria = [wording.facts(title, count.analysis, method)], count.criteria
    for name, stage in layout.stages(count).items():
        found.append(layout.block(stage, stage=name, mark=criteria is None))
    if criteria:
        rows = [
            (str(j), *(f"{value:.4f}" for value in values), "estimate" * (j == count.n_trends))
            for j, values in enumerate(zip(*criteria.columns.values(), strict=True), criteria.first)
        ]
        shown = wording.around(rows, [count.n_trends - criteria.first])
        found += [Block(criteria.title, ("j", *criteria.headings, ""), shown)] * bool(rows)
    return found


def _verdict(count: Count) -> list[str]:
    method, level = count.settings.method, wording.percent(count.decision.signif)
    how = f"{method} estimator" if count.criteria else f"{method}, {level} level"
    if method == "ipc":
        found = "at least " * count.at_bound + plural(count.n_trends, "dominant trend")
        return [f"Conclusion: {found} (IPC1)."]
    if count.cannot_tell and (count.too_short or not count.differenced):
        found = wording.only_a_cap(count.n_trends, how)
        if count.bottom_up and not count.bottom_up.all_rejected:
            most = plural(count.bottom_up.n_trends, "trend")
            found += f" The bottom-up tests leave the null of at most {most} standing."
        elif count.bottom_up and count.top_down:
            found += f" The bottom-up tests find at least {count.bottom_up.n_trends}."
        return [found]
    if count.at_noise and not count.differenced:
        return [layout.noise_verdict(count.n_trends)]
    if not count.differenced:
        bound = "" if count.criteria else "at most" if count.top_down else "at least"
        if count.at_bound:  # the evidence is then the bottom-up stage's, whatever the method
            bound, how = "at least", f"bottom-up, {level} level"
        return wording.conclusion(count.n_trends, count.analysis, how, bound)
    if not count.n_trends:
        return [f"Conclusion: the differences are stationary, so there is no sign of I(2) ({how})."]
    return [
        f"Conclusion: the tests leave {plural(count.n_trends, 'common stochastic trend')} standing "
        f"in the differences ({how}). The levels may be I(2), and then the tests on the levels are "
        "not valid."
    ]


def _combined_could_help(count: Count) -> bool:
    if count.settings.method in ("combined", "ipc") or count.n_trends > MAX_SIZE:
        return False
    nobs = count.analysis.sample.nobs
    first = default_sizes(nobs, count.analysis.rank, count.n_trends)[:1]
    return expected_seconds(nobs, first, DEFAULT_BOOT) <= MAX_SECONDS


def remarks(count: Count) -> list[str]:
    """The notes on the fit and on its stages."""
    return [*count.notes, *layout.remarks(*layout.stages(count).values())]


def _disagree(count: Count, bottom_up: RankTable) -> bool:
    """Whether both stages of an up-down or top-down fit gave estimates, and those differ."""
    capped = bottom_up.all_rejected and bottom_up.n_trends < count.analysis.rank
    tested = count.top_down is not None and count.top_down.test == "vr"
    return tested and not capped and not count.at_bound and bottom_up.n_trends != count.n_trends


def conclusion(count: Count) -> list[str]:
    """The count, what the tests could have found, and how large the trends are."""
    found, decision, bottom_up = _verdict(count), count.decision, count.bottom_up
    if count.criteria and bottom_up:
        rejected, pvalue = bottom_up.n_trends > 0, bottom_up.rows[0].pvalue(decision.position)
        found.append(
            "This estimator cannot return 0. The inverse test "
            f"{'rejects' if rejected else 'does not reject'} zero trends at "
            f"{wording.percent(decision.signif)} (p-value {wording.probability(pvalue)})"
            + ("." if rejected else ", so the data may have no trend at all.")
        )
    if 0 < count.half_life < math.inf and not count.at_bound:
        what = "A relation" if wording.has_rank(count.analysis) else "A stationary direction"
        what = "A stationary series" if count.analysis.sample.neqs == 1 else what
        length = wording.duration(count.half_life, count.analysis)
        found.append(f"{what} with a half-life above about {length} would often be missed.")
    if not count.differenced:
        found += size_sentences(count.estimates, count.analysis.sample)
    return found


def _doubts(count: Count) -> Iterator[str]:
    """What the sample cannot show."""
    if count.too_short:
        yield doubt(
            "The sample is too short for this test: even white noise would often be taken for "
            f"one of {plural(count.n_trends, 'trend')}. Use more observations, or fewer series."
        )
    elif math.isinf(count.half_life):
        yield doubt(
            "At this length the test rejects in most samples even where there is no further "
            "relation, so the count is not reliable. Use the default orders and bandwidths."
        )
    if count.bottom_up and _disagree(count, count.bottom_up):
        yield doubt(
            f"The stages disagree: bottom-up finds {count.bottom_up.n_trends} and top-down "
            f"{count.n_trends}. Persistent stationary parts and short samples commonly cause "
            f"this. {wording.CHOOSING}"
        )


def notes(count: Count) -> list[str]:
    """All that qualifies the count and its loadings."""
    stages = layout.remarks(*layout.stages(count).values(), too_short=count.too_short)
    about_data = wording.sample_notes(count.analysis)
    return [*_doubts(count), *count.notes, *stages, *count.estimates.notes, *about_data]


def closing(count: Count) -> list[str]:
    """Which test might show more."""
    if not count.n_trends or count.differenced or not _combined_could_help(count):
        return []
    return [wording.try_combined()]
