"""The count again without gross events, and the warning if it changes."""

from dataclasses import replace

from ..._checks import plural
from ..._notes import warned
from ...data.detrending.outliers import describe, gross_events, remedy
from ...data.sample import with_events
from ...exceptions import EventWarning, collected
from ..common.analysis import Analysis
from . import methods
from .record import Count


def event_notes(count: Count) -> tuple[str, ...]:
    """Warn if the data hold a gross event without which the count is another."""
    analysis, sample = count.analysis, count.analysis.sample
    if count.events_checked or count.differenced or analysis.projection is not None:
        return ()
    try:
        with collected():
            events = gross_events(sample, analysis.decomposition())
            if not events:
                return ()
            cleaned = with_events(sample, (*sample.terms.events, *events))
            other = methods.fit(Analysis(cleaned), count.seeded_settings)
    except ValueError:  # too few rows are left for a second answer
        return ()
    if other.n_trends == count.n_trends:
        return ()
    message = (
        f"The count depends on {describe(sample, events)}: it is "
        f"{plural(count.n_trends, 'trend')} as fitted, and {other.n_trends} with that allowed "
        f"for. To allow for it, {remedy(sample)}."
    )
    return (warned(message, EventWarning),)


def with_event_notes(count: Count) -> Count:
    """The count with those notes, so that its summary need not look again."""
    return replace(count, notes=count.notes + event_notes(count), events_checked=True)
