"""Johansen's tests beside the variance-ratio estimates, on equal terms."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._checks import integer
from .._pickles import stored
from .._typing import Array
from ..core.kernels import PLAIN
from ..distributions.laws import Law
from ..distributions.tables import MAX_TRENDS, distributions
from ..exceptions import collected, warn
from . import estimators
from .analysis import Analysis
from .count import Count
from .rank_table import RankTable
from .rows import Decision, Row
from .settings import FitSettings

CRITERIA = ("aic", "bic", "hqic")
MAX_LAGS = 100
#: Each null above the shipped tables takes seconds to simulate, and there is one per series.
MAX_SERIES = 100


@stored
class JohansenRun(NamedTuple):
    """Johansen's tests on one system, or the reason why there are none."""

    width: int
    lags: int | None
    table: RankTable | None
    reason: str | None


@stored
class Comparison(NamedTuple):
    """Johansen's tests on all series and on two projections, and both variance-ratio counts."""

    runs: tuple[JohansenRun, ...]
    top_down: Count
    up_down: Count
    lag_rule: int | str


def _needed(width: int, lags: int) -> int:
    """The fewest observations at which no canonical correlation is 1 by construction."""
    return width * (lags + 2) + lags + 4


def select_lags(series: Array, det_order: int, criterion: str) -> int:
    """The number of lagged differences that minimises an information criterion."""
    from statsmodels.tsa.ar_model import ar_select_order
    from statsmodels.tsa.vector_ar.vecm import select_order

    nobs, width = series.shape
    # Schwert's rule, but with three observations for each coefficient of an equation.
    most = min(round(12 * (nobs / 100) ** 0.25), nobs // (3 * width + 1) - 1)
    if most < 1:
        return 0
    if width == 1:
        trend = "c" if det_order >= 0 else "n"
        return max(
            len(ar_select_order(series, most + 1, criterion, trend=trend).ar_lags or ()) - 1, 0
        )
    return int(getattr(select_order(series, most, "co" if det_order >= 0 else "n"), criterion))


def _one_series(series: Array, det_order: int, lags: int) -> tuple[Array, Array, Array, Array]:
    """Johansen's statistic for one series, which ``coint_johansen`` cannot take."""
    from statsmodels.tsa.tsatools import lagmat

    earlier, change = lagmat(np.diff(series, axis=0), lags, trim="both", original="sep")
    pair = np.hstack([change, series[lags:-1]])
    regressors = np.hstack([earlier, np.ones((len(pair), int(det_order >= 0)))])
    change, level = (pair - regressors @ np.linalg.lstsq(regressors, pair, rcond=None)[0]).T
    squared = np.array([(change @ level) ** 2 / (change @ change) / (level @ level)])
    statistic = -len(pair) * np.log1p(-squared)
    return statistic, statistic, squared, np.ones((1, 1))


def johansen_statistics(
    series: Array, det_order: int, lags: int
) -> tuple[Array, Array, Array, Array]:
    """Trace and maximum statistics, eigenvalues and eigenvectors of detrended series."""
    import warnings

    from statsmodels.tools.sm_exceptions import HypothesisTestWarning
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    if series.shape[1] == 1:
        return _one_series(series, det_order, lags)
    # The trends are out already, and all that a higher det_order would add is their removal.
    det_order = min(det_order, 0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HypothesisTestWarning)  # about its tables, not used here
        warnings.simplefilter("ignore", np.exceptions.ComplexWarning)  # checked below
        result = coint_johansen(series, det_order, lags)
        # Without lags, statsmodels pairs each difference with the level after it. In reversed
        # time, that is the level before it.
        if lags == 0 and np.allclose(np.diff(result.rkt, axis=0), np.diff(series[1:], axis=0)):
            result = coint_johansen(series[::-1], det_order, 0)
    if abs(np.imag(result.eig)).max() > 1e-10:
        raise FloatingPointError
    return result.lr1, result.lr2, np.real(result.eig), np.real(result.evec)


def _obstacle(analysis: Analysis, width: int, whole: bool, lags: int) -> str | None:
    """Why Johansen's test cannot run, if it cannot."""
    nobs = analysis.sample.nobs
    if not width:
        return "there are no trends to project on"
    if nobs < _needed(width, lags):
        return (
            f"too many series for the sample: {width:,} series with k_ar_diff={lags} need at "
            f"least {_needed(width, lags):,} observations, and there are {nobs:,}"
        )
    if whole and analysis.rank < width:
        return f"the series are exactly collinear: {width:,} series have the rank {analysis.rank:,}"
    if width > MAX_SERIES:
        return f"too many series: critical values are simulated for at most {MAX_SERIES}"
    return None


def run_johansen(
    analysis: Analysis, size: int | None, k_ar_diff: int | str, decision: Decision
) -> JohansenRun:
    """Johansen's tests on the ``size`` leading principal components, or on all the series."""
    det_order = analysis.sample.terms.det_order
    width = analysis.sample.dimension if size is None else size
    lags = 0 if isinstance(k_ar_diff, str) else k_ar_diff
    if (reason := _obstacle(analysis, width, size is None, lags)) is not None:
        return JohansenRun(width, None, None, reason)
    # The statistics do not change under a mixing of the series, and orthonormal ones are
    # the best conditioned.
    scores, _, coordinates = analysis.decomposition().extract(PLAIN, width)
    series = scores[:, :width] * np.sqrt(len(scores))
    try:
        if isinstance(k_ar_diff, str):
            lags = select_lags(series, det_order, k_ar_diff)
        with np.errstate(divide="raise", invalid="raise"):
            trace, maximum, eigenvalues, vectors = johansen_statistics(series, det_order, lags)
        if not eigenvalues.max() < 1 - 1e-10:
            raise FloatingPointError
    except (np.linalg.LinAlgError, FloatingPointError):
        return JohansenRun(width, None, None, "the series are collinear with their own lags")
    rows = []
    for rank in range(width):
        nulls = distributions(Law("johansen", width - rank, det_order))
        statistics = float(trace[rank]), float(maximum[rank])
        rows.append(Row(width - rank, width, statistics, nulls, eigenvalues[::-1]))
        both = (decision._replace(functional=name) for name in ("trace", "maxeig"))
        if width > MAX_TRENDS and all(any(not row.rejects(d) for row in rows) for d in both):
            break
    coordinates = coordinates[:, :width] @ vectors
    table = RankTable("johansen", analysis, tuple(rows), decision, None, (), coordinates, size)
    return JohansenRun(width, lags, table, None)


def compare(
    analysis: Analysis, settings: FitSettings, k_ar_diff: int | str, n_trends: int | None
) -> Comparison:
    """Run every method; ``settings`` are those of the up-down fit."""
    with collected() as log:
        up_down = estimators.fit(analysis, settings)
        whole = analysis.rank <= analysis.largest_size
        bound = settings.max_trends or (None if whole else up_down.max_trends)
        top_down = estimators.fit(analysis, replace(settings, method="top-down", max_trends=bound))
    for message, category in dict.fromkeys(log):
        warn(message, category)
    count = (
        up_down.n_trends if n_trends is None else integer(n_trends, "n_trends", 0, analysis.rank)
    )
    sizes = None, count, min(count + 2, analysis.rank)
    runs = tuple(run_johansen(analysis, size, k_ar_diff, up_down.decision) for size in sizes)
    return Comparison(runs, top_down, up_down, k_ar_diff)
