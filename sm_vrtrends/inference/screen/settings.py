"""The options of a screen."""

from dataclasses import dataclass
from typing import Any

from ..._checks import choice, integer, level
from ..._options import option
from ..._typing import Rng
from ..common.settings import make_seed, parse_orders

DEFAULT_ORDERS = (1.1, 1)
#: What a subset of each size is called.
NOUNS = {2: "pair", 3: "triple", 4: "quadruple"}
MAX_ROWS = 5_000_000
MAX_PLACEBOS = 100_000


@dataclass(frozen=True, eq=False)
class ScreenSettings:
    """The options of a screen. Those that name series are checked against the data later."""

    size: int
    top: int | None
    signif: float
    orders: Any
    groups: Any
    against: Any
    progress: bool | None
    ungrouped: str = "raise"
    n_placebo: int = 39
    rng: Rng = 0  # an integer once checked

    def __post_init__(self) -> None:
        vars(self).update(
            size=integer(self.size, "size", min(NOUNS), max(NOUNS)),
            top=None if self.top is None else integer(self.top, "top", 1, MAX_ROWS),
            signif=level(self.signif),
            orders=parse_orders(self.orders, inverse=False),
            n_placebo=integer(self.n_placebo, "n_placebo", 0, MAX_PLACEBOS),
            rng=make_seed(self.rng),
        )
        if choice(self.ungrouped, "ungrouped", ("raise", "drop")) == "drop" and self.groups is None:
            raise ValueError(
                f"{option('ungrouped', 'drop')} applies only with {option('groups=')}. "
                "Give the groups too."
            )
        if self.orders[1] != 1 or self.orders[0] > 2:
            raise ValueError(
                f"{option('orders')} must be (d_left, 1) in a screen, with d_left above 1 and at "
                f"most 2, such as the default 1.1; got {self.orders!r}."
            )
        if self.groups is not None and self.against is not None and self.size == 2:
            raise ValueError(
                f"{option('groups=')} does not apply to pairs with {option('against=')}, as each "
                "has only one series besides the benchmark. Leave one of them out, or use "
                f"{option('size', 3)}."
            )
