"""Further observations of a sample's series, matched to its columns and its calendar."""

from typing import Any

import numpy as np
import pandas as pd

from .._checks import integer
from .._typing import Array, Indices
from ..core import blocks
from ..exceptions import DeterministicTermsWarning, warn
from .detrending.terms import read_exog
from .intake.calendar import LONGEST_HOLIDAY, calendar_steps, elapsed_days, is_dates
from .intake.containers import order_time, to_panel
from .intake.labels import Labels
from .intake.matching import locate
from .intake.missing import find_gaps
from .intake.panel import Panel
from .sample import Sample

_START = "Pass start=, the number of periods from the sample's first row to new_data's."


def _columns(new: Labels, old: Labels) -> Indices:
    """Where each of the sample's columns is in the new data."""
    labelled = new.indexes and not isinstance(new.given_columns, pd.RangeIndex)
    if labelled and old.indexes and len(new.dims) == len(old.dims):
        given = new.given_columns
        if len(old.dims) > 1:
            if set(new.dims) != set(old.dims):
                raise ValueError(f"new_data has the dimensions {new.dims}, not {old.dims}.")
            given = given.reorder_levels(old.dims)
        if given.equals(old.columns):
            return np.arange(len(given))
        try:
            return locate(old.columns, given, "The fitted model")
        except ValueError as error:
            raise ValueError(f"new_data does not match. {error}") from None
    if new.n_given == old.n_given:
        return np.arange(old.n_given) if old.kept is None else old.kept
    if old.kept is not None and new.n_given == len(old.kept):
        return np.arange(new.n_given)
    raise ValueError(
        f"new_data has {new.n_given:,} columns, but the model was fitted to {old.n_given:,}. "
        "For one observation, pass a table of one row."
    )


def read_new_rows(new_data: Any, sample: Sample) -> Panel:
    """``new_data`` with the sample's columns, in the sample's order."""
    old = sample.labels
    if sample.neqs > 1 and isinstance(new_data, pd.Series):
        new_data = new_data.to_frame().T  # one observation
    time_dim = old.time_dim if old.time_dim in getattr(new_data, "dims", ()) else None
    panel = order_time(to_panel(new_data, time_dim))
    columns = _columns(panel.labels, old)
    if not np.array_equal(columns, np.arange(panel.values.shape[1])):
        panel = panel.take_columns(columns)
    if (gaps := find_gaps(panel)) is not None:
        raise ValueError(f"new_data must be complete. {gaps}")
    return panel


def _by_date(time: pd.Index, old: pd.Index) -> Indices:
    """Positions of dates: the sample's rows, and periods counted on from its two ends."""
    positions = old.get_indexer(time)
    outside = positions < 0
    if not outside.any():
        return positions
    try:
        whole = old.union(time)
        before, after = np.asarray(time < old[0]), np.asarray(time > old[-1])
    except TypeError:
        raise ValueError(
            f"new_data's dates are of another kind than the sample's. {_START}"
        ) from None
    if (outside & ~before & ~after).any():
        raise ValueError(
            f"new_data has the date {time[outside & ~before & ~after][0]}, which lies within the "
            f"sample's span but is not one of its dates. {_START}"
        )
    first, last = whole.get_loc(old[0]), whole.get_loc(old[-1])
    steps = calendar_steps(whole)[0]
    if steps is None:
        # Trading days can be counted only if the new ones follow on without a break.
        intervals = np.diff(elapsed_days(whole)) if is_dates(whole) else None
        if intervals is None or max(np.r_[intervals[:first], intervals[last:]]) > LONGEST_HOLIDAY:
            raise ValueError(f"Cannot count the periods between the sample and new_data. {_START}")
        steps = np.ones(len(whole) - 1, np.intp)
    clock = np.append(0, steps.cumsum())
    place = clock[whole.get_indexer(time)]
    positions[before] = place[before] - clock[first]
    positions[after] = place[after] - clock[last] + len(old) - 1
    return positions


def _by_value(panel: Panel, sample: Sample) -> int:
    """The position of undated rows: where the first recurs in the sample, else after its end."""
    first = np.asarray(panel.values[:1, :], dtype=float)[0]
    leading = min(len(first), 16)
    same = (np.asarray(sample.values[:, :leading], dtype=float) == first[:leading]).all(axis=1)
    rows = np.flatnonzero(same)
    count = min(panel.values.shape[0], 8)
    head = np.asarray(panel.values[:count, :], dtype=float)
    for row in rows[:100]:
        known = blocks.load(
            blocks.take_rows(sample.values, np.arange(row, min(row + count, sample.nobs)))
        )
        if np.array_equal(known, head[: len(known)]):
            return int(row)
    warn(
        f"new_data has no dates, so it is taken to follow the sample directly. {_START}",
        DeterministicTermsWarning,
    )
    return sample.nobs


def regressors_for(panel: Panel, sample: Sample, start: Any, exog: Any) -> Array:
    """The sample's deterministic regressors at the new rows' dates."""
    terms, count = sample.terms, panel.values.shape[0]
    new, old = panel.labels, sample.labels
    if exog is not None and not terms.n_exog:
        raise ValueError("exog does not apply: the model has no such regressors.")
    if terms.is_constant:
        return np.broadcast_to(terms.regressors[:1], (count, terms.regressors.shape[1]))
    if start is not None:
        positions = integer(start, "start", -(10**9)) + np.arange(count)
    elif new.dated and old.dated:
        positions = _by_date(new.time, old.time)
    else:
        positions = _by_value(panel, sample) + np.arange(count)
    inside = positions.clip(0, sample.nobs - 1)
    if (inside == positions).all() and exog is None:
        return terms.regressors[positions]
    if terms.n_exog:
        if exog is None:
            raise ValueError("The model has exog, so pass exog= for the dates of new_data.")
        rows = np.arange(count) if panel.rows is None else panel.rows
        exog = read_exog(exog, new.time, rows, count)
    phases = positions if sample.phases is None else sample.phases[inside] + positions - inside
    return terms.at(positions, phases, exog)
