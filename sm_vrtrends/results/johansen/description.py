"""An error-correction model's terms and lags, in words."""

from ..._checks import plural
from ...inference.common.analysis import Analysis
from ...inference.johansen.error_correction import ErrorCorrection
from ..common import wording
from ..common.wording import Block

_CASES = {
    "n": "no constant",
    "ci": "a constant inside the relations",
    "co": "a free constant",
    "coli": "a free constant, a trend inside the relations",
    "colo": "a free constant and a free trend",
}


def describe_terms(model: ErrorCorrection) -> str:
    """The case and the further terms, in words."""
    words = [f"{model.case!r}: {_CASES[model.case]}"]
    if seasons := model.sample.terms.seasons:
        words.append(f"{seasons} seasons")
        if absent := model.sample.terms.absent:
            words[-1] += f" ({len(absent)} absent)"
    for name, columns in (("exog", model.exog), ("exog_coint", model.further_restricted)):
        if columns is not None:
            words.append(plural(columns.shape[1], f"{name} column"))
    terms = model.sample.terms
    if terms.n_exog:
        words.append(f"{plural(terms.n_exog, 'exog column')} in the levels")
    if breaks := sum(event.kind != "outlier" for event in terms.events):
        words.append(plural(breaks, "break"))
    if terms.impulses:
        words.append(plural(len(terms.impulses), "outlier row"))
    return ", ".join(words)


def describe_lags(lags: int | None, criterion: str | None, cap: int | None) -> str:
    """The number of lagged differences, and what chose it from which."""
    chosen = f" by {criterion}" * bool(criterion) + f", max_lags={cap}" * (cap is not None)
    return f"k_ar_diff={lags}{chosen}"


def model_facts(
    title: str, analysis: Analysis, model: ErrorCorrection, *more: tuple[str, str]
) -> Block:
    """The head of a summary, with the model's terms in place of the sample's."""
    facts, terms = wording.facts(title, analysis, *more), describe_terms(model)
    rows = [(name, terms if name == "Deterministic:" else text) for name, text in facts.rows]
    if model.n_unused:
        count = f"{len(model.equations.rows):,}; impulses fit {model.n_unused:,} more exactly"
        rows.append(("Equations:", count))
    return facts._replace(rows=rows)
