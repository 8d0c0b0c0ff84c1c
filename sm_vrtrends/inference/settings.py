"""The keyword options: declared, documented and checked once."""

import textwrap
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any, Literal, NamedTuple, TypedDict, TypeVar

import numpy as np

from .._checks import choice, hint, integer, level
from .._pickles import stored
from .._typing import Kernel, Rng
from ..core.eigenproblem import Orders
from ..core.kernels import KERNELS
from ..core.tuning import ANDREWS, Tuning, default_tuning
from ..data.settings import DataOptions
from ..distributions.tables import MAX_SIZE

DEFAULT_SLACK = 2
MAX_ORDER = 6
MIN_BOOT, MAX_BOOT = 99, 100_000


class TestOptions(TypedDict, total=False):
    """How a test is made; see :meth:`sm_vrtrends.CommonTrends.fit`."""

    orders: tuple[float, int]
    slack: int | Literal["all"]
    kernel: Kernel
    bw_left: int | None
    bw_right: int | Literal["andrews"] | None
    bw_extractor: int | None
    n_boot: int | None
    rng: Rng


class Options(DataOptions, TestOptions, total=False):
    """Both kinds of option."""


DATA_KEYS = tuple(DataOptions.__annotations__)
TEST_KEYS = tuple(TestOptions.__annotations__)

_DOCS = {
    "{endog}": """\
endog : array_like, DataFrame, DataArray or Dataset
    The series, with time down the rows or along a dimension.
det_order : {-1, 0, 1, 2, "n", "c", "ct", "ctt"}, default 0
    The deterministic terms: none, a constant, a linear or a quadratic trend.""",
    "{decision}": """\
signif : float or "auto", default 0.05
    The level of each test. ``"auto"`` is ``min(0.05, 5 / nobs)``.
functional : {"trace", "maxeig"}, default "trace"
    The statistic that decides.""",
    "{data_options}": """\
seasons : int, optional
    The number of seasons; centred dummies are removed.
exog : array_like, DataFrame or DeterministicProcess, optional
    More *deterministic* regressors, such as breaks or Fourier terms. The null
    distributions are simulated for them.
missing : {"raise", "trim", "drop", "drop-columns", "interpolate"}, default "raise"
    What to do about NaN: refuse, trim incomplete rows at both ends, drop all
    incomplete rows, drop incomplete columns, or fill interior gaps linearly.
time_dim : str, optional
    The time dimension of an xarray object, where it cannot be told.
grid : array_like or "labels", optional
    The columns are points of a curve at these positions; the inner product is
    the trapezoid rule.
basis : {"legendre", "fourier", "bspline"} or array_like, optional
    Project the curves on this basis. Without `grid`, it is read from the labels.
n_basis : int, optional
    The size of a named basis: by default 40, or what the grid can carry.
weights : array_like, optional
    Inner-product weights per column, such as cell areas. They multiply the grid's.
standardize : bool, default False
    Divide each column by the standard deviation of its differences. Hypotheses
    and results stay in the data's units.""",
    "{test_options}": """\
orders : (float, int), default (2, 1)
    ``(d_left, d_right)``, with ``d_right`` 0 or 1 and ``d_right < d_left <= 6``.
    For top-down tests, ``d_left`` may be a fraction above 1.
slack : int or "all", default 2
    ``K - d0``: how many dimensions the extractor keeps beyond the null's trends.
kernel : str, default "tukey-hanning"
    Or ``"parzen"``, ``"epanechnikov"``, ``"quartic"``, ``"bartlett"``.
bw_left, bw_right, bw_extractor : int, optional
    Bandwidths ``h``; lag ``s`` has the weight ``k(s / h)``. `bw_right` may be
    ``"andrews"``. The defaults are the paper's, and depend on the test.
n_boot : int, optional
    Bootstrap the top-down tests with this many draws, from 99 to 100,000.
rng : int or numpy.random.Generator, optional
    The bootstrap's seed.""",
}

_F = TypeVar("_F", bound=Callable[..., Any])


def documented(function: _F) -> _F:
    """Write the shared parameters into a docstring, so that ``help`` lists them."""
    lines = []
    for line in (function.__doc__ or "").splitlines():
        key = line.strip()
        lines.append(textwrap.indent(_DOCS[key], line[: -len(key)]) if key in _DOCS else line)
    function.__doc__ = "\n".join(lines)
    return function


