"""``screen``."""

from typing import Any, Literal, Unpack

from .._typing import DetOrder
from ..data.sample import clean_panel, make_sample
from ..data.settings import DataOptions, DataSettings
from ..inference.common.analysis import Analysis
from ..inference.common.signatures import takes
from ..inference.screen import record as screening
from ..inference.screen.plan import only_grouped
from ..inference.screen.settings import DEFAULT_ORDERS, ScreenSettings
from ..results.screen.result import ScreenResults


@takes(DataSettings, only=("seasons", "exog", "missing", "duplicates", "time_dim"))
def screen(
    endog: Any,
    size: int = 2,
    det_order: DetOrder = 0,
    *,
    top: int | None = None,
    signif: float = 0.05,
    orders: tuple[float, int] = DEFAULT_ORDERS,
    groups: Any = None,
    ungrouped: Literal["raise", "drop"] = "raise",
    against: Any = None,
    progress: bool | None = None,
    **options: Unpack[DataOptions],
) -> ScreenResults:
    """Test every pair or triple of the series for cointegration, all at once.

    A subset's statistic is the trace of :func:`coint_vr`, with the same `orders`, for the null
    that its members have no relation. Its p-value is that of Gaussian random walks of the
    sample's length, and is adjusted for the false discovery rate over all subsets tried.

    Parameters
    ----------
    {endog}
    size : {2, 3, 4}, default 2
        The number of series in a subset.
    top : int, optional
        Keep only this many of the best subsets, in bounded memory. The adjustment and the count
        of discoveries still cover all. It is needed above 5 million subsets.
    signif : float, default 0.05
        The false discovery rate.
    orders : (float, int), default (1.1, 1)
        ``(d_left, 1)``, with ``1 < d_left <= 2``. The default finds slow spreads far sooner
        than ``coint_vr``'s ``(2, 1)``, which is less misled by uneven volatility.
    groups : dict, Series, array_like or str, optional
        Try only subsets within one group, such as a sector. Give each series' group by name or
        in the columns' order, or each group's list of names, or the name of a level or
        coordinate of the columns.
    ungrouped : {"raise", "drop"}, default "raise"
        What to do about series that `groups` does not list: refuse, or leave them out.
    against : label, optional
        The column that is in every subset, as its last member. It needs no group.
    progress : bool, optional
        Show a progress bar. By default it appears for slow work on a terminal or in a notebook.

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    ScreenResults
        The subsets from the largest statistic down.

    Notes
    -----
    A screen is in-sample: it picks the spreads that happened to revert best, so their
    half-lives are too short. Confirm a subset on data that the screen has not seen.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> y = pd.DataFrame(rng.standard_normal((500, 6)).cumsum(axis=0), columns=list("abcdef"))
    >>> y["e"] = 2 * y["b"] + rng.standard_normal(500)
    >>> res = vrt.screen(y)
    >>> res.n_subsets, res.n_discoveries, res.subset(0)
    (15, 1, ['b', 'e'])
    >>> res.vectors[0].round(1)
    array([ 1. , -0.5])
    """
    settings = ScreenSettings(size, top, signif, orders, groups, against, progress, ungrouped)
    data = DataSettings(det_order, **options)
    panel, exog = clean_panel(endog, data, choose=lambda panel: only_grouped(panel, settings))
    analysis = Analysis(make_sample(panel, exog, data))
    return ScreenResults(screening.screen(analysis, settings))
