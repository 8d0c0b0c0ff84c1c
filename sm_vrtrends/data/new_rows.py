"""Further observations of a sample's series, matched to its columns and its calendar."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._checks import integer, listing, plural
from .._notes import doubt
from .._options import option
from .._typing import Array, Indices
from ..core import blocks
from ..exceptions import DeterministicTermsWarning, warn
from ..io.time.stamps import FIRST_LIKELY_YEAR
from .detrending.exog import read_exog
from .detrending.terms import Terms
from .intake.calendar import decoded, is_dates, like_dates
from .intake.containers import to_panel
from .intake.holes import find_holes
from .intake.labels import Labels, is_positions
from .intake.matching import locate
from .intake.ordering import order_time
from .intake.panel import Panel
from .process_rows import process_ahead, process_at
from .sample import Sample, column_names

_START = "Pass start=, the number of periods from the sample's first row to new_data's."


def _along(new: Labels, dim: str, old: Labels, old_dim: str) -> Indices:
    """Where each of the sample's labels along one dimension is in the new data; -1 if unused.

    Labels decide wherever they can. Positions do if either side has no labels of its own.
    """
    given, own = new.index(dim), old.index(old_dim)
    used = np.arange(len(own))
    if old.kept is not None:
        used = np.unique(np.unravel_index(old.kept, old.shape)[old.dims.index(old_dim)])
    if old.numbered and given.dtype.kind != "f":
        own = pd.RangeIndex(len(own))
    found = np.full(len(own), -1)
    if given.equals(own):
        return np.arange(len(own))
    if dim in new.indexes and (old_dim in old.indexes or len(given) == len(own)):
        try:
            found[used] = locate(own[used], given, "The fitted model")
        except ValueError as error:
            if not (is_positions(given) or old_dim not in old.indexes or old.numbered):
                raise ValueError(f"new_data does not match. {error}") from None
        else:
            return found
    if len(given) == len(own):
        return np.arange(len(own))
    if len(given) != len(used):
        along = "columns" if len(old.dims) == 1 else f"values along {dim!r}"
        raise ValueError(
            f"new_data has {len(given):,} {along}, but the model was fitted to {len(own):,}. "
            "For one observation, pass a table of one row."
        )
    found[used] = np.arange(len(used))
    return found


def _columns(new: Labels, old: Labels) -> Indices:
    """Where each of the sample's columns is in the new data."""
    kept = np.arange(old.n_given) if old.kept is None else old.kept
    if len(new.dims) == 1 < len(old.dims):  # a field that was flattened
        flat = Labels((old.n_given,), indexes={"series": old.given_columns}, kept=old.kept)
        stacked = isinstance(cells := new.given_columns, pd.MultiIndex)
        if stacked and set(cells.names) == set(old.dims):
            new = replace(new, indexes={new.dims[0]: cells.reorder_levels(old.dims)})
        elif not stacked:
            new = replace(new, indexes={})
        return _along(new, new.dims[0], flat, "series")[kept]
    if len(old.dims) == 1 < len(new.dims):  # likewise, before the fit
        cells = new.given_columns
        if set(old.given_columns.names) == set(new.dims):
            indexes = {"series": cells.reorder_levels(old.given_columns.names)}
            return _columns(Labels((new.n_given,), indexes=indexes), old)
        return _columns(Labels((new.n_given,)), old)
    if set(new.dims) == set(old.dims):
        dims = old.dims
    elif len(new.dims) == len(old.dims) == 1 or (
        len(new.dims) == len(old.dims) and not new.indexes and not set(new.dims) & set(old.dims)
    ):
        dims = new.dims
    else:
        raise ValueError(f"new_data has the dimensions {new.dims}, not {old.dims}. Rename them.")
    places = {
        dim: _along(new, dim, old, old_dim)[cell]
        for dim, old_dim, cell in zip(
            dims, old.dims, np.unravel_index(kept, old.shape), strict=True
        )
    }
    return np.asarray(np.ravel_multi_index([places[dim] for dim in new.dims], new.shape))


def read_new_rows(new_data: Any, sample: Sample) -> Panel:
    """``new_data`` with the sample's columns, in the sample's order."""
    old = sample.labels
    if sample.neqs > 1 and isinstance(new_data, pd.Series):
        new_data = new_data.to_frame().T  # one observation
    dims = getattr(new_data, "dims", ()) if hasattr(new_data, "coords") else ()
    if dims and old.time_dim in new_data.coords and not new_data[old.time_dim].ndim:
        new_data, dims = new_data.expand_dims(old.time_dim), (old.time_dim,)  # likewise
    panel = to_panel(new_data, old.time_dim if old.time_dim in dims else None)
    panel = order_time(panel, sample.duplicates, new=True)
    columns = _columns(panel.labels, old)
    if not np.array_equal(columns, np.arange(panel.values.shape[1])):
        panel = panel.take_columns(columns)
    if holes := find_holes(panel):
        gaps = holes.describe()
        raise ValueError(f"new_data must be complete. {gaps} Leave out the incomplete rows.")
    return panel


