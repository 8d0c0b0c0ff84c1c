"""The user's data as one T x p matrix with its labels."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..._notes import warned
from ..._typing import Array, Indices, Matrix
from ...core import blocks
from .clock import Clock
from .labels import Labels

MIN_NOBS = 10


def take_cells(cells: Indices | None, positions: Indices, axis: int) -> Indices | None:
    """The (row, column) pairs that lie at these distinct positions of an axis, numbered anew."""
    if cells is None:
        return None
    kept = cells[np.isin(cells[:, axis], positions)]
    order = np.argsort(positions)
    kept[:, axis] = order[np.searchsorted(positions, kept[:, axis], sorter=order)]
    return kept


@dataclass(frozen=True, eq=False)
class Panel:
    """Numbers and labels, and notes on all that was done to them."""

    values: Matrix
    labels: Labels
    notes: list[str] = field(default_factory=list)
    rows: Indices | None = None  # the rows in use, as positions in the user's object
    clock: Clock | None = None  # without one, each row in `rows` is a period
    grid: Array | None = None  # the columns' positions, if the object itself carries them
    measure: Array | None = None  # likewise the quadrature weights of a surface
    gram: Array | None = None  # the inner product, if the columns are basis coefficients
    from_array: bool = False  # whether the user's rows had no labels
    n_given_rows: int = 0  # how many they were
    filled: Indices | None = None  # n x 2: the row and column of each value that fills a hole
    if_long: str = ""  # advice, if repeated dates suggest a long table but do not prove it

    def warn(self, message: str, category: type[Warning]) -> None:
        """Give a warning, and keep it for the summary."""
        self.notes.append(warned(message, category))

    def take_rows(self, rows: Indices) -> "Panel":
        """These rows, in this order."""
        time = self.labels.time
        return replace(
            self,
            values=blocks.take_rows(self.values, rows),
            labels=replace(self.labels, time=pd.Index(rows) if time is None else time[rows]),
            rows=rows if self.rows is None else self.rows[rows],
            clock=Clock.of_rows(rows) if self.clock is None else self.clock.take(rows),
            filled=take_cells(self.filled, rows, 0),
        )

    def take_columns(self, columns: Indices) -> "Panel":
        """These columns."""
        kept = columns if self.labels.kept is None else self.labels.kept[columns]
        values = blocks.take_columns(self.values, columns)
        filled = take_cells(self.filled, columns, 1)
        return replace(self, values=values, labels=replace(self.labels, kept=kept), filled=filled)
