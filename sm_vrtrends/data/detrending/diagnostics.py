"""Checks of the data against the model, from a few dozen rows so that they cost nothing."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices, Mask, Matrix
from ...core import blocks
from ...exceptions import ConstantColumnWarning, DeterministicTermsWarning
from ..intake.panel import Panel
from .events import broken_steps, is_outlier
from .terms import Terms

_SPANS = 24
_MOST_COLUMNS = 2_000
_FALSE_ALARMS = 1e-4  # per data set and check, for Gaussian random walks
_LARGEST = 1e100


@stored
class Probe(NamedTuple):
    """What a few rows say of the data."""

    first: Array  # the first row
    size: Array  # each column's largest absolute value in the rows read
    spread: Array  # each column's range in those rows
    rows: Array  # evenly spaced rows of `columns`
    next_rows: Array  # the row after each
    columns: Indices | None  # a selection, if the data are so wide that all would be costly
    stride: int = 1  # from one of `rows` to the next


@lru_cache(maxsize=16)
def _probe_rows(nobs: int, seasons: int) -> Indices:
    # A stride of whole years keeps seasonal patterns out of the increments.
    period = seasons if 0 < seasons < nobs // 4 else 1
    stride = max((nobs - 2) // _SPANS // period, 1) * period
    rows = np.arange(0, nobs - 1, stride)[: 2 * _SPANS]
    return np.concatenate([rows, rows + 1])


def take_probe(values: Matrix, seasons: int) -> Probe:
    """Read the probe's rows."""
    nobs, width = values.shape
    wanted, columns = _probe_rows(nobs, seasons), None
    if width <= _MOST_COLUMNS:
        rows = whole = np.asarray(values[wanted, :], dtype=float)
    else:
        columns = np.arange(0, width, -(-width // _MOST_COLUMNS))
        few = np.linspace(0, nobs - 1, 4).astype(np.intp)
        rows, whole = blocks.load_together(
            blocks.take_columns(values, columns)[wanted, :], values[few, :]
        )
    low, high, half = whole.min(axis=0), whole.max(axis=0), len(rows) // 2
    size, stride = np.maximum(high, -low), int(wanted[1])
    return Probe(whole[0].copy(), size, high - low, rows[:half], rows[half:], columns, stride)


def check_magnitude(panel: Panel, probe: Probe) -> None:
    """Refuse values whose squares would overflow or vanish."""
    if probe.size.max() > _LARGEST or probe.size.min() < 1 / _LARGEST:
        extreme = (probe.size > _LARGEST) | ((probe.size < 1 / _LARGEST) & (probe.size > 0))
        if extreme.any():
            column = int(extreme.argmax())
            raise ValueError(
                f"Column {panel.labels.column_name(column)} has values near "
                f"{probe.size[column]:.0e}. Rescale it to lie between 1e-100 and 1e100."
            )


def constant_columns(panel: Panel, probe: Probe) -> Indices:
    """Find and name the columns that never change."""
    first, suspects = probe.first, np.flatnonzero(probe.spread == 0)
    if not len(suspects):
        return suspects
    values = blocks.take_columns(panel.values, suspects)
    if blocks.is_dask(values):
        changes = (values != first[suspects]).any(axis=0).compute()
    else:
        changes = blocks.block_sum(values, 0, lambda x, _: (x != first[suspects]).sum(axis=0))
    constant = suspects[changes == 0]
    if len(constant) == len(first):
        raise ValueError(
            f"Every column is constant ({panel.labels.column_names(constant)}), "
            "so there is nothing to test."
        )
    if len(constant):
        panel.warn(
            f"Constant column: {panel.labels.column_names(constant)}. A constant is stationary by "
            "itself and adds one to the rank; leave it out unless that is intended.",
            ConstantColumnWarning,
        )
    return constant


@lru_cache(maxsize=64)
def _threshold(dof: int, width: int) -> float:
    from scipy.special import stdtrit

    return float(-stdtrit(dof, _FALSE_ALARMS / (2 * width)))


def _path(panel: Panel, probe: Probe, terms: Terms) -> tuple[Array, Array]:
    """The probe's rows without the events, and the periods from each to the next."""
    rows = probe.stride * np.arange(len(probe.rows))
    times = rows if panel.clock is None else panel.clock.times[rows] - panel.clock.times[0]
    if not terms.events:
        return probe.rows, np.maximum(np.diff(times), 1.0)
    usable = ~is_outlier(terms.events, times)
    values, times = probe.rows[usable], times[usable]
    jumps = broken_steps(terms.events, times)
    steps = np.delete(np.diff(values, axis=0), jumps, axis=0)
    spans = np.delete(np.maximum(np.diff(times), 1.0), jumps)
    return np.vstack([values[:1], steps]).cumsum(axis=0), spans


def _drifts(rows: Array, spans: Array) -> Mask:
    """Which columns have increments whose mean is evidently not zero.

    A walk's increment has a mean and a variance in proportion to its span. Unweighted, the one
    across a gap would pass for noise and hide any drift.
    """
    steps = rows[1:] - rows[:-1]
    count, width = steps.shape
    limit = _threshold(count - 1, width) ** 2
    drift = (rows[-1] - rows[0]) / np.sqrt(count * spans.sum())
    square = (1 / spans) @ steps**2 / count
    # The squared t statistic exceeds the limit, without dividing by a variance that may be zero.
    return np.asarray(drift**2 * (count - 1 + limit) > limit * square)


def check_deterministic(panel: Panel, probe: Probe, terms: Terms) -> None:
    """Warn of an evident drift or mean that ``det_order`` leaves in the data.

    The increments between the probe's rows are long, so that they are about independent
    for a random walk and far from noise for a trend-stationary series.
    """
    if (det_order := terms.det_order) > 0:
        return
    rows, spans = _path(panel, probe, terms)
    count, width = len(rows) - 1, rows.shape[1]
    if count < 8:
        return
    evident = _drifts(rows, spans)
    what, order = "drift", 1
    if det_order < 0 and not evident.any():
        mean, variance = rows.mean(axis=0), rows.var(axis=0)
        square = (np.diff(rows, axis=0) ** 2).mean(axis=0)
        starts_far = rows[0] ** 2 > _threshold(count - 1, width) ** 2 * square
        # A walk from zero, under much noise, can stay off zero too; but it does not start there.
        start = (rows[0] + probe.next_rows[0]) / 2
        stays_off_zero = (
            (square > 1.2 * variance) & (mean**2 > 6 * variance) & (2 * start * mean > mean**2)
        )
        evident = starts_far | stays_off_zero
        what, order = "mean", 0
    if evident.any():
        columns = np.flatnonzero(evident) if probe.columns is None else probe.columns[evident]
        where = f"Column {panel.labels.column_names(columns, 3)}"
    elif _drifts(rows.mean(axis=1, keepdims=True), spans)[0]:  # noise can hide it in each column
        where, what, order = "The average of the columns", "drift", 1
    else:
        return
    panel.warn(
        f"{where} has an evident {what} that {option('det_order', det_order)} does not remove, so "
        f"the p-values are not valid. Use {option('det_order', order)}.",
        DeterministicTermsWarning,
    )