def _is_dated(new: Labels, old: Labels) -> bool:
    """Whether both have dates. A few numbers are dates if they go with the sample's."""
    if new.dated or not old.dated or new.time is None or old.time is None:
        return new.dated and old.dated
    numeric = {new.time.dtype.kind, old.time.dtype.kind} <= set("fiu")
    numeric = numeric and not is_positions(new.time)
    return numeric and new.time.min() >= old.time[0] >= FIRST_LIKELY_YEAR


def _by_date(time: pd.Index, sample: Sample) -> tuple[Array, Indices]:
    """The times and phases of dates: the sample's own, and others by its calendar."""
    own, clock = sample.labels.time, sample.clock
    assert own is not None
    try:
        own = decoded(own) if is_dates(time) else own
        time = like_dates(time, own)
        rows = own.get_indexer(time)
        times, phases = clock.times[rows].astype(float), clock.phases[rows]
        if (other := rows < 0).any():
            times[other], phases[other] = clock.at_dates(time[other], own, sample.terms.seasons)
    except ValueError as error:
        raise ValueError(f"Cannot place new_data in time. {error} {_START}") from None
    return times, phases


def _same_rows(panel: Panel, sample: Sample, rows: Indices) -> bool:
    """Whether the first of the new rows are these rows of the sample, judged by a few."""
    few = np.unique(np.linspace(0, len(rows) - 1, 8).astype(np.intp))
    known, new = blocks.take_rows(sample.values, rows[few]), blocks.take_rows(panel.values, few)
    return np.allclose(blocks.load(known), blocks.load(new), rtol=1e-6, atol=0)


def _find_rows(panel: Panel, sample: Sample) -> Indices | None:
    """The sample's rows with which undated rows begin: a run, or any rows in any order."""
    count, nobs = panel.values.shape[0], sample.nobs
    own, new = sample.labels.time, panel.labels.time
    if own is not None and new is not None and own.is_unique and own.dtype == new.dtype:
        rows = own.get_indexer(new)
        if rows.min() >= 0 and _same_rows(panel, sample, rows):
            return rows
    columns = np.unique(np.linspace(0, sample.neqs - 1, 16).astype(np.intp))
    both = [blocks.load(blocks.take_columns(x.values, columns)) for x in (sample, panel)]
    keys = np.unique(np.vstack(both), axis=0, return_inverse=True)[1].ravel()
    known, wanted = keys[:nobs], keys[nobs:]
    for row in np.flatnonzero(known == wanted[0])[:100]:
        rows = np.arange(row, min(row + count, nobs))
        if np.array_equal(known[rows], wanted[: len(rows)]) and len(rows) > 1:
            return rows if _same_rows(panel, sample, rows) else None
    if not (np.bincount(known, minlength=keys.max() + 1)[wanted] == 1).all():
        last = np.array([nobs - 1])
        return last if _same_rows(panel, sample, last) else None
    order = np.argsort(known)
    rows = order[np.searchsorted(known[order], wanted)]
    return rows if _same_rows(panel, sample, rows) else None


def _by_value(panel: Panel, sample: Sample) -> Array:
    """The times of undated rows: where they recur in the sample, else after its end."""
    count, times = panel.values.shape[0], sample.times
    rows = _find_rows(panel, sample)
    if rows is not None:
        return np.append(times[rows], times[-1] + 1.0 + np.arange(count - len(rows)))
    own, new = sample.labels.time, panel.labels.time
    if own is not None and new is not None and {own.dtype.kind, new.dtype.kind} <= set("iu"):
        numbers = (np.array(new, dtype=float) - own[0]) / sample.clock.stride
        if np.array_equal(own - own[0], times * sample.clock.stride) and numbers.min() > times[-1]:
            if sample.terms.seasons and (between := numbers % 1 > 0).any():
                raise ValueError(
                    f"Row {new[int(between.argmax())]} of new_data falls between two of the "
                    "sample's periods, so its season is unknown. Leave out such rows."
                )
            return numbers  # later rows of the same table
    warn(
        f"new_data has no dates, so it is taken to follow the sample directly. {_START}",
        DeterministicTermsWarning,
    )
    return times[-1] + 1.0 + np.arange(count)


