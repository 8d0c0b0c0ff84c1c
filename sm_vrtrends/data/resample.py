"""A sample's model on some of its rows, which knows nothing of the others."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._checks import plural
from .._typing import Indices
from .detrending.events import at_rows
from .geometry.space import Space
from .intake.panel import Panel
from .sample import Sample, make_sample
from .settings import DataSettings

OWN: Any = object()


def resample(
    sample: Sample,
    rows: Indices | None = None,
    *,
    det_order: int | None = None,
    points: tuple[Indices, Space] | None = None,
    exog: Any = OWN,
) -> Sample:
    """The model on these ascending ``rows``, with its terms, scales and searches made anew.

    ``points`` are some columns and their space before standardizing. ``exog``, an array for these
    rows or None, replaces the sample's own. The result's notes say only what had to give way.
    """
    terms, space = sample.terms, sample.space
    rows = np.arange(sample.nobs) if rows is None else rows
    whole = Panel(sample.values, sample.labels, clock=sample.clock, filled=sample.filled)
    panel = whole.take_rows(rows)
    if points is not None:
        panel, space = panel.take_columns(points[0]), points[1]
    else:
        space = space.unscaled()
    given = [event for event in terms.events if not event.found]
    events = at_rows(given, sample.times[rows])
    if lost := len(given) - len(events):
        panel.notes.append(f"Left out {plural(lost, 'given event')} outside these rows.")
    if own := exog is OWN:
        exog = terms.exog_in(rows)
    order = terms.det_order if det_order is None else det_order
    searches: dict[str, Any] = dict.fromkeys(sample.searches, "auto")
    standardize = sample.space.scale is not None
    settings = DataSettings(order, terms.seasons, standardize=standardize, **searches)
    new = make_sample(panel, exog, settings, events, space)
    if own and new.terms.n_exog < terms.n_exog:
        note = "Some of exog adds nothing to the other terms there, and is left out."
        new = replace(new, notes=(*new.notes, note))
    if points is None:
        new = replace(new, space=replace(new.space, description=sample.space.description))
    return new
