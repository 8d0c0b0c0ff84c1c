"""One break of unknown date: put it in the sample, and say what the search found."""

import numpy as np

from ..._notes import doubt
from ..._options import option
from ..._typing import Array
from ...core.regressions.break_search import FEWEST, BreakSearch
from ...data.detrending.events import Event
from ...data.sample import Sample, with_events

_FEWEST_ROWS = 6 * FEWEST
_LEVEL = 0.05


def searched_row(sample: Sample) -> int | None:
    """The first row after the break that the search dated, if the sample has one."""
    times = [e.first for e in sample.terms.events if e.searched and e.kind != "outlier"]
    return int(np.searchsorted(sample.times, times[0])) if times else None


def without_break(sample: Sample) -> Sample:
    """The sample with its other events alone."""
    others = [event for event in sample.terms.events if not event.searched]
    return sample if len(others) == len(sample.terms.events) else with_events(sample, others)


def check_search(sample: Sample) -> None:
    """Refuse a model in which no break can be sought."""
    asked = option("breaks", "auto")
    if sample.terms.det_order < 0:
        raise ValueError(
            f"{asked} looks for a change in the constant, and the model has none. Give it a "
            f"constant, or leave {option('breaks')} out."
        )
    if (usable := sample.nobs - len(sample.outlier_rows)) < _FEWEST_ROWS:
        raise ValueError(
            f"Too few observations: {asked} needs {_FEWEST_ROWS} usable rows, and there are "
            f"{usable}. Give the break's date instead."
        )


def with_break(sample: Sample, search: BreakSearch, series: Array) -> Sample:
    """The sample with the break that ``search`` finds in these ``series`` of it."""
    time = int(sample.times[search.run(series[None])[0][0]])
    event = Event("both" if search.kink else "level", time, time, found=True, searched=True)
    return with_events(sample, [*sample.terms.events, event])


def verdict(sample: Sample, search: BreakSearch, pvalue: float) -> str:
    """The note on the sample's break; ``pvalue`` is that of the null of none."""
    row, name = searched_row(sample), sample.labels.row_name
    assert row is not None
    found = (
        f"The break in {'level and trend' if search.kink else 'level'} at {name(row)} was searched "
        f"for from {name(search.dates[0])} to {name(search.dates[-1])}. The rank tests allow for "
        "the search; all later p-values and intervals take the date as known."
    )
    test = f"p = {pvalue:.3f} against none, if the shocks are normal"
    if pvalue <= _LEVEL:
        return f"{found} The data show a break ({test})."
    return doubt(
        f"{found} The data show no clear break ({test}), so its date means little, and it "
        f"costs power: compare without {option('breaks')}."
    )
