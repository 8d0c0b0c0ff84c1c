"""Bai's (2004) integrated panel criteria for the number of dominant trends."""

import math

import numpy as np

from ...._checks import integer, plural
from ...._options import option
from ...._typing import Array
from ....core.kernels import PLAIN
from ...common.analysis import Analysis
from ...common.settings import BANDWIDTHS, FitSettings, TestSpec
from ..record import Count, Criteria

DEFAULT_KMAX = 10
FEWEST = 20  # series, and observations, from which the criteria were found to work
NAMES = ("IPC1", "IPC2", "IPC3")


def penalties(nobs: int, neqs: int, kmax: int) -> Array:
    """``k g T / (4 ln ln T)`` for each criterion, and for ``k`` from 0 to ``kmax``."""
    k, cells, sides = np.arange(kmax + 1), nobs * neqs, nobs + neqs
    rates = [
        k * sides * math.log(cells / sides),
        k * sides * math.log(min(nobs, neqs)),
        k * (sides - k) * math.log(cells),
    ]
    return np.array(rates) / cells * nobs / (4 * math.log(math.log(nobs)))


def _kmax(given: int | None, rank: int) -> int:
    """The criteria are scaled by what ``kmax`` components leave, which must not be nothing."""
    ipc = option("method", "ipc")
    if rank < 2:
        raise ValueError(
            f"{ipc} is for many series, and the data have "
            f"{plural(rank, 'dimension')}. Use {option('method', 'up-down')}."
        )
    if given is None:
        return min(DEFAULT_KMAX, rank // 2)
    also = f" for {ipc}, which needs some variance left after that many components"
    return integer(given, "max_trends", 1, rank - 1, also=also)


def highest_null(analysis: Analysis, spec: TestSpec) -> int:
    """The highest ``max_trends``: it must leave some variance."""
    return analysis.rank - 1


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The ``k`` that minimises IPC1: ``V(k)`` plus ``V(kmax)`` times a penalty."""
    unused = ("n_boot", "rng", "orders", "kernel", *BANDWIDTHS)
    settings.test.refuse(unused, f"{option('method', 'ipc')}, which tests nothing")
    nobs, kmax = analysis.sample.nobs, _kmax(settings.max_trends, analysis.rank)
    neqs = min(analysis.neqs, analysis.sample.dimension)
    left = analysis.decomposition().eigenvalues(PLAIN)[::-1].cumsum()[::-1][: kmax + 1]
    values = left / left[-1] + penalties(nobs, neqs, kmax)
    first, second, third = values.argmin(axis=1).tolist()
    criteria = Criteria(
        "Bai's criteria after j components, over V(kmax); the estimate is at the smallest IPC1",
        0,
        {name.lower(): tuple(row) for name, row in zip(NAMES, values.tolist(), strict=True)},
        NAMES,
    )
    notes = [
        f"IPC1 decides, and gives {first}; IPC2 gives {second} and IPC3 {third}. All three depend "
        f"on kmax, which is "
        f"{option('max_trends', kmax)}{' by default' * (settings.max_trends is None)}; the mean "
        f"squared residual there is V(kmax) = {left[-1] / nobs / neqs:.6g}.",
        "The criteria count the dominant trends, and assume that all else is stationary. If "
        "series also have trends of their own, the count is neither the number of all trends "
        "nor a guide to the cointegration rank.",
    ]
    if min(nobs, neqs) < FEWEST:
        notes.append(f"With fewer than {FEWEST} series or observations they are not reliable.")
    spec = settings.test.spec(False, nobs)
    return Count(analysis, settings, spec, first, kmax, criteria=criteria, notes=tuple(notes))