def check_names(options: Mapping[str, Any], allowed: Collection[str], caller: str) -> None:
    """Refuse an option that ``caller`` does not have."""
    for name in options:
        if name in allowed:
            continue
        if name in DATA_KEYS:
            advice = " It describes the data: pass it to CommonTrends()."
        elif name in TEST_KEYS and "grid" in allowed:
            advice = " It describes the test: pass it to fit()."
        else:
            advice = hint(name, allowed) or f" Its options are {', '.join(allowed)}."
        raise TypeError(f"{caller}() has no option {name!r}.{advice}")


def split(options: Mapping[str, Any], caller: str) -> tuple[Any, Any]:
    """The data options and the test options."""
    check_names(options, DATA_KEYS + TEST_KEYS, caller)
    data = {key: value for key, value in options.items() if key in DATA_KEYS}
    return data, {key: value for key, value in options.items() if key not in data}


def refuse(options: Mapping[str, Any], names: Collection[str], where: str) -> None:
    """Refuse options that would have no effect."""
    for name in names:
        if options.get(name) is not None:
            raise ValueError(f"{name} does not apply to {where}; leave it out.")


def parse_signif(signif: Any, nobs: int) -> float:
    """The level of the tests."""
    if isinstance(signif, str) and signif == "auto":
        return min(0.05, 5 / nobs)
    return level(signif, also=", or 'auto'")


def parse_orders(orders: Any, inverse: bool) -> Orders:
    """``(d_left, d_right)``, with a whole ``d_left`` as an integer."""
    pair = tuple(orders) if isinstance(orders, tuple | list | np.ndarray) else ()
    numbers = len(pair) == 2 and all(isinstance(d, int | float | Real) for d in pair)
    if not (numbers and pair[1] in (0, 1) and pair[1] < pair[0] and 1 <= pair[0] <= MAX_ORDER):
        raise ValueError(
            "orders must be (d_left, d_right) with d_right 0 or 1, d_left above d_right and "
            f"d_left from 1 to {MAX_ORDER}; got {orders!r}."
        )
    d_left = int(pair[0]) if pair[0] == int(pair[0]) else float(pair[0])
    if inverse and (pair[1] != 1 or isinstance(d_left, float)):
        raise ValueError(
            f"The inverse test needs orders=(d_left, 1) with a whole d_left; got {orders!r}."
        )
    return d_left, int(pair[1])


@stored
class TestSpec(NamedTuple):
    """One test's settings, checked and with the defaults filled in."""

    inverse: bool
    orders: Orders
    slack: int | None  # None: K is the rank
    tuning: Tuning
    own_extractor: bool = False  # whether the user chose bw_extractor
    n_boot: int = 0
    seed: int = 0


def make_seed(rng: Rng) -> int:
    """An integer that can be printed, and that reproduces the draws."""
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**63))
    return integer(rng, "rng", 0, also=", or a numpy.random.Generator")


def make_spec(options: Mapping[str, Any], inverse: bool, nobs: int) -> TestSpec:
    """The settings of the inverse test, or of a top-down test."""
    orders = parse_orders(options["orders"], inverse) if "orders" in options else (2, 1)
    slack = options.get("slack", DEFAULT_SLACK)
    if isinstance(slack, str) and slack == "all":
        slack = None
    else:
        slack = integer(slack, "slack", int(inverse), MAX_SIZE, also=", or 'all'")
    kernel = choice(options.get("kernel", "tukey-hanning"), "kernel", KERNELS)
    tuning = default_tuning(kernel, orders, inverse, nobs)
    for side in ("left", "right", "extractor"):
        value: Any = options.get(f"bw_{side}")
        if value is None:
            continue
        if not (side == "right" and isinstance(value, str) and value == ANDREWS):
            also = ", or 'andrews'" if side == "right" else ""
            value = integer(value, f"bw_{side}", 0, nobs - 1, also=also)
        tuning = tuning._replace(**{side: value})
    if inverse:
        refuse(options, ("n_boot", "rng"), "the inverse test, which has no bootstrap")
    spec = TestSpec(inverse, orders, slack, tuning, options.get("bw_extractor") is not None)
    if options.get("n_boot") is None:
        refuse(options, ("rng",), "a test without n_boot, which draws nothing at random")
        return spec
    n_boot = integer(options["n_boot"], "n_boot", MIN_BOOT, MAX_BOOT)
    return spec._replace(n_boot=n_boot, seed=make_seed(options.get("rng")))


def companion_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that carry over to the other stage of a procedure: the kernel and the slack."""
    shared = {key: options[key] for key in ("kernel", "slack") if key in options}
    # The inverse test cannot do without slack.
    return shared | {"slack": DEFAULT_SLACK} if shared.get("slack") == 0 else shared
