"""The error-correction model of a ``CommonTrends`` fit."""

from typing import Any

from ..._checks import integer, plural
from ..._notes import doubt
from ..._options import option
from ...inference.common.analysis import Analysis
from ...inference.count.record import Count
from ...inference.ecm.estimate import Request, checked_model, estimate
from ...inference.johansen.error_correction import Lags
from ...inference.johansen.matching import matching_lags
from ..ecm.result import EcmResults
from ..ecm.summary import Source
from ..johansen.description import describe_lags
from ..johansen.result import cap_notes


def _notes(count: Count, rank: int, lags: Lags) -> tuple[str, ...]:
    """Doubts about the ``rank`` that the fit found, and about the lags."""
    notes = cap_notes(*lags)
    if count.at_bound:
        notes.append(
            doubt(
                f"The count of trends sits at its cap of {count.n_trends}, so the rank {rank} is "
                f"no estimate. Raise {option('max_trends')}, or pass the rank."
            )
        )
    notes += count.noise_doubts
    evidence = count.top_down.read[-1].evidence if count.top_down and count.top_down.rows else None
    if lags == Lags(1) and evidence and evidence.lags != 1:
        notes.append(
            doubt(
                f"The model has {option('k_ar_diff', 1)}, the default, but the combined fit "
                f"chose {plural(evidence.lags, 'lag')}, and the tests can turn on that. Pass "
                f"{option('k_ar_diff', evidence.lags)}, or {option('k_ar_diff', 'aic')}."
            )
        )
    return tuple(notes)


def of_count(
    count: Count, rank: Any, k_ar_diff: Any, max_lags: Any, request: Request
) -> EcmResults:
    """The model with the fit's terms, and by default its rank."""
    neqs = count.analysis.sample.neqs
    found = neqs - count.n_trends
    rank = found if rank is None else integer(rank, "rank", 0, neqs)
    lags = matching_lags(count.analysis, k_ar_diff, max_lags)
    model = checked_model(count.analysis, lags.k_ar_diff)
    fit = estimate(model, rank, request)
    method, notes = f"the {count.settings.method} fit", _notes(count, found, lags)
    signif = count.decision.signif
    source = Source(Analysis(model.sample), found, method, signif, describe_lags(*lags), notes)
    return EcmResults(*fit, source)
