"""The search for abrupt events in a sample's leading components."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Protocol

import numpy as np

from ..._checks import listing
from ..._notes import doubt
from ..._options import option
from ..._typing import Array, Indices
from ...core.decomposition import Decomposition, decompose
from ...core.outliers import MAX_EVENTS, MAX_SHARE, THRESHOLD, Found, search
from ..geometry.space import Space
from ..intake.labels import Labels, plain
from .events import Event
from .residuals import Residuals
from .terms import Terms

#: A fit that was not asked to search looks again only after a residual of this rarity.
GROSS = 8.0
_MOST_COMPONENTS, _ROWS_PER_COMPONENT = 10, 10


class Searchable(Protocol):
    """What the search reads of a ``Sample``, whose making it is part of."""

    @property
    def labels(self) -> Labels:
        """The names of the rows."""

    @property
    def terms(self) -> Terms:
        """The deterministic terms."""

    @property
    def searches(self) -> tuple[str, ...]:
        """The options that were "auto"."""

    @property
    def times(self) -> Indices:
        """Each row's period."""

    @property
    def outlier_rows(self) -> Indices:
        """The rows that are aside already."""

    def residuals(self, space: Space | None = None) -> Residuals:
        """The data less their terms."""

    def step_sizes(self) -> Array:
        """The spread of each column's changes."""


def _search(sample: Searchable, trigger: float, decomposition: Decomposition | None) -> Found:
    given = np.zeros(len(sample.times), bool)
    given[sample.outlier_rows] = True
    decomposition = decomposition or decompose(sample.residuals())
    rank, terms = decomposition.rank, sample.terms
    if not rank:
        return Found(np.zeros_like(given), [], False)
    width = min(rank, _MOST_COMPONENTS, max(len(sample.times) // _ROWS_PER_COMPONENT, 1))
    scores = decomposition.series(np.eye(rank, width))
    # The search has a drift of its own, which covers a linear trend.
    plain = terms.det_order <= 1 and terms.regressors.shape[1] == terms.det_order + 1
    regressors = terms.regressors[:, :0] if plain else terms.regressors
    return search(scores, regressors, sample.times, given, trigger)


def _events(sample: Searchable, found: Found) -> tuple[Event, ...]:
    """Each with the column that it moves most, and how far from the last ordinary row."""
    edges = np.flatnonzero(np.diff(found.aside, prepend=False, append=False)).reshape(-1, 2)
    spans = [("outlier", int(first), int(stop) - 1) for first, stop in edges]
    spans += [("level", row, row) for row in found.steps]
    if not spans:
        return ()
    spans.sort(key=lambda span: span[1])
    ordinary = np.setdiff1d(np.flatnonzero(~found.aside), sample.outlier_rows)
    contrasts, origins = np.zeros((len(sample.times), len(spans))), []
    for i, (_, first, last) in enumerate(spans):
        origins.append(ordinary[max(int(np.searchsorted(ordinary, first)) - 1, 0)])
        contrasts[first : last + 1, i] = 1 / (last + 1 - first)
        contrasts[origins[-1], i] -= 1
    residuals = sample.residuals(Space())
    moves = abs(residuals.transposed_times(contrasts)) / sample.step_sizes()[:, None]
    columns = moves.argmax(axis=0)
    struck = residuals.times((np.arange(len(moves))[:, None] == columns).astype(float))
    calm = (np.diff(ordinary) == 1) & ~np.isin(ordinary[1:], found.steps)
    scales = np.diff(struck[ordinary], axis=0)[calm].std(axis=0)
    events, times = [], sample.times.tolist()
    for i, (kind, first, last) in enumerate(spans):
        path = struck[first : last + 1, i] - struck[origins[i], i]
        size = float(path[abs(path).argmax()] / scales[i]) if scales[i] else np.nan
        events.append(Event(kind, times[first], times[last], True, size, int(columns[i])))
    return tuple(events)


def abrupt_events(sample: Searchable) -> tuple[tuple[Event, ...], tuple[str, ...]]:
    """The events that the sample holds beside its own, and notes on the search."""
    found = _search(sample, THRESHOLD, None)
    if not found.capped:
        return _events(sample, found), ()
    note = doubt(
        f"{option('outliers', 'auto')} reached its cap of {MAX_SHARE:.0%} of the rows or "
        f"{MAX_EVENTS} events, so events remain in the data. Give their dates in "
        f"{option('outliers=')}, or transform series that move in jumps."
    )
    return _events(sample, found), (note,)


def gross_events(
    sample: Searchable, decomposition: Decomposition, trigger: float = GROSS
) -> tuple[Event, ...]:
    """What :func:`abrupt_events` finds, if a residual reaches ``trigger``, unless it has run.

    The ``decomposition`` of the sample's residuals saves making it again.
    """
    if "outliers" in sample.searches:
        return ()
    return _events(sample, _search(sample, trigger, decomposition))


def describe(sample: Searchable, events: Sequence[Event]) -> str:
    """The events in words, with their dates."""
    words = []
    for event in events:
        rows = np.searchsorted(sample.times, [event.first, event.last]).tolist()
        first, last = map(sample.labels.row_name, rows)
        if event.kind != "outlier":
            words.append(f"a step at {first}")
        elif event.first == event.last:
            words.append(f"an outlier at {first}")
        else:
            words.append(f"outliers from {first} to {last}")
    return listing(words, 5)


def _label(sample: Searchable, time: int) -> Any:
    """A row as the options take it."""
    labels, row = sample.labels, int(np.searchsorted(sample.times, time))
    label = row if labels.time is None else plain(labels.time[row])
    if isinstance(label, timedelta):
        return str(label)
    return labels.row_name(row) if labels.dated and not isinstance(label, int | float) else label


def by_date(sample: Searchable, events: Sequence[Event]) -> str:
    """The options for the sample's events and these too; "auto" takes no further dates."""
    spans, kinds, events = [], {}, (*sample.terms.events, *events)
    for event in sorted(events, key=lambda event: event.first):
        first, last = _label(sample, event.first), _label(sample, event.last)
        if event.kind == "outlier":
            spans.append(first if first == last else (first, last))
        else:
            kinds[first] = event.kind
    if any(event.found and not event.searched and event.kind != "outlier" for event in events):
        return f"{option('outliers', spans)} and {option('breaks', kinds)}"
    return option("outliers", spans)


def remedy(sample: Searchable, events: Sequence[Event]) -> str:
    """The options with which a fit allows for the events that were found."""
    return by_date(sample, events) if len(sample.outlier_rows) else option("outliers", "auto")
