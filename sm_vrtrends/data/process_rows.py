"""The rows of a statsmodels ``DeterministicProcess`` for periods inside and after a sample.

Its index may be longer than the sample's, so its own ``out_of_sample`` starts at the wrong date.
"""

from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array, Indices
from .intake.calendar import is_dates, like_dates
from .intake.future import continued
from .intake.labels import Labels
from .sample import Sample

_SAME = 1e-6  # between values of orthonormal regressors


def _last_rows(process: Any, sample: Sample) -> Indices:
    """The rows of the process that have the values of the sample's last; one if labels agree."""
    table, own = process.in_sample(), sample.labels.time
    if set(sample.exog_names) == set(table.columns):
        table = table[list(sample.exog_names)]
    levels = sample.of_levels or sample
    terms, last = levels.terms, levels.clock.take(np.full(len(table), -1))
    found = terms.at(last.times, last.phases, table.to_numpy(dtype=float))
    misses = abs(found - terms.regressors[-1]).max(axis=1)
    rows = np.flatnonzero(misses <= min(2 * misses.min() + 1e-12, _SAME))
    if len(table) == len(terms.regressors) and len(table) - 1 in rows:
        return rows[-1:]
    named = rows[:0] if own is None else rows[table.index[rows].isin(own[-1:])]
    return named if len(named) == 1 else rows


def _by_position(process: Any, sample: Sample, ends: Indices, times: Array) -> pd.DataFrame | None:
    """The rows at ``times``, counted from those in ``ends``; None unless they agree."""
    table, ahead = process.in_sample(), (times - sample.times[-1]) * sample.clock.stride
    ends = ends[ends + ahead.min() >= 0]
    # Inside a sample with gaps, the process may count either rows or periods.
    if not len(ends) or (ahead.min() < 0 and sample.times[-1] >= sample.nobs):
        return None
    rows = ends[[0, -1], None] + np.rint(ahead).astype(np.intp)
    if (more := int(rows.max()) + 1 - len(table)) > 0:
        table = pd.concat([table, process.out_of_sample(more)])
    first, last = (table.iloc[some].reset_index(drop=True) for some in rows)
    return last if np.allclose(first, last) else None


def _by_date(process: Any, wanted: pd.Index, consecutive: bool) -> pd.DataFrame:
    """The process's table, continued to the last of the dates, as far as its calendar is known."""
    table = process.in_sample()
    index, wanted = table.index, like_dates(wanted, table.index)
    later = wanted[wanted > index[-1]]
    if not len(later) or (index.freq is None and not consecutive):
        return table
    if isinstance(index, pd.PeriodIndex):
        later = pd.period_range(index[-1], later[-1], freq=index.freq)[1:]
    elif index.freq is not None:
        first, last = (day.tz_localize(None) for day in (index[-1], later[-1]))
        spare = pd.Timedelta(hours=0 if index.tz is None else 1)  # the clocks may go back
        span = pd.date_range(first, last + spare, freq=index.freq)
        later = continued(index, len(span))
    return pd.concat([table, process.out_of_sample(len(later), later)])


def process_at(process: Any, sample: Sample, labels: Labels, times: Array) -> Any:
    """The process as ``exog`` for new rows; as it is, if it was built for those rows alone."""
    if is_dates(process.index) and labels.dated:
        return _by_date(process, labels.time, consecutive=False)
    if len(process.index) >= sample.nobs:
        table = _by_position(process, sample, _last_rows(process, sample), times)
        return process if table is None else table
    return process


def process_ahead(process: Any, sample: Sample, future: Labels) -> pd.DataFrame:
    """The process as ``exog`` for the periods of ``future``, which follow the sample's last row."""
    assert future.time is not None
    table, ends = None, _last_rows(process, sample)
    if len(ends) and is_dates(process.index) and future.dated:
        table = _by_date(process, future.time, consecutive=True)
    elif len(ends):
        times = sample.clock.ahead(len(future.time)).times.astype(float)
        table = _by_position(process, sample, ends, times)
    if table is None:
        raise ValueError(
            "Cannot tell which row of the DeterministicProcess is the sample's last, "
            f"{sample.labels.row_name(sample.nobs - 1)}. Build the model and the forecast with one "
            "process, on the data's index, or pass the future values as a table."
        )
    return table
