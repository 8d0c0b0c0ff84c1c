"""The estimate in rolling or expanding windows."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from .._checks import choice, integer
from .._parallel import run_batches, split_evenly
from .._typing import Array, DetOrder, Functional, Method, Signif
from ..data.geometry.space import make_space
from ..data.intake.panel import Panel
from ..data.sample import MIN_NOBS, clean_panel, make_sample
from ..data.settings import DataSettings
from ..exceptions import collected, warn
from ..inference import sequential
from ..inference.analysis import Analysis
from ..inference.rank_tests import DEFAULT_BUFFER, make_decision
from ..inference.settings import Options, documented, make_seed, split
from ..results.rolling import Window, rolling_dataset

if TYPE_CHECKING:
    import xarray as xr


class _Rule(NamedTuple):
    """All that is the same in every window."""

    data: DataSettings
    method: str
    signif: Any
    functional: str
    max_trends: int | None
    buffer: int
    test: dict[str, Any]
    n_loadings: int


@dataclass(frozen=True)
class _Batch:
    """Some neighbouring windows, with only the rows that they need."""

    panel: Panel
    exog: Array | None
    spans: list[tuple[int, int]]
    rule: _Rule


def _fit_window(panel: Panel, exog: Array | None, rule: _Rule) -> Window:
    with collected() as log:
        sample = make_sample(replace(panel, notes=[]), exog, rule.data)
        decision = make_decision(rule.signif, rule.functional, sample.nobs)
        fit = sequential.fit(
            Analysis(sample), rule.method, decision, rule.max_trends, rule.buffer, rule.test
        )
    stage = fit.top_down or fit.bottom_up
    assert stage is not None
    position = decision.position
    tests = {
        row.null_trends: (
            row.statistics[position],
            row.pvalue(position),
            row.critical_value(position, decision.signif),
        )
        for row in stage._rows
    }
    leading = (
        fit._next.estimates.leading(rule.n_loadings)
        if rule.n_loadings
        else np.empty((sample.dimension, 0))
    )
    loadings = sample.space.vectors(leading)
    return Window(
        fit.n_trends, fit.max_trends, decision.signif, stage.name, tests, leading, loadings, log
    )


def _fit_batch(batch: _Batch) -> list[Window]:
    windows = []
    for start, stop in batch.spans:
        panel = batch.panel.take_rows(np.arange(start, stop))
        exog = None if batch.exog is None else batch.exog[start:stop]
        try:
            windows.append(_fit_window(panel, exog, batch.rule))
        except ValueError as error:
            place = panel.labels.row_name(stop - start - 1)
            raise ValueError(f"In the window that ends at {place}: {error}") from None
    return windows


def _align_signs(windows: list[Window]) -> list[Window]:
    """Turn each loading to the side of the same loading in the window before."""
    latest: dict[int, Array] = {}
    aligned = []
    for window in windows:
        signs = np.ones(window.coordinates.shape[1])
        for j, column in enumerate(window.coordinates.T):
            signs[j] = -1.0 if j in latest and latest[j] @ column < 0 else 1.0
            latest[j] = signs[j] * column
        aligned.append(window._replace(loadings=window.loadings * signs))
    return aligned


def _gather(windows: list[Window], names: list[str]) -> list[str]:
    """Give one warning for each cause."""
    causes: dict[type[Warning], dict[int, str]] = defaultdict(dict)
    for i, window in enumerate(windows):
        for message, category in window.warnings:
            causes[category].setdefault(i, message)
    notes = []
    for category, found in causes.items():
        first = min(found)
        notes.append(
            f"In {len(found):,} of {len(windows):,} windows, first the one that ends at "
            f"{names[first]}: {found[first]}"
        )
        warn(notes[-1], category)
    return notes


@documented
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
    n_loadings: int = 3,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> "xr.Dataset":
    """Estimate the number of trends in rolling or expanding windows.

    Each window is a separate :meth:`CommonTrends.fit`. The rows are sorted, and missing
    values dealt with, once for the whole sample. Warnings are gathered, one for each cause.

    Parameters
    ----------
    {endog}
    window : int
        The number of rows in a window, or in the first one if they expand.
    step : int, default 1
        The number of rows between the ends of two windows.
    expanding : bool, default False
        Let every window start at the first row.
    method, signif, functional, max_trends, buffer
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
    {data_options}
    {test_options}

    Returns
    -------
    xarray.Dataset
        On the windows' last dates: ``n_trends``, ``rank``, ``max_trends``, ``nobs`` and
        ``signif``; the deciding stage's ``statistic``, ``pvalue`` and ``critical_value`` by
        ``null_trends``, NaN where a window did not test that null; and ``loadings``, each
        turned to the side it had in the window before. :func:`plot_rolling` draws it.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> vrt.rolling_trends(y, 800, step=100).n_trends.time.values
    array([799, 899, 999])
    """
    given, test = split(options, "rolling_trends")
    data = DataSettings(det_order, **given)
    window, step = integer(window, "window", MIN_NOBS), integer(step, "step", 1)
    choice(method, "method", sequential.METHODS)
    panel, exog = clean_panel(endog, data, None if expanding else window)
    nobs = panel.values.shape[0]
    if window > nobs:
        raise ValueError(f"window must be at most {nobs:,}, the number of rows; got {window:,}.")
    if test.get("n_boot") is not None:
        test["rng"] = make_seed(test.get("rng"))
    n_loadings = integer(n_loadings, "n_loadings", 0)
    rule = _Rule(data, method, signif, functional, max_trends, buffer, test, n_loadings)

    panel = panel.take_rows(np.arange(nobs))  # gives undated rows their numbers as labels
    stops = np.arange(window, nobs + 1, step)
    starts = np.zeros_like(stops) if expanding else stops - window
    batches = []
    for run in split_evenly(len(stops), 200):
        first, last = starts[run[0]], stops[run[-1]]
        spans = [(starts[i] - first, stops[i] - first) for i in run]
        part = None if exog is None else exog[first:last]
        batches.append(_Batch(panel.take_rows(np.arange(first, last)), part, spans, rule))
    windows = run_batches(_fit_batch, batches, len(stops), n_jobs, progress, "Windows")

    notes = _gather(windows, [panel.labels.row_name(stop - 1) for stop in stops])
    columns = make_space(panel, data)[1].labels  # less those that have no weight
    attrs = {
        "window": window,
        "step": step,
        "expanding": expanding,
        "method": method,
        "decided_by": functional,
        "det_order": data.det_order,
        "neqs": len(windows[0].loadings),
        "seed": test.get("rng"),
        "notes": " ".join([*panel.notes, *notes]),
    }
    assert panel.labels.time is not None
    labels = replace(columns, time=panel.labels.time[stops - 1])
    return rolling_dataset(_align_signs(windows), labels, stops - starts, attrs)