def _from_start(start: int, panel: Panel, sample: Sample) -> tuple[Array, Indices]:
    """The times and phases of rows whose first is at ``start``."""
    clock, steps = sample.clock, np.arange(panel.values.shape[0], dtype=float)
    if _is_dated(panel.labels, sample.labels):
        with suppress(ValueError):  # start is the remedy for dates that cannot be placed
            times, phases = _by_date(panel.labels.time, sample)
            if clock.weekly:
                return start + steps, phases
            steps = steps if clock.calendar.unit == "sessions" else times - times[0]
    return clock.at_times(start + steps)


def _read_exog(exog: Any, panel: Panel, sample: Sample, *, strict: bool = False) -> Array:
    """Further rows of ``exog``, with the columns in the order that the model had.

    Columns with other names than the model's go by position, unless ``strict``.
    """
    values = read_exog(exog, panel, sample.duplicates)
    own, new = sample.exog_names, column_names(exog, values.shape[1])
    if own and set(own) == set(new):
        return values[:, [new.index(name) for name in own]]
    if own and new and strict:
        raise ValueError(
            f"exog must have the same columns as when the model was built, {listing(own)}; got "
            f"{listing(new)}. Rename them, or match them by position: exog=exog.to_numpy()."
        )
    return values


def _check_no_exog(exog: Any, terms: Terms) -> None:
    if exog is not None and not terms.n_exog:
        remedy = f"Pass {option('exog', None)}."
        raise ValueError(f"exog does not apply: the model has no such regressors. {remedy}")


def regressors_for(panel: Panel, sample: Sample, start: Any, exog: Any) -> Array:
    """The sample's deterministic regressors at the new rows' dates."""
    terms, clock, count = sample.terms, sample.clock, panel.values.shape[0]
    _check_no_exog(exog, terms)
    if terms.is_constant:
        return np.broadcast_to(terms.regressors[:1], (count, terms.regressors.shape[1]))
    if start is not None:
        times, phases = _from_start(integer(start, "start", -(10**9)), panel, sample)
    elif _is_dated(panel.labels, sample.labels):
        times, phases = _by_date(panel.labels.time, sample)
    else:
        times, phases = clock.at_times(_by_value(panel, sample))
    if not terms.n_exog:
        return terms.at(times, phases, None)
    if hasattr(exog, "out_of_sample"):  # a statsmodels DeterministicProcess
        dated = _is_dated(panel.labels, sample.labels)
        exog = process_at(exog, sample, replace(panel.labels, dated=dated), times)
    if exog is not None:
        return terms.at(times, phases, _read_exog(exog, panel, sample))
    rows = np.searchsorted(clock.times, times).clip(0, sample.nobs - 1)
    if not np.array_equal(clock.times[rows], times):
        raise ValueError("The model has exog, so pass exog= for the dates of new_data.")
    return terms.regressors[rows]


@contextmanager
def future_table(
    given: Any, name: str, sample: Sample, future: Labels
) -> Iterator[tuple[Any, Panel]]:
    """The user's regressors ``name``, and the future rows to read them for; errors name those."""
    assert future.time is not None
    steps = len(future.time)
    span = f"{plural(steps, 'period')} from {future.row_name(0)}"
    if given is None:
        raise ValueError(
            f"The model has {name}, so pass {option(f'{name}=')} with its values in the {span}."
        )
    if hasattr(given, "out_of_sample"):  # a statsmodels DeterministicProcess
        given = process_ahead(given, sample, future)
    panel = Panel(np.empty((steps, 0)), future, n_given_rows=steps)
    try:
        yield given, panel
    except ValueError as error:
        raise ValueError(f"{error} The forecast is for the {span}.") from None


def future_regressors(
    sample: Sample, future: Labels, exog: Any, differenced: bool
) -> tuple[Array, list[str]]:
    """The deterministic regressors in the periods of ``future``, and notes on the user's own."""
    assert future.time is not None
    terms, steps, dates = sample.terms, len(future.time), future.time if future.dated else None
    _check_no_exog(exog, terms)
    if not terms.n_exog:
        return sample.regressors_ahead(steps, None, dates), []
    if differenced and sample.of_levels is None:
        raise ValueError(
            "This fit to differences cannot continue its exog. Fit a model to the differences of "
            "the data, with the differences of exog, and forecast that."
        )
    with future_table(exog, "exog", sample, future) as (table, panel):
        values, notes = _read_exog(table, panel, sample, strict=True), panel.notes
    if values.shape[1] > (sample.of_levels or sample).terms.n_exog:
        notes.append(
            doubt(
                "In the sample, some exog columns are zero or follow from the other terms, so "
                "their own effects are unknown. Leave them out, unless they stay so in the future."
            )
        )
    return sample.regressors_ahead(steps, values, dates), notes
