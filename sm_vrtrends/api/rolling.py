"""``rolling_trends``."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from .._checks import integer
from .._typing import DetOrder, Functional, Loadings, Method, Signif
from ..data.detrending.event_dates import given_events, refuse_break_search
from ..data.geometry.space import make_space
from ..data.sample import MIN_NOBS, clean_panel
from ..data.settings import DataSettings
from ..inference.common.settings import DEFAULT_BUFFER, FitSettings, TestSettings
from ..inference.common.signatures import Options, data_settings, settings_of_test, takes
from ..inference.count.rolling import Rule, arrivals, fit_windows
from ..results.common.events import in_words
from ..results.count.rolling import rolling_dataset

if TYPE_CHECKING:
    import xarray as xr


@takes(DataSettings, TestSettings)
def rolling_trends(
    endog: Any,
    window: int,
    det_order: DetOrder = 0,
    *,
    step: int = 1,
    expanding: bool = False,
    method: Method = "up-down",
    signif: Signif = 0.05,
    functional: Functional = "trace",
    max_trends: int | None = None,
    buffer: int = DEFAULT_BUFFER,
    loadings: Loadings | None = None,
    n_loadings: int = 3,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> "xr.Dataset":
    """Estimate the number of trends in rolling or expanding windows.

    Each window is a separate :meth:`CommonTrends.fit`. The rows are sorted, and missing
    values dealt with, once for the whole sample. Warnings are gathered, one for each cause.
    A window allows for the given outliers and breaks that fall in it, and searches only itself.

    Parameters
    ----------
    {endog}
    window : int
        The number of rows in a window, or in the first one if they expand.
    step : int, default 1
        The number of rows between the ends of two windows.
    expanding : bool, default False
        Let every window start at the first row.
    method, signif, functional, max_trends, buffer, loadings
        As in :meth:`CommonTrends.fit`.
    n_loadings : int, default 3
        How many loadings to keep. Those beyond a window's ``n_trends`` are the leading
        principal directions of its stationary part.
    n_jobs : int, optional
        The number of joblib workers; -1 for all cores. It does not change the results.
    progress : bool, optional
        Show a progress bar; by default, only if the work is slow.

    Other Parameters
    ----------------
    {options}

    Returns
    -------
    xarray.Dataset
        On the windows' last dates: ``n_trends``, ``rank``, ``max_trends``, ``at_bound``,
        ``nobs`` and ``signif``; ``new_outlier`` and ``new_break``, where a given event enters;
        the deciding stage's ``statistic``, ``pvalue`` and ``critical_value`` by
        ``null_trends``, NaN where a window did not test that null; and ``loadings``, each
        turned to the side it had in the window before. :func:`plot_rolling` draws it.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> vrt.rolling_trends(y, 800, step=100).n_trends.time.values
    array([799, 899, 999])
    """
    data, test = data_settings(det_order, options), settings_of_test(options)
    test = replace(test, rng=test.rng or 0) if method == "combined" else test.seeded()
    fit = FitSettings(method, signif, functional, max_trends, buffer, test, loadings)
    window, step = integer(window, "window", MIN_NOBS), integer(step, "step", 1)
    panel, exog = clean_panel(endog, data, None if expanding else window)
    nobs = panel.values.shape[0]
    if window > nobs:
        raise ValueError(f"window must be at most {nobs:,}, the number of rows; got {window:,}.")
    n_loadings = integer(n_loadings, "n_loadings", 0)

    if method != "combined":
        refuse_break_search(data.searches)
    events = given_events(data.outliers, data.breaks, panel, data.det_order)
    panel = panel.take_rows(np.arange(nobs))  # gives undated rows their numbers as labels
    stops = np.arange(window, nobs + 1, step)
    starts = np.zeros_like(stops) if expanding else stops - window
    rule = Rule(data, fit, n_loadings, events)
    windows, notes = fit_windows(panel, exog, starts, stops, rule, n_jobs, progress)
    columns = make_space(panel, data)[1].labels  # less those that have no weight
    attrs = {
        "window": window,
        "step": step,
        "expanding": expanding,
        "method": method,
        "decided_by": functional,
        "det_order": data.det_order,
        "neqs": len(windows[0].loadings),
        "seed": test.rng,
        "events": "; ".join(in_words(event, panel.labels) for event in events) or None,
        "searches": ", ".join(data.searches) or None,
        "notes": " ".join([*panel.notes, *notes]),
    }
    assert panel.labels.time is not None
    labels = replace(columns, time=panel.labels.time[stops - 1])
    return rolling_dataset(windows, labels, stops - starts, attrs, arrivals(events, stops, step))
