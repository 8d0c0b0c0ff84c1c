"""The forecast again without an event that nobody named, and the warning if it changes."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._notes import warned
from ...data.detrending.events import Event
from ...data.detrending.outliers import by_date, describe, gross_events, remedy
from ...data.sample import with_events
from ...exceptions import EventWarning, collected
from ..common.analysis import Analysis
from ..count import methods
from ..count.events import before_break_search
from .last_row import last_jump
from .record import Forecast, forecast

# A change is material if a mean moves by so many standard errors, or one of those by this factor.
_MOVED, _WIDENED = 1.0, 1.5
_UNKNOWN = "The data cannot tell whether it lasts."


def _both_answers(record: Forecast, events: tuple[Event, ...], exog: Any) -> str | None:
    """The number that changes most, with and without the events; None if none changes much."""
    count, sample = record.count, before_break_search(record.count.analysis).sample
    try:
        with collected():
            analysis = Analysis(with_events(sample, (*sample.terms.events, *events)))
            other = forecast(methods.fit(analysis, count.seeded_settings), record.steps, exog)
    except ValueError:  # too few rows are left for a second answer
        return None
    ours, theirs = (np.where(each.se > 0, each.se, np.nan) for each in (record, other))
    moved = abs(record.mean - other.mean) / np.minimum(ours, theirs) / _MOVED
    change = np.nan_to_num(np.maximum(moved, np.log(ours / theirs) / np.log(_WIDENED)))
    if change.max() < 1:
        return None
    at = step, column = np.unravel_index(change.argmax(), change.shape)
    digits = max(1 - int(np.floor(np.log10(min(ours[at], theirs[at])))), 0)
    first, second = (
        f"{x.mean[at]:.{digits}f} (std err {x.se[at]:.{digits}f})" for x in (record, other)
    )
    return (
        f"column {sample.labels.column_name(int(column))} at {record.labels.row_name(int(step))} "
        f"is {first} as fitted, and {second} with that allowed for"
    )


def _message(record: Forecast, exog: Any) -> str | None:
    sample = record.count.analysis.sample
    end = int(sample.times[-1])
    if size := last_jump(sample):
        event = Event("outlier", end, end)
        if answers := _both_answers(record, (event,), exog):
            return (
                f"The forecast depends on the last row, {sample.labels.row_name(sample.nobs - 1)}, "
                f"a change of {size:.1f} standard deviations: {answers}. {_UNKNOWN} If you "
                f"expect it to pass, use {by_date(sample, [event])}."
            )
    analysis = before_break_search(record.count.analysis)
    events = gross_events(analysis.sample, analysis.decomposition())
    if not events or not (answers := _both_answers(record, events, exog)):
        return None
    text = f"The forecast depends on {describe(sample, events)}: {answers}."
    if events[-1].last == end:
        text += f" That reaches the last row. {_UNKNOWN}"
    return f"{text} To allow for it, pass {remedy(analysis.sample, events)}."


def with_event_note(record: Forecast, exog: Any) -> Forecast:
    """Warn if the forecast rests on an outlying last row, or on a gross event."""
    message = None if record.count.differenced else _message(record, exog)
    if message is None:
        return record
    return replace(record, notes=(warned(message, EventWarning), *record.notes))
