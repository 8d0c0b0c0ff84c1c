"""The outcome of one test."""

from typing import NamedTuple

from ..._pickles import stored
from ..._typing import Array
from ...core.tuning import Tuning
from ...distributions.quantiles import Distribution


@stored
class Decision(NamedTuple):
    """What decides a test: its level and its functional."""

    signif: float
    functional: str

    @property
    def position(self) -> int:
        """The functional's place in a row's pairs."""
        return int(self.functional == "maxeig")


@stored
class Evidence(NamedTuple):
    """What the combined test chose and found for one null."""

    lags: int  # lagged differences
    strongest: str  # the statistic that lay furthest in its tail


@stored
class Row(NamedTuple):
    """One null. The pairs hold the trace first, then the maximum eigenvalue."""

    null_trends: int
    size: int  # K
    statistics: tuple[float, float]
    distributions: tuple[Distribution, ...]
    eigenvalues: Array  # ascending
    tuning: Tuning | None = None
    evidence: Evidence | None = None  # of the combined test, whose pairs hold one statistic twice

    @property
    def kernel(self) -> str:
        """The kernel that was used."""
        return "" if self.tuning is None else self.tuning.kernel

    def pvalue(self, position: int) -> float:
        """The p-value of one functional."""
        return self.distributions[position].pvalue(self.statistics[position])

    def critical_value(self, position: int, signif: float) -> float:
        """The critical value of one functional."""
        return self.distributions[position].critical_value(signif)

    def rejects(self, decision: Decision) -> bool:
        """Whether the null is rejected."""
        position = decision.position
        return self.statistics[position] > self.critical_value(position, decision.signif)
