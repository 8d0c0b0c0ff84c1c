"""``compare_johansen``."""

from typing import Any, Unpack

from .._checks import integer
from .._typing import DetOrder, Functional, Signif
from ..data.settings import DataSettings
from ..inference.analysis import analyse
from ..inference.comparison import CRITERIA, MAX_LAGS, compare
from ..inference.settings import FitSettings, TestSettings
from ..inference.signatures import Options, data_settings, settings_of_test, takes
from ..results.comparison import JohansenComparison


@takes(DataSettings, TestSettings)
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
    {options}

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
    data = data_settings(det_order, options)
    if data.exog is not None:
        raise ValueError(
            "Johansen's test cannot take exog: breaks and other regressors change its null "
            "distribution. Leave exog out, or use CommonTrends(..., exog=...).fit() alone."
        )
    if not (isinstance(k_ar_diff, str) and k_ar_diff in CRITERIA):
        k_ar_diff = integer(k_ar_diff, "k_ar_diff", 0, MAX_LAGS, also=", or 'aic', 'bic' or 'hqic'")
    test = settings_of_test(options).seeded()
    settings = FitSettings("up-down", signif, functional, max_trends, test=test)
    return JohansenComparison(compare(analyse(endog, data), settings, k_ar_diff, n_trends))
