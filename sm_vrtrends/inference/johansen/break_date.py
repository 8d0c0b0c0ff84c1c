"""Johansen's tests with one break of unknown date."""

from dataclasses import replace

import numpy as np

from ..._typing import Array
from ...core.regressions.break_search import BreakSearch, Design
from ...core.regressions.reduced_rank import ReducedRank
from ...distributions.bootstraps.breaks import Searched
from ..rank_tests.break_date import searched_row, without_break
from .error_correction import ErrorCorrection


def _design(model: ErrorCorrection) -> Design:
    return Design(model.lags, model.restricted, model.free, model.used)


def break_search(model: ErrorCorrection) -> BreakSearch:
    """The search in a model without the break. A trend inside the relations may change too."""
    return BreakSearch(_design(replace(model, lags=0)), "li" in model.case, model.sample.times)


def searched_draws(
    model: ErrorCorrection,
    regression: ReducedRank,
    rank: int,
    n_boot: int,
    rng: np.random.Generator,
) -> Array:
    """Both statistics in wild samples of the fit at ``rank`` less its break, each searched anew."""
    row, first = searched_row(model.sample), model.lags + 1
    assert row is not None
    plain = replace(model, sample=without_break(model.sample))
    searched = Searched(break_search(plain), row, _design(plain))
    shapes = searched.search.shapes(np.array([row]))[0]
    terms, fit = np.hstack([plain.restricted, plain.free])[first:], regression.fit(rank)
    columns = np.hstack([terms, shapes[first - 1 : -1]])[model.used]
    lengths = np.linalg.norm(columns, axis=0).clip(np.finfo(float).tiny)
    effects = np.linalg.lstsq(columns / lengths, fit.drift[model.used], rcond=None)[0]
    fit = fit._replace(drift=terms @ (effects / lengths[:, None])[: terms.shape[1]])
    parts = [
        searched.design.statistics(batch, searched.shifts(batch))[..., rank]
        for batch in searched.samples(fit, n_boot, rng, model.levels[:first])
    ]
    return np.hstack(parts) * regression.nobs
