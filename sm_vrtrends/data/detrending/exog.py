"""The user's own regressors, read as the data are and matched to their rows."""

from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._notes import Note, level_of
from ..._options import advice
from ..._typing import Array, Indices
from ...core import blocks
from ...exceptions import collected
from ..intake.calendar import decoded, is_dates, like_dates
from ..intake.containers import to_panel
from ..intake.labels import Labels, format_date, is_positions, unused
from ..intake.names import NUMBER
from ..intake.ordering import order_time
from ..intake.panel import Panel

MAX_EXOG = 500


class _UnmatchedError(ValueError):
    """The regressors lack rows, or have too many; unlike other errors, it names them."""


def _read(exog: Any, labels: Labels, name: str = "exog") -> Panel:
    """Numbers such as a year can be regressors, so they are dates only where they have to be."""
    dims = getattr(exog, "dims", ()) if hasattr(exog, "coords") else ()
    time_dim = labels.time_dim if labels.time_dim in dims else None
    try:
        panel = to_panel(exog, time_dim, numbers_tell_time=False, name=name)
    except ValueError:
        if time_dim is not None or not dims:
            raise
        return to_panel(exog, next(iter(dims)), name=name)
    if labels.dated and not panel.labels.dated:
        with suppress(ValueError):
            dated = to_panel(exog, time_dim)
            time = dated.labels.time
            if time is not None and dated.labels.dated and time.is_unique:
                like_dates(time, labels.time)
                return dated
    return panel


def _by_date(own: pd.Index, wanted: pd.Index, name: str) -> Indices:
    if isinstance(wanted, pd.PeriodIndex) and isinstance(own, pd.DatetimeIndex):
        own = like_dates(own, wanted)
        if not own.is_unique:
            period = own[own.duplicated()][0]
            raise _UnmatchedError(f"{name} has several rows for {period}; keep one.")
    own = decoded(own) if is_dates(wanted) else own
    return own.get_indexer(like_dates(wanted, own))


def _match(given: Panel, panel: Panel, duplicates: str, name: str) -> tuple[Panel, Indices]:
    """The regressors, and their row for each of the panel's: by label if both have labels."""
    own, wanted = given.labels.time, panel.labels.time
    positions = np.arange(panel.values.shape[0]) if panel.rows is None else panel.rows
    fits = len(given.values) == panel.n_given_rows
    if own is None or wanted is None or panel.from_array:
        if not fits:
            has, row = "data have", "row of the data"
            if not panel.values.shape[1]:  # periods without values are those of a forecast
                has, row = "forecast has", "step"
            raise _UnmatchedError(
                f"{name} has {plural(len(given.values), 'row')} but the {has} "
                f"{panel.n_given_rows:,}. Give it one for each {row}, or give both dates."
            )
        return given, positions
    if given.labels.dated and panel.labels.dated:
        with collected():  # its rows are looked up, so their order is no news
            given = order_time(given, duplicates)
        rows = _by_date(given.labels.time, wanted, name)
    elif own.is_unique and wanted.is_unique and not (fits and is_positions(own)):
        rows = own.get_indexer(wanted)
    else:
        rows = np.full(len(wanted), -1)
    if rows.min() >= 0:
        return given, rows
    # Row numbers on either side say nothing against a match by position.
    if is_positions(own) or np.array_equal(wanted, positions) or not wanted.is_unique:
        return _match(given, replace(panel, from_array=True), duplicates, name)
    remedy = "Add that row."
    if fits:
        remedy = advice(f"Match its rows by position: {name}={name}.to_numpy().", remedy)
    raise _UnmatchedError(f"{name} has no row for {format_date(wanted[rows < 0][0])}. {remedy}")


def exog_titles(exog: Any, labels: Labels) -> tuple[str, ...]:
    """The user's name for each regressor; empty where it has none that is more than a number."""
    if hasattr(exog, "in_sample"):
        exog = exog.in_sample()
    if exog is None or isinstance(exog, np.ndarray) or getattr(exog, "shape", ())[1:] == (0,):
        return ()
    with collected():  # read_exog gives the warnings
        names = _read(exog, labels).labels.columns
    titles = (name.strip() if isinstance(name, str) else "" for name in names)
    return tuple("" if NUMBER.fullmatch(title.strip("+-")) else title for title in titles)


def distinct_names(
    titles: Sequence[str], numbered: Sequence[str], taken: Collection[Hashable]
) -> list[str]:
    """``titles`` in place of the ``numbered`` names, with underscores to set them apart."""
    names = list(numbered)
    for place, title in enumerate(titles[: len(names)]):
        if title and title != names[place]:
            names[place] = unused(title, {*taken, *numbered, *names})
    return names


def read_exog(exog: Any, panel: Panel, duplicates: str = "raise", name: str = "exog") -> Array:
    """The user's regressors on the rows of ``panel``; ``name`` is the option that gave them."""
    if hasattr(exog, "in_sample"):  # a statsmodels DeterministicProcess
        exog = exog.in_sample()
    if getattr(exog, "shape", ())[1:] == (0,):
        return np.empty((panel.values.shape[0], 0))
    try:
        given = _read(exog, panel.labels, name)
        notes = [note for note in given.notes if note not in panel.notes]
        given, rows = _match(given, panel, duplicates, name)
    except ValueError as error:
        where = "" if isinstance(error, _UnmatchedError) else f"In {name}: "
        raise ValueError(f"{where}{error}") from None
    if given.values.shape[1] > MAX_EXOG:
        raise ValueError(
            f"{name} must have one row per date and at most {MAX_EXOG} columns; "
            f"got the shape {given.values.shape}. Use fewer, or transpose it."
        )
    values = blocks.load(given.values)[rows]
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise ValueError(
            f"{name} is missing or infinite in column {given.labels.column_name(column)} at "
            f"{panel.labels.row_name(row)}; fill it in."
        )
    panel.notes.extend(Note(f"In {name}: {note}", level_of(note)) for note in notes)
    return values
