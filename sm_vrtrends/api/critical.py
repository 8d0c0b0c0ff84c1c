"""Critical values and p-values, looked up by hand."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import choice, integer, level
from .._typing import DetOrder, Functional, Test
from ..core.eigenproblem import FUNCTIONALS
from ..data.detrending.terms import make_terms, parse_det_order
from ..data.sample import MIN_NOBS
from ..distributions.cases import johansen_law
from ..distributions.laws import CASES, Law
from ..distributions.operators import MAX_POINTS, Design
from ..distributions.quantiles import LEVELS, QuantileCurve
from ..distributions.tables import check_size, distributions
from ..inference.common.settings import DEFAULT_SLACK, parse_orders

_MAX_NOBS = 10_000_000


def _curve(
    test: Any,
    n_trends: Any,
    det_order: Any,
    functional: Any,
    orders: Any,
    slack: Any,
    nobs: Any,
    case: Any,
) -> QuantileCurve:
    inverse = choice(test, "test", ("vr", "inverse", "johansen")) == "inverse"
    choice(functional, "functional", FUNCTIONALS)
    n_trends = integer(n_trends, "n_trends", 1 - inverse)
    det_order, orders = parse_det_order(det_order), parse_orders(orders, inverse)
    if test == "johansen" and orders != (2, 1):
        raise ValueError("orders does not apply to Johansen's test; leave it out.")
    # Only the inverse test's law depends on the slack, but the others can be run with any.
    if inverse or slack != "all":
        slack = integer(slack, "slack", int(inverse))
    law = Law(test, n_trends, det_order, orders, slack if inverse else 0)
    if case is not None:
        if test != "johansen":
            raise ValueError(
                f"deterministic applies only to Johansen's test; use det_order for {test!r}."
            )
        if det_order != 0:
            raise ValueError("deterministic names all the terms, so leave det_order out.")
        law = johansen_law(choice(case, "deterministic", tuple(CASES)), n_trends)
    check_size(law)
    if isinstance(orders[0], float):
        fewest = max(MIN_NOBS, 2 * n_trends + det_order + 1)
        nobs = MAX_POINTS if nobs is None else integer(nobs, "nobs", fewest, _MAX_NOBS)
        law = law._replace(design=Design.of(make_terms(det_order, nobs, 0, None, None).regressors))
    elif nobs is not None:
        raise ValueError("nobs applies only to a fractional d_left; other laws are limits.")
    return distributions(law)[FUNCTIONALS.index(functional)]


def critical_values(
    test: Test,
    n_trends: int,
    det_order: DetOrder = 0,
    *,
    signif: float | Sequence[float] = LEVELS,
    functional: Functional = "trace",
    orders: tuple[float, int] = (2, 1),
    slack: int = DEFAULT_SLACK,
    nobs: int | None = None,
    deterministic: str | None = None,
) -> Any:
    """Upper-tail critical values. Laws outside the shipped tables are simulated, seeded.

    Parameters
    ----------
    test : {"vr", "inverse", "johansen"}
        Without `deterministic`, Johansen's law is that of the demeaned or detrended
        Brownian motion: the data have no drift beyond `det_order`.
    n_trends : int
        The number of trends under the null; for Johansen, ``neqs - rank``. The tables
        reach 1,000.
    det_order : {-1, 0, 1, 2, "n", "c", "ct", "ctt"}, default 0
        The deterministic terms.
    signif : float or sequence of float, default (0.10, 0.05, 0.01)
        The levels.
    functional : {"trace", "maxeig"}, default "trace"
        The statistic.
    orders : (float, int), default (2, 1)
        ``(d_left, d_right)``.
    slack : int, default 2
        ``K - n_trends``. Only the inverse test's law depends on it.
    nobs : int, optional
        For a fractional ``d_left``, the sample size at which to simulate; default 1,500.
    deterministic : {"n", "ci", "co", "coli", "colo"}, optional
        For Johansen's test, one of his standard cases, in place of `det_order`. ``"co"``
        assumes that the trends drift, and ``"colo"`` that they have a quadratic trend.

    Returns
    -------
    numpy.ndarray or float
        One value for each level, in the shape of `signif`.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> vrt.critical_values("inverse", 0, det_order=0, slack=1).round(2)  # KPSS
    array([0.35, 0.46, 0.74])
    >>> vrt.critical_values("johansen", 2, deterministic="ci").round()
    array([18., 20., 25.])
    """
    levels = np.asarray(signif, dtype=object)
    checked = [level(item) for item in levels.ravel()]
    curve = _curve(test, n_trends, det_order, functional, orders, slack, nobs, deterministic)
    return np.reshape([curve.critical_value(item) for item in checked], levels.shape)[()]


def pvalue(
    stat: Any,
    test: Test,
    n_trends: int,
    det_order: DetOrder = 0,
    *,
    functional: Functional = "trace",
    orders: tuple[float, int] = (2, 1),
    slack: int = DEFAULT_SLACK,
    nobs: int | None = None,
    deterministic: str | None = None,
) -> Any:
    """The p-value of a statistic: the inverse of :func:`critical_values`.

    Below about 0.0001 it is extrapolated, and good only for its order of magnitude.

    Parameters
    ----------
    stat : float or array_like
        The statistic.
    test, n_trends, det_order, functional, orders, slack, nobs, deterministic
        As in :func:`critical_values`.

    Returns
    -------
    numpy.ndarray or float
        In the shape of `stat`.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> print(f"{vrt.pvalue(0.4614, 'inverse', 0, slack=1):.2f}")
    0.05
    """
    statistics = np.asarray(stat)
    if statistics.dtype.kind not in "fiu" or np.isnan(statistics).any():
        raise ValueError(f"stat must be a number or an array of numbers, not NaN; got {stat!r}.")
    curve = _curve(test, n_trends, det_order, functional, orders, slack, nobs, deterministic)
    return np.reshape([curve.pvalue(item) for item in statistics.ravel()], statistics.shape)[()]
