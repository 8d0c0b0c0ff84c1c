"""The kernels and bandwidths of one test, and the paper's defaults for them."""

from typing import Literal, NamedTuple

from .._pickles import stored
from .eigenproblem import Orders
from .kernels import Window, power_bandwidth, window

ANDREWS: Literal["andrews"] = "andrews"


@stored
class Tuning(NamedTuple):
    """A kernel with the bandwidths of the left and right variances and of the extractor."""

    kernel: str
    left: int
    right: int | Literal["andrews"]
    extractor: int

    @property
    def windows(self) -> tuple[Window, Window]:
        """The left and right windows; Andrews' rule must have been applied."""
        assert self.right != ANDREWS
        return window(self.kernel, self.left), window(self.kernel, int(self.right))

    @property
    def extractor_window(self) -> Window:
        """The extractor's window."""
        return window(self.kernel, self.extractor)


def default_tuning(kernel: str, orders: Orders, inverse: bool, nobs: int) -> Tuning:
    """The bandwidths that the paper recommends."""
    if inverse:
        return Tuning(kernel, 0, power_bandwidth(nobs, 5), power_bandwidth(nobs, 3))
    if orders[1] == 1:
        return Tuning(kernel, 0, 0, 0)
    # Differencing costs the two sides a row, but not the extractor.
    return Tuning(kernel, power_bandwidth(nobs - 1, 3), ANDREWS, power_bandwidth(nobs, 3))
