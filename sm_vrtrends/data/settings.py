"""The options that say how the data are read: declared, documented and checked here."""

from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from .._checks import choice, integer
from ..io.rows import DUPLICATES, Duplicates
from .detrending.event_dates import is_auto
from .detrending.terms import MAX_SEASONS, parse_det_order
from .intake.missing import MODES, Missing


class DataOptions(TypedDict, total=False):
    """The keywords of :class:`DataSettings`, for type checkers."""

    seasons: int | None
    exog: Any
    missing: Missing
    time_dim: str | None
    grid: Any
    basis: Any
    n_basis: int | None
    weights: Any
    standardize: bool
    duplicates: Duplicates
    outliers: Any
    breaks: Any


@dataclass(frozen=True, eq=False)
class DataSettings:
    """The data options. Those that must fit the data's labels are checked against them later.

    seasons : int, optional
        The number of seasons; centred dummies are removed.
    exog : array_like, DataFrame or DeterministicProcess, optional
        More *deterministic* regressors, such as Fourier terms. The null
        distributions are simulated for them.
    outliers : list or "auto", optional
        Rows to set aside: dates, years and spans, as in ``["2008-10", ("2020-03", "2021-10")]``;
        row numbers if the data have no dates. "auto" searches for abrupt events.
    breaks : list, dict or "auto", optional
        The first date after each shift in level, or its kind by date: "level", "trend" or
        "both", as in ``{"1973Q4": "trend"}``. "auto" allows for one break of unknown date, in
        the combined test and :func:`johansen`.
    missing : {"raise", "auto", "patch", "trim", "drop", "drop-columns", "interpolate"}
        What to do about NaN: refuse, the default; set aside short columns and then drop
        incomplete rows, which suits most daily files; fill short holes and set aside series
        with long ones, which suits large panels; trim incomplete rows at both ends; drop
        all incomplete rows; drop incomplete columns; or fill interior gaps linearly.
    duplicates : {"raise", "first", "last", "mean"}, default "raise"
        What to do about rows with the same date: refuse, keep the first or the last
        in the order given, or average them.
    time_dim : str, optional
        The time dimension of an xarray object, where it cannot be told.
    grid : array_like or "labels", optional
        The columns are points of a curve at these positions, such as ``[0, 2, ..., 10]``;
        the inner product is the trapezoid rule.
    basis : {"legendre", "fourier", "bspline"} or array_like, optional
        Project the curves on this basis. Without `grid`, it is read from the labels.
    n_basis : int, optional
        The size of a named basis: by default 40, or what the grid can carry.
    weights : array_like, optional
        Inner-product weights per column, such as cell areas. They multiply the grid's.
    standardize : bool, default False
        Divide each column by the standard deviation of its differences. Hypotheses
        and results stay in the data's units.
    """

    det_order: Any = 0  # an integer once checked
    seasons: Any = None  # 0 for none, once checked
    exog: Any = None
    missing: Missing = "raise"
    time_dim: str | None = None
    grid: Any = None
    basis: Any = None
    n_basis: int | None = None
    weights: Any = None
    standardize: bool = False
    duplicates: Duplicates = "raise"
    outliers: Any = None
    breaks: Any = None

    @property
    def searches(self) -> tuple[str, ...]:
        """The options that ask for a search."""
        return tuple(name for name in ("outliers", "breaks") if is_auto(getattr(self, name)))

    def __post_init__(self) -> None:
        seasons = 0 if self.seasons is None else integer(self.seasons, "seasons", 0, MAX_SEASONS)
        vars(self).update(
            det_order=parse_det_order(self.det_order), seasons=seasons * (seasons > 1)
        )
        choice(self.missing, "missing", MODES)
        choice(self.duplicates, "duplicates", DUPLICATES)
        if not isinstance(self.standardize, bool | np.bool_):
            raise ValueError(f"standardize must be True or False; got {self.standardize!r}.")
