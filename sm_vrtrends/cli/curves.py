"""Curves that are not seen at the same points on every date, put on one grid."""

from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from ..api.to_grid import to_grid
from ..data.intake.grid import expand_dots, positions_from_labels
from ..data.intake.missing import MissingValuesError
from .advice import renamed
from .values import UsageError


def _numbers(columns: pd.Index) -> Array:
    """The labels as numbers; NaN for any that is none."""
    return np.asarray(pd.to_numeric([str(label) for label in columns], errors="coerce"), float)


def _is_irregular(data: Any, args: Namespace) -> bool:
    """Whether a long table's positions move, so that most of the pivoted table is empty."""
    return bool(args.pivot and data.dropna(how="all").isna().to_numpy().mean() > 0.5)


def wants_grid(data: Any, args: Namespace) -> bool:
    """Whether the flags, or the table that they describe, call for ``to_grid``."""
    if "to_grid" not in args:
        return False
    if args.to_grid is not None and not isinstance(data, pd.DataFrame):
        raise UsageError("--to-grid takes a table of curves, and this is a field.")
    unasked = args.grid == "labels" and args.missing is None and _is_irregular(data, args)
    return args.to_grid is not None or unasked


def on_one_grid(data: pd.DataFrame, args: Namespace, notes: list[str]) -> pd.DataFrame:
    """The curves on one grid. Afterwards ``args.grid`` says that the labels give it."""
    if isinstance(args.grid, list):
        positions = expand_dots(args.grid)
        if len(positions) != data.shape[1]:
            raise UsageError(
                f"--grid gives {len(positions)} positions for {data.shape[1]} columns. The "
                "points of the new grid follow --to-grid."
            )
    else:
        positions = positions_from_labels(data.columns, notes)
    points = data.set_axis(positions, axis=1)
    points.attrs = {}
    with renamed("grid", "to_grid"):  # --grid gives the columns' positions
        curves = to_grid(points, grid=args.to_grid if isinstance(args.to_grid, list) else None)
    notes.extend(curves.attrs["notes"])
    args.grid = "labels"
    # The name of labels in months would not suit positions in years.
    name = args.pivot[0] if len(args.pivot or ()) == 1 else data.columns.name
    if name is not None and np.allclose(_numbers(data.columns), positions, atol=0):
        curves = curves.rename_axis(columns=name)
    return curves


def suggestion(data: Any, args: Namespace) -> str:
    """A pointer to --curve, for series whose names could be a grid."""
    if not isinstance(data, pd.DataFrame) or args.grid or args.basis or data.shape[1] < 3:
        return ""
    if not (np.diff(_numbers(data.columns)) > 0).all():
        return ""
    return "The series' names are rising numbers. If they are points of a curve, add --curve."


def advise(error: MissingValuesError, data: Any, args: Namespace) -> ValueError:
    """Add the way out to an error about holes in curves."""
    if not isinstance(data, pd.DataFrame) or args.to_grid is not None:
        return error
    numbered = not np.isnan(_numbers(data.columns)).any()
    are_curves = args.grid or (numbered and _is_irregular(data, args))
    if not (are_curves and data.dropna(how="all").isna().any(axis=None)):
        return error
    # The columns are positions already, so the table needs no reshaping.
    way_out = "For curves whose points come and go, use --to-grid."
    return ValueError(" ".join(filter(None, [error.problem, error.remedy, way_out])))
