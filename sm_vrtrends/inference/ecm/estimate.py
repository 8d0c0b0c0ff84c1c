"""From the arguments of ``ecm`` to the fitted model."""

from dataclasses import replace
from typing import Any, NamedTuple

from ..._checks import integer
from ..._notes import warned
from ...core.ecm.restrictions import ContradictionError
from ...exceptions import collected
from ..common.analysis import Analysis
from ..common.settings import TestSettings, make_seed
from ..johansen.error_correction import ErrorCorrection, Infeasible
from ..johansen.likelihood_ratio import check_fit
from ..johansen.vecm import check_model, column_model, own_forecast
from ..relations.normalisation import named_columns
from .record import Ecm, fit_ecm
from .restrictions import Restriction, contradiction, linear, read_restrictions

DEFAULT_BOOT = 499


class Request(NamedTuple):
    """The options as the user gave them."""

    normalize: Any
    beta: Any
    alpha: Any
    n_boot: Any
    rng: Any


def estimate(
    model: ErrorCorrection, rank: Any, request: Request
) -> tuple[Ecm, tuple[Restriction, ...]]:
    """The fit, and the restrictions as understood. It refuses, and warns of, what a VECM would."""
    labels, rank = model.sample.labels, integer(rank, "rank", 0, model.sample.neqs)
    n_boot, seed = TestSettings(n_boot=request.n_boot).n_boot, make_seed(request.rng)
    with collected() as log:
        check_model(model)
    notes = [warned(message, category) for message, category in log]
    named = None if request.normalize is None else named_columns(request.normalize, labels, rank)
    restrictions = read_restrictions(model, rank, request.beta, request.alpha, named)
    beta, alpha = (linear(restrictions, of, rank) for of in ("beta", "alpha"))
    try:
        record = fit_ecm(
            model, rank, beta=beta, alpha=alpha, normalize=named, n_boot=n_boot, seed=seed
        )
    except ContradictionError as error:
        raise contradiction(model, rank, restrictions, error) from None
    return replace(record, notes=(*notes, *record.notes)), restrictions


def checked_model(analysis: Analysis, lags: int) -> ErrorCorrection:
    """The model that a fit's ``to_vecm`` builds, and with the same refusals."""
    advice = own_forecast(analysis.sample)
    model = column_model(analysis, lags, advice)
    with collected():  # estimate gives the same warnings
        check_model(model, advice)
    try:
        check_fit(model.pruned()[0].regress())
    except Infeasible as error:
        raise ValueError(f"The model cannot be fitted: {error.reason}. {error.remedy}") from None
    return model
