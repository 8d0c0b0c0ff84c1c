"""``coint_large``."""

from typing import Any, Unpack

from .._checks import integer, level
from ..data.settings import DataOptions, DataSettings
from ..distributions.airy import MAX_POINTS
from ..inference.common.analysis import analyse
from ..inference.common.signatures import data_settings, takes
from ..inference.large_panel.no_cointegration import large_panel_test
from ..results.large_panel.result import LargePanelResults


@takes(DataSettings, only=("missing", "duplicates", "time_dim"))
def coint_large(
    endog: Any,
    k_ar_diff: int = 0,
    *,
    n_eigenvalues: int = 1,
    signif: float = 0.05,
    **options: Unpack[DataOptions],
) -> LargePanelResults:
    """Bykhovskaya and Gorin's test of no cointegration among many series.

    It is Johansen's likelihood ratio, modified so that its law is known when the number of
    series ``p`` is a fair share of the number of observations ``T``. There, Johansen's own
    test finds cointegration among independent random walks.

    Parameters
    ----------
    endog : array_like, DataFrame, DataArray or Dataset
        The series in levels, with time down the rows or along a dimension.
    k_ar_diff : int, default 0
        The number of lagged differences: the order of the VAR, less one.
    n_eigenvalues : int, default 1
        How many of the largest squared canonical correlations the statistic sums, up to 10.
    signif : float, default 0.05
        The level at which the summary decides.

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    LargePanelResults

    Notes
    -----
    The series' levels, linear drifts and units do not change the result, so there is no
    `det_order`. ``T / p`` must exceed ``k_ar_diff + 2``, and the size holds from
    ``k_ar_diff + 5`` on.

    Examples
    --------
    >>> import numpy as np
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((500, 50)).cumsum(axis=0)
    >>> vrt.coint_large(y).reject
    False
    >>> y[:, 0] = y[:, 1] + rng.standard_normal(500)
    >>> vrt.coint_large(y).reject
    True
    """
    lags = integer(k_ar_diff, "k_ar_diff", 0)
    n_eigenvalues, signif = integer(n_eigenvalues, "n_eigenvalues", 1, MAX_POINTS), level(signif)
    # The test removes a line anyway; so an exact relation up to a line is set aside as well.
    analysis = analyse(endog, data_settings(1, options))
    return LargePanelResults(large_panel_test(analysis, lags, n_eigenvalues, signif))
