"""The count again without gross events, and the warning if it changes."""

from dataclasses import replace

from ..._checks import plural
from ..._notes import warned
from ...data.detrending.outliers import describe, gross_events, remedy
from ...data.sample import with_events
from ...exceptions import EventWarning, collected
from ..common.analysis import Analysis
from ..rank_tests.break_date import without_break
from . import methods
from .record import Count


def before_break_search(analysis: Analysis) -> Analysis:
    """What ``outliers="auto"`` would search: a break of unknown date is placed only after it."""
    sample = without_break(analysis.sample)
    return analysis if sample is analysis.sample else Analysis(sample)


def event_notes(count: Count) -> tuple[str, ...]:
    """Warn if the data hold a gross event without which the count is another."""
    if count.events_checked or count.differenced or count.analysis.projection is not None:
        return ()
    analysis = before_break_search(count.analysis)
    sample = analysis.sample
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
        f"for. To allow for it, pass {remedy(sample, events)}."
    )
    return (warned(message, EventWarning),)


def with_event_notes(count: Count) -> Count:
    """The count with those notes, so that its summary need not look again."""
    return replace(count, notes=count.notes + event_notes(count), events_checked=True)
