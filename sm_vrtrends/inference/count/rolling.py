"""Fit many windows of one panel."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._parallel import run_batches, split_evenly
from ..._typing import Array, Indices
from ...data.detrending.events import Event, at_rows
from ...data.intake.panel import Panel
from ...data.sample import make_sample
from ...data.settings import DataSettings
from ...exceptions import collected, warn
from ..common.analysis import Analysis
from ..common.settings import FitSettings
from . import methods


class Rule(NamedTuple):
    """All that is the same in every window."""

    data: DataSettings
    fit: FitSettings
    n_loadings: int
    events: list[Event]  # placed by the rows of the whole sample


class Window(NamedTuple):
    """What is kept of one window's fit."""

    n_trends: int
    max_trends: int
    signif: float
    test: str
    tests: dict[int, tuple[float, float, float]]  # by null: statistic, p-value, critical value
    coordinates: Array  # of the loadings, orthonormal
    loadings: Array
    warnings: list[tuple[str, type[Warning]]]
    at_bound: bool
    at_noise: bool


@dataclass(frozen=True)
class _Batch:
    """Some neighbouring windows, with only the rows that they need."""

    panel: Panel
    exog: Array | None
    spans: list[tuple[int, int]]
    rule: Rule
    offset: int  # its first row in the whole sample


def _fit_window(panel: Panel, exog: Array | None, rule: Rule, rows: Indices) -> Window:
    with collected() as log:
        sample = make_sample(replace(panel, notes=[]), exog, rule.data, at_rows(rule.events, rows))
        count = methods.fit(Analysis(sample), rule.fit)
    stage, decision = count.deciding, count.decision
    position = decision.position
    tests = {
        row.null_trends: (
            row.statistics[position],
            row.pvalue(position),
            row.critical_value(position, decision.signif),
        )
        for row in (stage.rows if stage else ())
    }
    leading: Array = np.empty((sample.dimension, 0))
    if rule.n_loadings:
        leading = count.estimates.leading(rule.n_loadings)
    name, loadings = stage.name if stage else rule.fit.method, sample.space.vectors(leading)
    return Window(
        count.n_trends,
        count.max_trends,
        decision.signif,
        name,
        tests,
        leading,
        loadings,
        log,
        count.at_bound,
        count.at_noise,
    )


def _fit_batch(batch: _Batch) -> list[Window]:
    windows = []
    for start, stop in batch.spans:
        panel = batch.panel.take_rows(rows := np.arange(start, stop))
        exog = None if batch.exog is None else batch.exog[start:stop]
        try:
            windows.append(_fit_window(panel, exog, batch.rule, rows + batch.offset))
        except ValueError as error:
            place = panel.labels.row_name(stop - start - 1)
            raise ValueError(f"In the window that ends at {place}: {error}") from None
    return windows


def arrivals(events: Sequence[Event], stops: Indices, step: int) -> dict[str, list[bool]]:
    """Whether each window's newest ``step`` rows hold an outlier, and whether a break."""
    groups = {
        "new_outlier": [event for event in events if event.kind == "outlier"],
        "new_break": [event for event in events if event.kind != "outlier"],
    }
    return {
        name: [any(e.first < stop <= e.last + step for e in group) for stop in stops]
        for name, group in groups.items()
        if events
    }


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
    if capped := sum(window.at_noise for window in windows):
        notes.append(
            f"In {capped:,} of {len(windows):,} windows the tests against noise capped the count, "
            "which may then be too low, and below the null that was tested."
        )
    return notes


def fit_windows(
    panel: Panel,
    exog: Array | None,
    starts: Indices,
    stops: Indices,
    rule: Rule,
    n_jobs: int | None,
    progress: bool | None,
) -> tuple[list[Window], list[str]]:
    """The fits of these spans of rows, and notes on their warnings."""
    batches = []
    for run in split_evenly(len(stops), 200):
        first, last = starts[run[0]], stops[run[-1]]
        spans = [(starts[i] - first, stops[i] - first) for i in run]
        part = None if exog is None else exog[first:last]
        batches.append(_Batch(panel.take_rows(np.arange(first, last)), part, spans, rule, first))
    windows = run_batches(_fit_batch, batches, len(stops), n_jobs, progress, "Windows")

    notes = _gather(windows, [panel.labels.row_name(stop - 1) for stop in stops])
    return _align_signs(windows), notes
