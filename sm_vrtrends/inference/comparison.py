"""Johansen's tests beside the variance-ratio estimates, on equal terms."""

from functools import partial
from typing import Any, Unpack

import numpy as np

from .._checks import integer
from .._typing import Array, DetOrder, Functional, Signif
from ..api.model import CommonTrends
from ..core.kernels import PLAIN
from ..distributions.laws import Law
from ..distributions.tables import MAX_TRENDS, distributions
from ..exceptions import collected, warn
from ..results.comparison import JohansenComparison, JohansenRun
from ..results.rank_test import RankTestResults
from .analysis import Analysis
from .rank_tests import make_decision
from .rows import Decision, Row
from .settings import Options, documented, split

CRITERIA = ("aic", "bic", "hqic")
MAX_LAGS = 100
#: Each null above the shipped tables takes seconds to simulate, and there is one per series.
MAX_SERIES = 100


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
    table = RankTestResults(
        test="johansen",
        orders=(2, 1),
        _rows=tuple(rows),
        _decision=decision,
        _analysis=analysis,
        _eigenvectors=partial(analysis.combinations, coordinates[:, :width] @ vectors),
        _neqs=size,
    )
    return JohansenRun(width, lags, table, None)


@documented
def compare_johansen(
    endog: Any,
    det_order: DetOrder = 0,
    k_ar_diff: int | str = 1,
    *,
    signif: Signif = 0.05,
    functional: Functional = "trace",
    max_trends: int | None = None,
    n_trends: int | None = None,
    **options: Unpack[Options],
) -> JohansenComparison:
    """Johansen's tests beside the top-down and up-down variance-ratio estimates.

    The statistics are those of statsmodels' ``coint_johansen``. Its critical values assume a
    drift beyond `det_order`; the decisions here use critical values without one, which is
    the model of the variance-ratio tests.

    Parameters
    ----------
    {endog}
    k_ar_diff : int or {"aic", "bic", "hqic"}, default 1
        The number of lagged differences, or the criterion that selects it.
    {decision}
    max_trends : int, optional
        As in :meth:`CommonTrends.fit`, for the variance-ratio estimates.
    n_trends : int, optional
        The ``d`` of the projections on ``d`` and ``d + 2`` principal components; by
        default the up-down estimate. Johansen's test is not valid on projections: they
        are shown because the paper shows them.

    Other Parameters
    ----------------
    {data_options}
    {test_options}

    Returns
    -------
    JohansenComparison

    Notes
    -----
    `exog` is refused. Seasonal means are removed before Johansen's test as well.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> vrt.compare_johansen(y).n_trends[["johansen", "top-down", "up-down"]].tolist()
    [3, 3, 3]
    """
    data, test = split(options, "compare_johansen")
    if data.get("exog") is not None:
        raise ValueError(
            "Johansen's test cannot take exog: breaks and other regressors change its null "
            "distribution. Leave exog out, or use CommonTrends(..., exog=...).fit() alone."
        )
    if not (isinstance(k_ar_diff, str) and k_ar_diff in CRITERIA):
        k_ar_diff = integer(k_ar_diff, "k_ar_diff", 0, MAX_LAGS, also=", or 'aic', 'bic' or 'hqic'")
    model = CommonTrends(endog, det_order, **data)
    analysis, decision = model._analysis, make_decision(signif, functional, model.nobs)
    with collected() as log:
        up_down = model.fit("up-down", signif, functional, max_trends, **test)
        if up_down.top_down and up_down.top_down.n_boot:
            test["rng"] = up_down.top_down.seed
        bound = max_trends or (
            None if analysis.rank <= analysis.largest_size else up_down.max_trends
        )
        top_down = model.fit("top-down", signif, functional, bound, **test)
    for message, category in dict.fromkeys(log):
        warn(message, category)
    count = (
        up_down.n_trends if n_trends is None else integer(n_trends, "n_trends", 0, analysis.rank)
    )
    sizes = None, count, min(count + 2, analysis.rank)
    runs = tuple(run_johansen(analysis, size, k_ar_diff, decision) for size in sizes)
    return JohansenComparison(runs, top_down, up_down, k_ar_diff, analysis)
