"""Irregular curves on one grid."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._options import option
from .._typing import Array
from ..data.intake.grid import expand_dots
from ..data.irregular.points import read_points, rounded
from ..data.irregular.regrid import regrid


def _read_grid(grid: Any) -> Array:
    grid = expand_dots(grid)
    try:
        positions = np.asarray(grid, dtype=float)
    except (TypeError, ValueError):
        positions = np.empty(0)
    if positions.ndim == 1 and len(positions) > 1 and np.isfinite(positions).all():
        positions = rounded(positions)
        if (np.diff(positions) > 0).all():
            return positions
    rule = "None, or at least 2 finite, increasing numbers"
    raise ValueError(f"{option('grid')} must be {rule}; got {grid!r}.")


def to_grid(
    points: Any,
    *,
    time: Hashable | None = None,
    position: Hashable | None = None,
    value: Hashable | None = None,
    grid: Any = None,
) -> pd.DataFrame:
    """Put curves that are seen at different positions on each date on one grid.

    Each date's curve is a shape-preserving cubic through that date's points alone. Nothing is
    extrapolated: a date that does not span the grid is dropped, with a warning.

    Parameters
    ----------
    points : DataFrame or FDataIrregular
        A long table with a row for each point; a wide table with holes, whose columns are
        positions such as ``2.5`` or ``"3 Mo"`` (read as years); or scikit-fda's irregular curves.
    time, position, value : str, optional
        A long table's columns or index levels. Without ``time``, the index gives the dates.
        Leave all three out for the other inputs.
    grid : array_like, optional
        Increasing positions. The default is the positions that are seen throughout, where there
        are enough, and otherwise quantiles of the positions in a range that nearly all dates span.

    Returns
    -------
    DataFrame
        Dates, oldest first, by positions. ``attrs["notes"]`` gives the range, the grid, the dates
        dropped and the error of the interpolation; a fit's summary repeats them.

    Examples
    --------
    >>> import pandas as pd
    >>> import sm_vrtrends as vrt
    >>> quotes = pd.DataFrame(
    ...     {
    ...         "year": [2020, 2020, 2020, 2021, 2021, 2021],
    ...         "days": [10, 40, 70, 0, 30, 60],
    ...         "price": [51.0, 54.0, 57.0, 60.0, 63.0, 66.0],
    ...     }
    ... )
    >>> curves = vrt.to_grid(quotes, time="year", position="days", value="price", grid=[20, 50])
    >>> curves.round(6).to_numpy().tolist()
    [[52.0, 55.0], [62.0, 65.0]]
    """
    notes: list[str] = []
    grid = None if grid is None else _read_grid(grid)
    curves = regrid(read_points(points, time, position, value, notes), grid, notes)
    curves.attrs["notes"] = notes
    return curves
