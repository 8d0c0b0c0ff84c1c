"""A sample's outliers and breaks, as a table and in words."""

import numpy as np
import pandas as pd

from ..._checks import listing
from ...data.detrending.events import Event, at_rows
from ...data.intake.labels import Labels
from ...data.sample import Sample

_KINDS = {"level": "level break", "trend": "trend break", "both": "level and trend break"}


def events_frame(sample: Sample) -> pd.DataFrame:
    """A row for each event, with the user's dates and names."""
    labels, events = sample.labels, at_rows(sample.terms.events, sample.times)
    time = pd.RangeIndex(sample.nobs) if labels.time is None else labels.time
    series = [None if event.series is None else labels.columns[event.series] for event in events]
    columns = {
        "first": time[[event.first for event in events]],
        "last": time[[event.last for event in events]],
        "kind": pd.Series([event.kind for event in events], dtype=object),
        "size": np.array([event.size for event in events], dtype=float),
        "series": pd.Series(series, dtype=object),
        "source": pd.Series(["found" if e.found else "given" for e in events], dtype=object),
    }
    return pd.DataFrame(columns)


def in_words(event: Event, labels: Labels) -> str:
    """An event that is placed by row numbers."""
    text = f"{_KINDS.get(event.kind, event.kind)} {labels.row_name(event.first)}"
    if event.last > event.first:
        text += f" to {labels.row_name(event.last)}"
    facts = ["found" if event.found else "given"]
    if np.isfinite(event.size):
        facts.append(f"{event.size:.3g} sd")
    if event.series is not None:
        facts.append(f"most in {labels.column_name(event.series)}")
    return f"{text} ({', '.join(facts)})"


def event_words(sample: Sample) -> list[str]:
    """Each event in words."""
    return [in_words(event, sample.labels) for event in at_rows(sample.terms.events, sample.times)]


def event_facts(sample: Sample) -> list[tuple[str, str]]:
    """The line of a summary's head on the events, if any was given or searched for."""
    if not sample.terms.events:
        return [("Events:", "no outlier found")] * ("outliers" in sample.searches)
    return [("Events:", listing(event_words(sample), 6))]
