"""Numbers, samples and conclusions in words."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ..._checks import listing, plural
from ..._options import advice
from ...inference.common.analysis import Analysis
from .display import shown_name
from .events import event_facts, event_words

_MOST_ROWS = 20

CHOOSING = "See the guide to counting (docs/guides/counting.md)."
FUNCTIONAL_NAMES = {"trace": "trace", "maxeig": "max-eigenvalue"}


class Block(NamedTuple):
    """A table of text. Without a header, it is a list of names and values."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 0  # how many columns, from the first, are aligned left


def number(value: float) -> str:
    """A statistic with two decimals, or with more where it is small."""
    if abs(value) >= 1e9 or 0 < abs(value) < 1e-3:
        return f"{value:.3e}"
    return f"{value:.2f}" if abs(value) >= 10 else f"{value:.4f}"


def probability(value: float) -> str:
    """A p-value, without digits that simulation cannot vouch for."""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def percent(level: float) -> str:
    """A level, such as "5%"."""
    return f"{100 * level:.3g}%"


def share(part: float) -> str:
    """A share, such as "93.1%", that is rounded neither to nothing nor to all."""
    if 0 < part < 1e-5:
        return "under 0.001%"
    if 1 - 1e-5 < part < 1:
        return "over 99.999%"
    edge = min(part, 1 - part)
    return f"{100 * part:.{1 if edge >= 1e-3 else 2 if edge >= 1e-4 else 3 if edge > 0 else 0}f}%"


def _series(analysis: Analysis) -> str:
    labels, neqs = analysis.sample.labels, analysis.sample.neqs
    if len(labels.dims) > 1:
        sizes = " x ".join(f"{n} {d}" for d, n in zip(labels.dims, labels.shape, strict=True))
        return f"{neqs:,} of a field of {sizes}"
    if not labels.indexes:
        return f"{neqs:,}"
    names = [shown_name(labels, column) for column in range(min(neqs, 12))]
    return f"{neqs:,}: " + listing(names + [""] * (neqs - len(names)), 12 if neqs <= 12 else 5)


def facts(title: str, analysis: Analysis, *more: tuple[str, str]) -> Block:
    """The head of a summary."""
    sample = analysis.sample
    labels, nobs = sample.labels, sample.nobs
    span = f", {labels.row_name(0)} to {labels.row_name(nobs - 1)}" if labels.dated else ""
    rows = [
        ("Series:", _series(analysis)),
        ("Observations:", f"{nobs:,}{span}"),
        ("Deterministic:", sample.terms.describe()),
    ]
    rows += event_facts(sample)
    if sample.space.description != "plain vectors":
        rows.append(("Inner product:", sample.space.description))
    if analysis.projection is not None:
        part = "their part in" if analysis.projection.kind == "onto" else "their residual from"
        rows.append(("Tested:", f"{part} a subspace of dimension {analysis.subspace_dimension}"))
    return Block(title, (), [*rows, *more], 2)


def sample_notes(analysis: Analysis) -> list[str]:
    """What was done to the data, and what was found in them."""
    notes = [*analysis.sample.notes, *analysis.rank_notes()]
    if analysis.sample.terms.n_exog:
        notes.append(
            "The null distributions were simulated for these exog columns, "
            "which must be deterministic."
        )
    return notes


def sample_attributes(analysis: Analysis) -> dict[str, Any]:
    """The same facts, for a dataset."""
    sample = analysis.sample
    return {
        "nobs": sample.nobs,
        "neqs": sample.neqs,
        "numerical_rank": analysis.rank,
        "det_order": sample.terms.det_order,
        "deterministic": sample.terms.describe(),
        "inner_product": sample.space.description,
    } | ({"events": "; ".join(event_words(sample))} if sample.terms.events else {})


def has_rank(analysis: Analysis) -> bool:
    """Whether a cointegration rank means anything: it does not count grid points or cells."""
    return not (analysis.is_curves or analysis.sample.labels.is_field)


def duration(length: float, analysis: Analysis) -> str:
    """A number of observations in the data's own unit, to two digits."""
    text = f"{float(f'{length:.2g}'):,g}" if length >= 1 else f"{length:.1g}"
    unit = analysis.sample.row_period
    return f"{text} {unit}" + "s" * (text != "1")


def around(rows: Sequence[Sequence[str]], marked: Collection[int]) -> list[Sequence[str]]:
    """A long table's first and last rows, and those near the marked ones."""
    if len(rows) <= _MOST_ROWS:
        return list(rows)
    shown = {0, len(rows) - 1, *(mark + step for mark in marked for step in range(-3, 4))}
    gap = ["..."] + [""] * (len(rows[0]) - 1)
    return [row if i in shown else gap for i, row in enumerate(rows) if {i, i - 1} & shown]


def only_a_cap(n_trends: int, how: str) -> str:
    """The conclusion where a count sits at a cap, and no test rejected fewer trends."""
    return (
        f"Conclusion: cannot tell ({how}). The count of {n_trends} is only a cap: there may be "
        "more trends, or fewer."
    )


def conclusion(n_trends: int, analysis: Analysis, how: str, bound: str = "") -> list[str]:
    """The count in a sentence, and what it means where it is at either extreme.

    ``bound`` is "at most" where tests rejected more trends, and "at least" where they
    rejected fewer. Neither shows that the count is exact.
    """
    neqs, terms = analysis.sample.neqs, analysis.sample.terms
    whole, ranked = analysis.projection is None, has_rank(analysis)
    if bound == "at least" and n_trends == 0:
        return [f"Conclusion: no trend was found: the tests do not reject stationarity ({how})."]
    if bound == "at most" and n_trends == analysis.rank and whole:
        found = "no relation was found" if neqs > 1 else "a unit root is not rejected"
        found += " beyond the exact ones in the data" * (ranked and n_trends < neqs)
        return [
            f"Conclusion: {found}; the tests leave {plural(n_trends, 'common stochastic trend')} "
            f"standing ({how}). That is a failure to reject, not a finding."
        ]
    bound = "" if n_trends == (0 if bound == "at most" else neqs) else bound
    trends = f"{bound} {plural(n_trends, 'common stochastic trend')}".strip()
    if not whole:
        return [f"Conclusion: the series tested have {trends} ({how})."]
    opposite = {"at most": "at least ", "at least": "at most "}.get(bound, "")
    rank = f", so the cointegration rank is {opposite}{neqs - n_trends:,}" * ranked
    sentences = [f"Conclusion: {trends}{rank} ({how})."]
    if n_trends == 0:
        centre = "zero" if terms.describe() == "none" else "the deterministic terms"
        sentences.append(
            f"{'Full rank' if ranked else 'No trend'} means that there is no unit root: every "
            f"series is stationary around {centre}, and can be modelled in levels."
        )
    return sentences


def try_combined() -> str:
    """The pointer to the combined test."""
    call = advice('fit("combined")', "--method combined")
    return f"{call} is better at telling slow reversion from a trend, and may find fewer trends."
