"""What each mode of ``missing`` drops or fills, and the error if it leaves too little."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import advice, option
from ..._typing import Array, Indices, Mask
from ...core import blocks
from ...exceptions import MissingDataWarning
from .calendar import long_breaks, read_calendar
from .clock import read_clock
from .holes import Holes, describe_run, find_holes, longest_run
from .panel import MIN_NOBS, Panel

Missing: TypeAlias = Literal[
    "raise", "auto", "patch", "trim", "drop", "drop-columns", "interpolate"
]
MODES = get_args(Missing)
_CHOOSE_FOR_THE_USER = ("auto", "patch")

#: "auto" keeps at least this share of the number of values that the median column has.
_AUTO_SHARE = 0.8
# Interpolation warns of a longer hole, in rows or as a share of them, and of a larger share filled.
_LONG_ROWS, _LONG_SHARE, _FILLED_SHARE = 10, 0.05, 0.2
# "patch" fills holes of up to so many rows, and up to this share of a series.
_PATCH_ROWS, _PATCH_SHARE = 5, 0.1


class MissingValuesError(ValueError):
    """Holes that the mode leaves: where they are, how to make curves of them, and other modes."""

    def __init__(self, problem: str, as_curves: str = "", remedy: str = "") -> None:
        super().__init__(" ".join(filter(None, [problem, as_curves, remedy])))
        self.problem, self.as_curves, self.remedy = problem, as_curves, remedy


def handle_missing(panel: Panel, mode: str) -> Panel:
    """The panel without missing values. What was dropped or filled goes into its notes."""
    given = find_holes(panel)
    if given is None:
        return panel
    if given.infinite.any():
        raise ValueError(
            f"{given.describe()} Correct it (the log of zero is a common cause), or set it to NaN "
            f"and use {option('missing', 'auto')}."
        )
    holes = _set_aside_empty(given)
    if mode == "raise" and not panel.labels.is_field:  # a field's empty cells are its mask
        raise _refuse(given.describe(), holes)
    if not holes.by_column.any():
        return holes.panel
    if mode == "raise":
        raise _refuse(holes.describe(), holes)
    if mode in ("patch", "interpolate") and blocks.is_dask(panel.values):
        filling = "Patching" if mode == "patch" else "Interpolation"
        raise _refuse(f"{filling} would load the whole Dask array.", holes)
    if mode == "drop-columns":
        return _drop_columns(holes)
    if mode == "interpolate":
        return _interpolate(holes)
    kept = _patch(holes) if mode == "patch" else _drop_rows(holes, mode)
    if mode in _CHOOSE_FOR_THE_USER:
        _check_loss(holes, kept, mode)
    return kept


def _set_aside_empty(holes: Holes) -> Holes:
    """Every mode starts by leaving out the columns that have no value at all."""
    panel, by_row, by_column, infinite = holes
    used = by_column < len(by_row)
    if not used.any():
        raise ValueError("Every value is missing (NaN).")
    if used.all():
        return holes
    labels, empty = panel.labels, np.flatnonzero(~used)
    panel.notes.append(
        f"Set aside {plural(len(empty), 'cell')} missing at every date."
        if labels.is_field
        else f"Set aside {plural(len(empty), 'empty column')}: {labels.column_names(empty, 12)}."
    )
    kept = panel.take_columns(np.flatnonzero(used))
    return Holes(kept, by_row - len(empty), by_column[used], infinite[used])


def _drop_columns(holes: Holes) -> Panel:
    if holes.by_column.all():
        raise _refuse(f"No column is complete. {holes.describe()}", holes)
    panel, dropped = holes.panel, np.flatnonzero(holes.by_column)
    panel.notes.append(
        f"Dropped {plural(len(dropped), 'column')} with missing values: "
        f"{panel.labels.column_names(dropped, 12)}."
    )
    return panel.take_columns(np.flatnonzero(holes.by_column == 0))


def _drop_rows(holes: Holes, mode: str) -> Panel:
    """The modes "trim", "drop" and "auto", which first sets aside the short columns."""
    kept, incomplete = _set_aside_short(holes) if mode == "auto" else (holes.panel, holes.by_row)
    complete = int((incomplete == 0).sum())
    if complete < min(MIN_NOBS, len(incomplete)):
        few = f"Only {complete} of the rows are complete." if complete else "No row is complete."
        raise _refuse(f"{few} {holes.describe()}", holes)
    kept, incomplete = _trim(kept, incomplete)
    if mode == "trim" and incomplete.any() and (inside := find_holes(kept)):
        raise _refuse(f"Trimming leaves gaps inside the sample. {inside.describe()}", holes)
    return _drop(kept, incomplete, expect_holidays=mode == "auto")


def _set_aside_short(holes: Holes) -> tuple[Panel, Indices]:
    """The panel less the columns that would cost too many rows, and its incomplete rows."""
    keep, incomplete, typical = _fullest(holes)
    panel, short = holes.panel, np.flatnonzero(~keep)
    panel.notes.append(
        f"{option('missing', 'auto')} sets aside the columns with the most gaps until the complete "
        f"rows number {_AUTO_SHARE:.0%} of the median column's {plural(typical, 'value')}, and "
        f"drops the other rows. It set aside {_counted(panel, short)}."
    )
    kept = panel.take_columns(np.flatnonzero(keep)) if len(short) else panel
    return kept, incomplete.astype(np.intp)


def _fullest(holes: Holes) -> tuple[Mask, Mask, int]:
    """The columns that "auto" keeps, their incomplete rows, and the median column's length."""
    (nobs, width), by_column = holes.panel.values.shape, holes.by_column
    # Columns with equally many gaps stay or go together, so that their order decides nothing.
    levels, ranks = np.unique(by_column, return_inverse=True)
    first = holes.first_missing(ranks)
    typical = nobs - int(np.sort(by_column)[(width - 1) // 2])
    complete = nobs - np.bincount(first, minlength=width).cumsum()[: len(levels)]
    last = max(int((complete >= _AUTO_SHARE * typical).sum()) - 1, 0)
    return ranks <= last, first <= last, typical


def _counted(panel: Panel, columns: Indices) -> str:
    return f"{len(columns):,}: {panel.labels.column_names(columns, 12)}" if len(columns) else "none"


def _trim(panel: Panel, incomplete: Indices) -> tuple[Panel, Indices]:
    complete = np.flatnonzero(incomplete == 0)
    before, after = int(complete[0]), len(incomplete) - 1 - int(complete[-1])
    if before or after:
        panel.notes.append(
            f"Trimmed {plural(before, 'incomplete row')} at the start and {after:,} at the end."
        )
    rows = np.arange(complete[0], complete[-1] + 1)
    return panel.take_rows(rows), incomplete[rows]


def _drop(panel: Panel, incomplete: Indices, expect_holidays: bool) -> Panel:
    if not incomplete.any():
        return panel
    complete = panel.take_rows(np.flatnonzero(incomplete == 0))
    sentence = (
        f"Dropped {plural(int(np.count_nonzero(incomplete)), 'incomplete row')} inside the "
        f"sample; the longest hole is {describe_run(panel, *longest_run(incomplete > 0))}."
    )
    time = complete.labels.time
    closes = expect_holidays and panel.labels.dated and read_calendar(time).unit == "sessions"
    if closes and not long_breaks(time).any():
        panel.notes.append(sentence)
    else:
        panel.warn(f"{sentence} This joins dates that are not adjacent.", MissingDataWarning)
    return complete


def _patch(holes: Holes) -> Panel:
    """Fill each series from itself alone, so that no fill ties it to another."""
    panel, (rows, keep) = holes.panel, _patchable(holes)
    longest = _longest_patch(int(rows.sum()))
    rule = f"holes of up to {longest} rows, and up to {_PATCH_SHARE:.0%} of a series"
    if not keep.any():
        problem = f"Patching fills {rule}, on dates that half of the series have; that leaves none."
        raise _refuse(problem, holes)
    aside = np.flatnonzero(~keep)
    kept = panel.take_columns(np.flatnonzero(keep)) if len(aside) else panel
    values, absent = _lines(kept, None)
    at_ends = np.logical_and.accumulate(absent) | np.logical_and.accumulate(absent[::-1])[::-1]
    absent &= rows[:, None]
    columns = np.flatnonzero(absent.any(axis=0))
    done = f"It filled {plural(int(absent.sum()), 'value')}"
    if len(columns):
        done += f" in {kept.labels.column_names(columns)}, linearly in time"
    if n_ends := int((at_ends & absent).sum()):
        done += f" ({n_ends:,} at the ends with the nearest value)"
    panel.notes.append(
        f"{option('missing', 'patch')} fills {rule}; it sets aside series with more, and dates "
        f"that most series lack. {done}, and set aside {_counted(panel, aside)}."
    )
    kept = replace(kept, values=values, filled=np.argwhere(absent) if len(columns) else None)
    if len(stale := np.flatnonzero((at_ends & absent)[np.flatnonzero(rows)[-1]])):
        panel.notes[-1] += (
            f" The latest value is carried forward in {kept.labels.column_names(stale)}: "
            "forecasts and current spreads take it as observed."
        )
    return _drop(*_trim(kept, (~rows).astype(np.intp)), expect_holidays=True)


def _patchable(holes: Holes) -> tuple[Mask, Mask]:
    """The rows and the columns that "patch" keeps."""
    values = holes.panel.values
    rows = 2 * holes.by_row <= values.shape[1]
    if blocks.is_dask(values) or rows.sum() < min(MIN_NOBS, len(rows)):
        return rows, np.zeros(values.shape[1], dtype=bool)
    absent = np.isnan(values[:, :])[rows]
    windows = np.lib.stride_tricks.sliding_window_view(
        absent, min(_longest_patch(len(absent)) + 1, len(absent)), axis=0
    )
    return rows, ~windows.all(axis=2).any(axis=0) & (absent.mean(axis=0) <= _PATCH_SHARE)


def _longest_patch(nobs: int) -> int:
    return min(_PATCH_ROWS, max(int(_LONG_SHARE * nobs), 2))


def _interpolate(holes: Holes) -> Panel:
    """Fill interior gaps; rows before a series starts or after it ends are trimmed."""
    (filled, absent), labels = _lines(holes.panel, np.nan), holes.panel.labels
    unfilled = np.isnan(filled).sum(axis=1)
    if (shared := int((unfilled == 0).sum())) < min(MIN_NOBS, len(filled)):
        problem = f"The series share {'too few' if shared else 'no'} dates. {holes.describe()}"
        raise _refuse(problem, holes)
    absent = absent[unfilled == 0]
    panel = _trim(replace(holes.panel, values=filled), unfilled)[0]
    columns = np.flatnonzero(absent.any(axis=0))
    if not len(columns):
        return panel
    panel = replace(panel, filled=np.argwhere(absent))
    runs = {column: longest_run(absent[:, column]) for column in columns.tolist()}
    worst = max(runs, key=lambda column: runs[column][1])
    sentence = (
        f"Filled {plural(int(absent.sum()), 'missing value')} by linear interpolation in "
        f"{labels.column_names(columns)}; the longest gap is {describe_run(panel, *runs[worst])}"
        + (f", in {labels.column_name(worst)}." if len(columns) > 1 else ".")
    )
    is_long = runs[worst][1] > min(_LONG_ROWS, max(_LONG_SHARE * len(absent), 2))
    if is_long or absent.mean(axis=0).max() > _FILLED_SHARE:
        doubt = f"So much filling can pass for a trend; compare with {option('missing', 'auto')}."
        panel.warn(f"{sentence} {doubt}", MissingDataWarning)
    else:
        panel.notes.append(sentence)
    return panel


def _lines(panel: Panel, ends: float | None) -> tuple[Array, Mask]:
    """The values with holes bridged linearly in time, and where those were.

    ``ends`` fills a series before its start and after its end; None takes the nearest value.
    """
    filled, labels = blocks.load(panel.values).copy(), panel.labels
    absent = np.isnan(filled)
    times = read_clock(labels.time, 0)[0].times if labels.dated else np.arange(len(filled))
    for j in np.flatnonzero(absent.any(axis=0)):
        known = ~absent[:, j]
        filled[~known, j] = np.interp(times[~known], times[known], filled[known, j], ends, ends)
    return filled, absent


def _check_loss(holes: Holes, kept: Panel, mode: str) -> None:
    """Warn if a mode that chooses for the user kept under half of the values."""
    (nobs, width), (rows, columns) = holes.panel.values.shape, kept.values.shape
    used = rows * columns - (0 if kept.filled is None else len(kept.filled))
    if 2 * used >= (given := nobs * width - int(holes.by_column.sum())):
        return
    dates, series = (int(mask.sum()) for mask in _patchable(holes))
    remedy = "Choose the series and the dates yourself."
    if dates * series > 1.25 * rows * columns:
        patch = option("missing", "patch")
        remedy = f"{patch} fills short holes, and keeps {series:,} series, {dates:,} rows."
    kept.warn(
        f"{option('missing', mode)} dropped most of the data: it kept {columns:,} of {width:,} "
        f"series and {rows:,} of {nobs:,} rows, {used / given:.0%} of the values. "
        + (_as_curves(holes) or remedy),
        MissingDataWarning,
    )


def check_named(given: Panel, complete: Panel, mode: str, endog: Any, weights: Any) -> None:
    """Warn if a mode that chooses for the user set aside a series that was asked for by name.

    The user names series to the file reader, or in the weights.
    """
    named = endog.attrs.get("named") if isinstance(endog, pd.DataFrame) else None
    wanted = set(named) if isinstance(named, list | tuple) else set()
    if isinstance(weights, Mapping | pd.Series):
        wanted.update(name for name, weight in weights.items() if np.any(weight))
    kept, labels = complete.labels.kept, given.labels
    if mode not in _CHOOSE_FOR_THE_USER or kept is None or not wanted:
        return
    offered = np.arange(labels.n_given) if labels.kept is None else labels.kept
    aside = np.flatnonzero(~np.isin(offered, kept))
    if len(lost := aside[[label in wanted for label in labels.columns[aside]]]):
        complete.warn(
            f"{option('missing', mode)} set aside {labels.column_names(lost, 12)}, which you "
            "named, for too many gaps. To keep every series on the dates that all share, use "
            f"{option('missing', 'drop')}.",
            MissingDataWarning,
        )


def _refuse(problem: str, holes: Holes) -> ValueError:
    """An error that offers the modes which leave enough of these data."""
    panel, by_row, by_column, _ = holes
    complete = np.flatnonzero(by_row == 0)
    inside = not len(complete) or complete[-1] - complete[0] >= len(complete)
    enough = len(complete) >= MIN_NOBS
    fillable = inside and not blocks.is_dask(panel.values)
    fillable = fillable and len(by_row) - sum(map(max, holes.margins())) >= MIN_NOBS
    fullest = (~_fullest(holes)[1]).sum() >= MIN_NOBS
    patches = len(by_row) >= MIN_NOBS and _patchable(holes)[1].any()
    offers = [
        ("auto", " (set aside short columns, then drop incomplete rows)", fullest),
        ("patch", " (fill short holes, set aside series with long ones)", patches),
        ("trim", " (drop incomplete rows at both ends)", enough and not inside),
        ("drop", " (drop all incomplete rows)", enough and inside),
        ("drop-columns", "", not by_column.all() and len(by_row) >= MIN_NOBS),
        ("interpolate", "", fillable),
    ]
    modes = [option("missing", mode) + gloss for mode, gloss, works in offers if works]
    choices = " or ".join(filter(None, [", ".join(modes[:-1]), *modes[-1:]]))
    remedy = f"Choose {choices}." if modes else f"The tests need {MIN_NOBS} complete rows."
    return MissingValuesError(problem, _as_curves(holes), remedy)


def _as_curves(holes: Holes) -> str:
    """Advice, if each series lives for a short stretch and they are never all there."""
    values, nobs = holes.panel.values, len(holes.by_row)
    sparse = holes.by_row.all() and 2 * holes.by_column.sum() > nobs * values.shape[1]
    if not sparse or blocks.is_dask(values) or np.median(np.add(*holes.margins())) <= nobs / 2:
        return ""
    return (
        "The series take turns, as futures contracts do: analyse them as curves by maturity, which "
        f"{advice('vrt.to_grid', 'vrtrends FILE --pivot NAME --to-grid')} makes from a long table "
        "of dates, maturities and values."
    )
