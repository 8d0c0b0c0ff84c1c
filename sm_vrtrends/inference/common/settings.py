"""The options of tests and fits: declared, documented and checked here."""

from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from typing import Any, Literal, NamedTuple, TypedDict, get_args

import numpy as np

from ..._checks import choice, integer, level
from ..._options import advice, option
from ..._pickles import stored
from ..._typing import Kernel, Loadings, Method, Rng
from ...core.eigenproblem import FUNCTIONALS, Orders
from ...core.kernels import KERNELS
from ...core.tuning import ANDREWS, Tuning, default_tuning
from ...distributions.tables import MAX_SIZE
from ..rank_tests.rows import Decision

DEFAULT_SLACK, DEFAULT_BUFFER = 2, 5
MAX_ORDER = 6
MIN_BOOT, MAX_BOOT = 99, 100_000
BANDWIDTHS = ("bw_left", "bw_right", "bw_extractor")
_METHODS = get_args(Method)


def make_decision(signif: Any, functional: Any, nobs: int) -> Decision:
    """The checked level and functional."""
    auto = isinstance(signif, str) and signif == "auto"
    signif = min(0.05, 5 / nobs) if auto else level(signif, also=", or 'auto'")
    return Decision(signif, choice(functional, "functional", FUNCTIONALS))


def parse_orders(orders: Any, inverse: bool) -> Orders:
    """``(d_left, d_right)``, with a whole ``d_left`` as an integer."""
    pair = tuple(orders) if isinstance(orders, tuple | list | np.ndarray) else ()
    numbers = len(pair) == 2 and all(isinstance(d, int | float | Real) for d in pair)
    if not (numbers and pair[1] in (0, 1) and pair[1] < pair[0] and 1 <= pair[0] <= MAX_ORDER):
        raise ValueError(
            f"{option('orders')} must be (d_left, d_right) with d_right 0 or 1, d_left above "
            f"d_right and d_left from 1 to {MAX_ORDER}; got {orders!r}."
        )
    d_left = int(pair[0]) if pair[0] == int(pair[0]) else float(pair[0])
    if inverse and (pair[1] != 1 or isinstance(d_left, float)):
        raise ValueError(
            f"The inverse test needs {advice('orders=(d_left, 1)', '--orders d_left,1')} with a "
            f"whole d_left; got {orders!r}."
        )
    return d_left, int(pair[1])


def make_seed(rng: Rng) -> int:
    """An integer that can be printed, and that reproduces the draws."""
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**63))
    return integer(rng, "rng", 0, also=", or a numpy.random.Generator")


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
    most_boot: int = 0  # how far n_boot may grow for a close decision


class TestOptions(TypedDict, total=False):
    """The keywords of :class:`TestSettings`, for type checkers."""

    orders: tuple[float, int]
    slack: int | Literal["all"]
    kernel: Kernel
    bw_left: int | None
    bw_right: int | Literal["andrews"] | None
    bw_extractor: int | None
    n_boot: int | None
    rng: Rng


@stored
@dataclass(frozen=True)
class TestSettings:
    """The test options as the user gave them; None leaves one to the test or to the fit.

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
        The bootstrap's seed.
    """

    orders: Orders | None = None
    slack: int | Literal["all"] | None = None
    kernel: Kernel | None = None
    bw_left: int | None = None
    bw_right: int | Literal["andrews"] | None = None
    bw_extractor: int | None = None
    n_boot: int | None = None
    rng: Rng = None  # an integer once checked

    def __post_init__(self) -> None:
        vars(self).update({name: _CHECKS[name](value) for name, value in self.given.items()})

    @property
    def given(self) -> dict[str, Any]:
        """The options that are not None."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def over(self, inherited: "TestSettings") -> "TestSettings":
        """These options, and the inherited ones where these are silent."""
        return replace(inherited, **self.given)

    def companion(self) -> "TestSettings":
        """What carries over to the other stage of a procedure: the kernel and the slack."""
        return _companion(self.slack or None, self.kernel)  # the inverse test needs some slack

    def seeded(self) -> "TestSettings":
        """The same options with a bootstrap's seed drawn, so that several tests share it."""
        return replace(self, rng=make_seed(self.rng)) if self.n_boot else self

    def refuse(self, names: tuple[str, ...], where: str) -> None:
        """Refuse options that would have no effect."""
        for name in names:
            if getattr(self, name) is not None:
                raise ValueError(f"{option(name)} does not apply to {where}; leave it out.")

    def spec(self, inverse: bool, nobs: int) -> TestSpec:
        """The inverse test, or a top-down test, with the defaults filled in."""
        orders = (2, 1) if self.orders is None else parse_orders(self.orders, inverse)
        slack = DEFAULT_SLACK if self.slack is None else self.slack
        if inverse:
            self.refuse(("n_boot", "rng"), "the inverse test, which has no bootstrap")
            _count_or(slack, "slack", "all", 1, MAX_SIZE)
        tuning = default_tuning(self.kernel or "tukey-hanning", orders, inverse, nobs)
        for name in BANDWIDTHS:
            if (value := getattr(self, name)) is not None:
                tuning = tuning._replace(**{name[3:]: _count_or(value, name, ANDREWS, 0, nobs - 1)})
        own = self.bw_extractor is not None
        spec = TestSpec(inverse, orders, None if slack == "all" else int(slack), tuning, own)
        if self.n_boot is None:
            self.refuse(
                ("rng",), f"a test without {option('n_boot')}, which draws nothing at random"
            )
            return spec
        return spec._replace(n_boot=self.n_boot, seed=make_seed(self.rng))


@cache
def _companion(slack: Any, kernel: Any) -> TestSettings:
    return TestSettings(slack=slack, kernel=kernel)


def _count_or(value: Any, name: str, word: str, low: int, high: int | None = None) -> Any:
    if isinstance(value, str) and value == word:
        return value
    return integer(value, name, low, high, also=f", or {word!r}" * (name in ("slack", "bw_right")))


_CHECKS: dict[str, Any] = {
    "orders": lambda value: parse_orders(value, inverse=False),
    "slack": lambda value: _count_or(value, "slack", "all", 0, MAX_SIZE),
    "kernel": lambda value: choice(value, "kernel", KERNELS),
    "bw_left": lambda value: integer(value, "bw_left", 0),
    "bw_right": lambda value: _count_or(value, "bw_right", ANDREWS, 0),
    "bw_extractor": lambda value: integer(value, "bw_extractor", 0),
    "n_boot": lambda value: integer(value, "n_boot", MIN_BOOT, MAX_BOOT),
    "rng": make_seed,
}


@stored
@dataclass(frozen=True)
class FitSettings:
    """The arguments of ``fit``."""

    method: Method = "up-down"
    signif: Any = 0.05
    functional: str = "trace"
    max_trends: int | None = None
    buffer: int = DEFAULT_BUFFER
    test: TestSettings = TestSettings()
    loadings: Loadings | None = None

    def __post_init__(self) -> None:
        choice(self.method, "method", _METHODS)
        self.decision(1)
        integer(self.buffer, "buffer", 0)
        if self.loadings is not None:
            choice(self.loadings, "loadings", get_args(Loadings))

    def decision(self, nobs: int) -> Decision:
        """The level and the functional; the level may depend on the sample's length."""
        return make_decision(self.signif, self.functional, nobs)
