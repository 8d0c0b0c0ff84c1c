"""One replication of each of the paper's Monte Carlo experiments."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import numpy as np

from .._typing import Array
from ..api.comparison import compare_johansen
from ..core.kernels import power_bandwidth
from ..core.ratios import growth_estimate, lrs_estimate
from ..data.geometry.basis import DEFAULT_SIZE, named_basis
from ..data.intake.grid import trapezoid_weights
from ..data.settings import DataSettings
from ..exceptions import collected
from ..inference.common.analysis import analyse
from ..inference.common.settings import DEFAULT_BUFFER, TestSettings
from ..inference.count.methods.lrs import variance_ratios
from ..inference.count.methods.ratio import eigenvalue_ratios
from ..inference.rank_tests.rows import Decision
from . import published
from .processes import Draw, fourier_grid, functional_coefficients

_ORDERS = {"VR(2,1)": (2, 1), "VR(2,0)": (2, 0), "VR(1,0)": (1, 0), "Inverse VR": (2, 1)}
_DECISION = Decision(0.05, "trace")


@lru_cache(maxsize=1)
def _to_legendre() -> Array:
    grid, functions = fourier_grid(200)
    root = np.sqrt(trapezoid_weights(grid))
    return (root[:, None] * functions).T @ named_basis("legendre", DEFAULT_SIZE, grid, root)


def legendre_ar1(nobs: int, n_trends: int, rng: np.random.Generator) -> Draw:
    """:func:`functional_ar1` as its 40 Legendre coefficients, without forming the curves."""
    coefficients, trending = functional_coefficients(nobs, n_trends, rng)
    return Draw(coefficients @ _to_legendre(), _to_legendre()[trending].T)


def size_power_label(test: str, bandwidth: str, excess: int) -> str:
    """A row's name in the table of rejection frequencies."""
    return f"{test}, h_L={bandwidth}, d0=d{excess:+d}".removesuffix("+0")


def estimate_label(method: str, test: str, bandwidth: str) -> str:
    """A row's name in the table of correct estimates."""
    return f"{method} {test}, h_L={bandwidth}" if "-" in method else method


def _first_standing(nulls: Iterable[int], rejects: Callable[[int], bool], otherwise: int) -> int:
    return next((null for null in nulls if not rejects(null)), otherwise)


def functional_experiment(draw: Draw) -> dict[str, float]:
    """Every cell of both tables for one sample. Each test is made once, and only if needed."""
    with collected():  # a false alarm of a drift says nothing about the tables
        analysis = analyse(draw.data, DataSettings())
    nobs, truth = analysis.sample.nobs, draw.n_trends

    @cache
    def tester(test: str, bandwidth: str) -> Callable[[int], bool]:
        left = 0 if bandwidth == "0" else power_bandwidth(nobs, 3)
        spec = TestSettings(_ORDERS[test], bw_left=left).spec(test == "Inverse VR", nobs)
        return cache(lambda null: analysis.row(spec, null).rejects(_DECISION))

    def estimate(method: str, test: str, bandwidth: str) -> int:
        bound = truth + DEFAULT_BUFFER
        if method == "lrs":
            return lrs_estimate(variance_ratios(analysis, bound))
        if method == "ratio":
            spec = TestSettings().spec(False, nobs)
            return growth_estimate(eigenvalue_ratios(analysis, spec, bound)[0])
        if method != "top-down":
            upward = _first_standing(
                range(analysis.rank), tester("Inverse VR", bandwidth), analysis.rank
            )
            if method == "bottom-up":
                return upward
            bound = min(upward + DEFAULT_BUFFER, analysis.rank)
        return _first_standing(range(bound, 0, -1), tester(test, bandwidth), 0)

    outcome = {estimate_label(*row): float(estimate(*row) == truth) for row in published.ESTIMATES}
    for test, bandwidth, excess in published.SIZE_POWER:
        if truth + excess >= (test != "Inverse VR"):
            rejected = tester(test, bandwidth)(truth + excess)
            outcome[size_power_label(test, bandwidth, excess)] = float(rejected)
    return outcome


def johansen_experiment(draw: Draw) -> dict[str, float]:
    """Whether each method of the comparison is right, with projections on the true ``d``."""
    with collected():
        tables = compare_johansen(draw.data, 0, 1, n_trends=draw.n_trends).tables
    return {name: float(table.n_trends == draw.n_trends) for name, table in tables.items()}
