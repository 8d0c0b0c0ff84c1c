"""Outliers and breaks: additive events in the levels, and the regressors that remove them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._pickles import stored
from ..._typing import Array, Indices, Mask

BREAK_KINDS = ("level", "trend", "both")


@stored
class Event(NamedTuple):
    """An impulse in each row from ``first`` to ``last``, or a step or a kink from ``first`` on."""

    kind: str  # "outlier", or one of BREAK_KINDS
    first: int  # on the sample's clock, as `Sample.times`
    last: int  # `first` again for a break
    found: bool = False  # by a search; otherwise the user gave it
    size: float = np.nan  # in standard deviations of the changes, where it was found
    series: int | None = None  # the column that it struck most
    searched: bool = False  # the break of `breaks="auto"`, whose search the rank tests repeat


def is_outlier(events: Iterable[Event], times: Indices) -> Mask:
    """Whether each time lies in an outlier."""
    inside = np.zeros(len(times), dtype=bool)
    for event in events:
        if event.kind == "outlier":
            inside |= (times >= event.first) & (times <= event.last)
    return inside


def broken_steps(events: Sequence[Event], times: Indices) -> Indices:
    """The rows whose change to the next is unknown, as it touches an outlier or spans a step."""
    inside = is_outlier(events, times)
    broken = inside[1:] | inside[:-1]
    for kind, first in break_terms(events):
        broken |= (kind == "level") & (times[:-1] < first) & (times[1:] >= first)
    return np.flatnonzero(broken)


def break_terms(events: Iterable[Event]) -> list[tuple[str, int]]:
    """The kind, "level" or "trend", and the time of each column that the breaks need."""
    parts = ("level", "trend")
    return [(part, e.first) for e in events for part in parts if e.kind in (part, "both")]


def break_column(kind: str, first: int, times: Array | Indices) -> Array:
    """A step, or a kink. Either is 0 before ``first`` and 1 there."""
    return (times >= first) * (1.0 if kind == "level" else times - first + 1.0)


def at_times(events: Iterable[Event], times: Indices) -> tuple[Event, ...]:
    """Events that were placed by row numbers, at those rows' ``times``."""
    return tuple(e._replace(first=int(times[e.first]), last=int(times[e.last])) for e in events)


def at_rows(events: Iterable[Event], times: Indices) -> list[Event]:
    """The events that rows at these ``times`` can show, placed by the numbers of those rows."""
    kept = []
    for event in events:
        first = last = int(np.searchsorted(times, event.first))
        if event.kind == "outlier":
            last = int(np.searchsorted(times, event.last, "right")) - 1
        # A kink with one row before it is a straight line.
        before = {"outlier": 0, "trend": 2}.get(event.kind, 1)
        if before <= first <= last < len(times):
            kept.append(event._replace(first=first, last=last))
    return kept


def of_differences(events: Sequence[Event]) -> list[Event]:
    """What the events are in the changes: a step is an outlier there, and a kink a step."""
    changed = [e._replace(last=e.last + 1) for e in events if e.kind == "outlier"]
    changed += [e._replace(kind="outlier") for e in events if e.kind in ("level", "both")]
    return changed + [e._replace(kind="level") for e in events if e.kind in ("trend", "both")]
