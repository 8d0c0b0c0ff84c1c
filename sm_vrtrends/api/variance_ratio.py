"""The variance-ratio tests as functions, in the manner of ``coint_johansen``."""

from typing import Any, Unpack

from .._typing import DetOrder, Functional, Null, Signif
from ..data.settings import DataSettings
from ..inference.common.settings import TestOptions, TestSettings
from ..inference.common.signatures import Options, takes
from ..results.rank_tests.result import RankTestResults
from ..results.subspaces.result import SubspaceTestResults
from .model import CommonTrends


def _split(options: Any) -> tuple[Any, Any]:
    test = {name: options.pop(name) for name in options.keys() & TestOptions.__annotations__}
    return options, test


@takes(DataSettings, TestSettings)
def coint_vr(
    endog: Any,
    det_order: DetOrder = 0,
    *,
    max_trends: int | None = None,
    signif: Signif = 0.05,
    functional: Functional = "trace",
    **options: Unpack[Options],
) -> RankTestResults:
    """Variance-ratio tests of ``d0`` common trends against fewer.

    The data are projected on ``K = d0 + slack`` dimensions. The statistics are the sum and
    the largest of the ``d0`` smallest ``n_T mu`` in ``mu L v = R v``, where ``L`` and ``R``
    are the (long-run) variances of the series integrated to the two `orders`.

    Parameters
    ----------
    {endog}
    max_trends : int, optional
        The first row's null; rows run down to 1. Up to 12 series the default is the
        numerical rank, so that row ``i`` tests rank ``i`` as in ``coint_johansen``. Above
        12 it is the bottom-up estimate plus 5.
    {decision}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    RankTestResults
        With the attributes of statsmodels' ``JohansenTestResult``, and p-values.

    Examples
    --------
    >>> import numpy as np
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((400, 1)).cumsum(axis=0) + rng.standard_normal((400, 3))
    >>> res = vrt.coint_vr(y, det_order=0)
    >>> res.null_rank
    array([0, 1, 2])
    >>> res.lr1 > res.cvt[:, 1]
    array([ True,  True, False])
    """
    data, test = _split(options)
    model = CommonTrends(endog, det_order, **data)
    return model.coint_vr(max_trends=max_trends, signif=signif, functional=functional, **test)


@takes(DataSettings, TestSettings)
def coint_inverse_vr(
    endog: Any,
    det_order: DetOrder = 0,
    *,
    max_trends: int | None = None,
    signif: Signif = 0.05,
    functional: Functional = "trace",
    **options: Unpack[Options],
) -> RankTestResults:
    """Inverse variance-ratio tests of ``d0`` common trends against more.

    The statistics are the sum and the largest of ``1 / (n_T mu_j)`` for ``j = d0 + 1``
    to ``K``. For one series and ``d0 = 0``, this is the KPSS test.

    Parameters
    ----------
    {endog}
    max_trends : int, optional
        The last row's null; rows run up from 0. The default is that of
        :func:`coint_vr`. A null must leave a stationary direction, so rows end at the
        numerical rank less one.
    {decision}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    RankTestResults

    Examples
    --------
    >>> import numpy as np
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((400, 1)).cumsum(axis=0) + rng.standard_normal((400, 3))
    >>> vrt.coint_inverse_vr(y).trace_stat_pvalues < 0.05
    array([ True, False, False])
    """
    data, test = _split(options)
    return CommonTrends(endog, det_order, **data).coint_inverse_vr(
        max_trends=max_trends, signif=signif, functional=functional, **test
    )


@takes(DataSettings, TestSettings)
def subspace_test(
    endog: Any,
    subspace: Any,
    null: Null,
    det_order: DetOrder = 0,
    *,
    n_trends: int | None = None,
    signif: Signif = 0.05,
    functional: Functional = "trace",
    **options: Unpack[Options],
) -> SubspaceTestResults:
    """Test how a subspace lies relative to the common trends, with the inverse test.

    Parameters
    ----------
    {endog}
    subspace : array_like, labelled object, dict, str, callable, or a list of those
        The spanning vectors, one per column. Labelled objects are matched by label,
        and series that they leave out get zero. A name is that series' unit vector.
        A function is evaluated on the grid of curves.
    null : {"in-nonstationary", "contains-nonstationary", "stationary"}
        The subspace lies in the span of the trends' loadings; it contains that span;
        or its vectors are cointegrating.
    n_trends : int, optional
        The number of trends. Only ``"in-nonstationary"`` needs it, and estimates it
        up-down if it is not given. The other nulls check their dimension against it.
    {decision}

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    SubspaceTestResults

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((400, 1)).cumsum(axis=0) + rng.standard_normal((400, 2))
    >>> y = pd.DataFrame(y, columns=["cons", "gdp"])
    >>> vrt.subspace_test(y, {"cons": 1, "gdp": -1}, "stationary").reject
    False
    >>> vrt.subspace_test(y, "gdp", "stationary").reject
    True
    """
    data, test = _split(options)
    return CommonTrends(endog, det_order, **data).subspace_test(
        subspace, null, n_trends=n_trends, signif=signif, functional=functional, **test
    )
