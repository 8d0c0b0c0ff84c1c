"""``compare_johansen``."""

from typing import Any, Unpack

from .._checks import choice
from .._typing import DetOrder, Functional, Signif
from ..data.settings import DataSettings
from ..inference.common.analysis import analyse
from ..inference.common.settings import FitSettings, TestSettings
from ..inference.common.signatures import Options, data_settings, settings_of_test, takes
from ..inference.johansen.comparison import compare
from ..inference.johansen.error_correction import DET_ORDERS, Case, LagRule
from ..results.johansen.comparison import JohansenComparison


@takes(DataSettings, TestSettings)
def compare_johansen(
    endog: Any,
    det_order: DetOrder = 0,
    k_ar_diff: int | str = 1,
    *,
    deterministic: Case | None = None,
    max_lags: int | None = None,
    signif: Signif = 0.05,
    functional: Functional = "trace",
    max_trends: int | None = None,
    n_trends: int | None = None,
    **options: Unpack[Options],
) -> JohansenComparison:
    """Johansen's tests beside the top-down and up-down variance-ratio estimates.

    The row ``johansen-vecm`` is :func:`johansen` for the model that ``to_vecm`` builds. The row
    ``johansen`` has the statistics of statsmodels' ``coint_johansen``, which removes the
    deterministic terms from the levels first. It is decided with critical values for data
    without a drift beyond `det_order`, which is the model of the variance-ratio tests.

    Parameters
    ----------
    {endog}
    k_ar_diff : int or {"aic", "aicc", "bic", "hqic", "fpe"}, default 1
        The number of lagged differences, or the criterion that selects it for both rows.
    deterministic : {"n", "ci", "co", "coli", "colo"}, optional
        The case of ``johansen-vecm`` and of ``to_vecm``. By default it matches `det_order`:
        ``"n"``, ``"ci"``, ``"coli"``, or ``"colo"`` with a squared trend inside the relations.
    max_lags : int, optional
        The most lags that a criterion may choose, as in :func:`johansen`.
    {decision}
    max_trends : int, optional
        As in :meth:`CommonTrends.fit`, for the variance-ratio estimates.
    n_trends : int, optional
        The ``d`` of the projections on ``d`` and ``d + 2`` principal components; by
        default the up-down estimate. Johansen's test is not valid on projections: they
        are shown because the paper shows them.

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    JohansenComparison

    Notes
    -----
    `exog` is refused; :func:`johansen` takes it. `n_boot` also bootstraps ``johansen-vecm``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> vrt.compare_johansen(y).n_trends[["johansen-vecm", "top-down", "up-down"]].tolist()
    [3, 3, 3]
    """
    data = data_settings(det_order, options)
    if data.exog is not None:
        raise ValueError(
            "compare_johansen cannot take exog: how a regressor enters Johansen's model is a "
            "choice. Use johansen(..., exog=..., exog_coint=...) and "
            "CommonTrends(..., exog=...).fit() apart."
        )
    rule = LagRule.checked(k_ar_diff, max_lags)
    case = None if deterministic is None else choice(deterministic, "deterministic", DET_ORDERS)
    test = settings_of_test(options).seeded()
    settings = FitSettings("up-down", signif, functional, max_trends, test=test)
    return JohansenComparison(compare(analyse(endog, data), settings, rule, n_trends, case))
