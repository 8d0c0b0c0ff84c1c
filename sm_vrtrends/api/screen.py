"""``screen``."""

from dataclasses import replace
from typing import Any, Literal, Unpack

from .._typing import DetOrder, Rng
from ..data.sample import complete_panel, make_sample, ordered_panel
from ..data.settings import DataOptions, DataSettings
from ..data.split import split_sample
from ..inference.common.analysis import Analysis
from ..inference.common.signatures import takes
from ..inference.screen import record as screening
from ..inference.screen.holdout import confirm
from ..inference.screen.holdout_spreads import latest_zscores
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
    n_placebo: int = 39,
    rng: Rng = 0,
    holdout: Any = None,
    progress: bool | None = None,
    **options: Unpack[DataOptions],
) -> ScreenResults:
    """Test every pair or triple of the series for cointegration, all at once.

    A subset's statistic is the trace of :func:`coint_vr`, with the same `orders`, for the null
    that its members have no relation. Its p-value is that of Gaussian random walks of the
    sample's length. If that gives a discovery, each p-value is raised to its rank in placebo
    panels, where that is larger. It is adjusted for the false discovery rate over all subsets.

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
    n_placebo : int, default 39
        The number of placebo panels: the data's own changes, with the sign turned in every
        other block of rows. That keeps volatility, jumps and short-run reversal, and destroys
        relations. 0 gives the Gaussian p-values. A lone discovery needs ``1 / signif - 1``.
        At most 100,000.
    rng : int, Generator or None, default 0
        The seed of the placebos, whose blocks have random lengths.
    holdout : float, str or date, optional
        Keep the later rows from the screen, and test each spread on them with its vector
        fixed. Give their share of the rows, such as 0.3, or the date or label of the first,
        such as ``"2015-01-01"``. A number that could be a count of rows is refused.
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
    half-lives are too short. `holdout` confirms them on rows that the screen has not seen.
    The deterministic terms, with at least a constant, are fitted anew on those rows, and
    `missing` applies to each side of the split by itself.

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
    >>> vrt.screen(y, holdout=0.3).to_frame().query("held").loc[0, "member_2"]
    'e'
    """
    settings = ScreenSettings(
        size, top, signif, orders, groups, against, progress, ungrouped, n_placebo, rng
    )
    data = DataSettings(det_order, **options)
    panel = only_grouped(ordered_panel(endog, data), settings)
    if holdout is None:
        sample, later = make_sample(*complete_panel(panel, data, endog), data), None
    else:
        sample, later = split_sample(panel, holdout, data, endog)
    record = screening.screen(Analysis(sample), settings)
    if later is not None:
        record = replace(record, holdout=confirm(record, later))
    return ScreenResults(record, latest_zscores(record))
