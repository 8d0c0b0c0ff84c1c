"""Numbers, samples and conclusions in words."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._checks import listing, plural
from ..data.intake.labels import plain
from ..inference.analysis import Analysis

CHOOSING = "See 'Choosing a method' in the documentation (docs/choosing.md)."
FUNCTIONAL_NAMES = {"trace": "trace", "maxeig": "max-eigenvalue"}


class Block(NamedTuple):
    """A table of text. Without a header, it is a list of names and values."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 0  # how many columns, from the first, are aligned left


def number(value: float) -> str:
    """A statistic with two decimals, or with more where it is small."""
    if value >= 1e9 or 0 < value < 1e-3:
        return f"{value:.3e}"
    return f"{value:.2f}" if value >= 10 else f"{value:.4f}"


def probability(value: float) -> str:
    """A p-value, without digits that simulation cannot vouch for."""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def percent(level: float) -> str:
    """A level, such as "5%"."""
    return f"{100 * level:.3g}%"


def _series(analysis: Analysis) -> str:
    labels, neqs = analysis.sample.labels, analysis.sample.neqs
    if len(labels.dims) > 1:
        sizes = " x ".join(f"{n} {d}" for d, n in zip(labels.dims, labels.shape, strict=True))
        return f"{neqs:,} of a field of {sizes}"
    if not labels.indexes:
        return f"{neqs:,}"
    names = [str(plain(label)) for label in labels.columns[:12]]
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
    return [f"Note: {note}" for note in notes]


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
    }


def conclusion(n_trends: int, analysis: Analysis, how: str) -> list[str]:
    """The estimate in a sentence, and what it means where it is at either extreme."""
    trends = plural(n_trends, "common stochastic trend")
    if analysis.projection is not None:
        return [f"Conclusion: the series tested have {trends} ({how})."]
    neqs, terms = analysis.sample.neqs, analysis.sample.terms
    sentences = [f"Conclusion: {trends}, so the cointegration rank is {neqs - n_trends:,} ({how})."]
    if n_trends == 0:
        around = "zero" if terms.describe() == "none" else "the deterministic terms"
        sentences.append(
            f"Full rank means that there is no unit root: every series is stationary around "
            f"{around}, and can be modelled in levels."
        )
    elif n_trends == neqs == 1:
        sentences.append("Rank 0 means that the series has a unit root.")
    elif n_trends == neqs:
        sentences.append(
            "Rank 0 means no cointegration: no combination of the series is stationary, so model "
            "their differences. In a short sample it can also mean that the tests lack power."
        )
    elif n_trends == analysis.rank:
        sentences.append("No cointegration was found beyond the exact relations in the data.")
    return sentences
