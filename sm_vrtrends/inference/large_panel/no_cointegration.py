"""Bykhovskaya and Gorin's test of no cointegration among many series."""

from dataclasses import dataclass

from ..._checks import plural
from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...core.kernels import PLAIN
from ...core.wachter import Wachter, cyclic_regression
from ...distributions.airy import AirySum, airy_sum
from ..common.analysis import Analysis

#: The regression is held in memory, about three times over: this is 2 GB of it.
MAX_NUMBERS = 250_000_000

# Where the size holds, by tests/benchmarks/large_panel.py: the least T / p - k, and the fewest
# series for each eigenvalue in a sum.
_LEAST_SPARE, _PER_EIGENVALUE = 4, 10


@stored
@dataclass(frozen=True, eq=False)
class LargePanelTest:
    """The squared canonical correlations, and how they are judged."""

    analysis: Analysis
    eigenvalues: Array  # descending; one for each dimension of the data
    lags: int
    n_eigenvalues: int
    signif: float

    @property
    def wachter(self) -> Wachter:
        """The eigenvalues' law under the null."""
        return Wachter(len(self.eigenvalues), self.analysis.sample.nobs - 1, self.lags)

    @property
    def law(self) -> AirySum:
        """The statistic's limit under the null."""
        return airy_sum(self.n_eigenvalues)

    @property
    def statistic(self) -> float:
        """Large values reject."""
        return float(self.wachter.statistics(self.eigenvalues)[self.n_eigenvalues - 1])

    @property
    def notes(self) -> list[str]:
        """Where the sample lies outside the range in which the size holds."""
        (neqs, steps, lags), notes = self.wachter, []
        if self.wachter.spare < _LEAST_SPARE:
            notes.append(
                doubt(
                    f"T/p is {steps / neqs:.2f}. With {option('k_ar_diff', lags)} the size holds "
                    f"from T/p = {lags + 1 + _LEAST_SPARE} on; below that, the test rejects a true "
                    "null too often. Use fewer series or more observations."
                )
            )
        if self.n_eigenvalues > max(neqs // _PER_EIGENVALUE, 1):
            notes.append(
                doubt(
                    f"With fewer than {_PER_EIGENVALUE} series for each eigenvalue in the sum, the "
                    "test rejects a true null too often. Lower n_eigenvalues."
                )
            )
        return notes


def _check_shape(nobs: int, neqs: int, lags: int) -> None:
    if nobs - 1 <= (lags + 2) * neqs:
        most = (nobs - 2) // (lags + 2)
        remedies = [f"at most {most:,} series"] * (most > 0)
        remedies += [option("k_ar_diff", (nobs - 2) // neqs - 2)] * (nobs - 1 > 2 * neqs)
        remedy = " or ".join(remedies) or "fewer series and fewer lags"
        raise ValueError(
            f"Too few observations: {neqs:,} series with {option('k_ar_diff', lags)} need at "
            f"least {(lags + 2) * neqs + 2:,}, and the data have {nobs:,}. Use {remedy}; "
            "CommonTrends(endog).fit() takes any number of series."
        )
    if (numbers := nobs * neqs * (lags + 2)) > MAX_NUMBERS:
        raise ValueError(
            f"The regression of {neqs:,} series with {option('k_ar_diff', lags)} on {nobs:,} "
            f"observations takes {numbers * 24 / 1e9:,.0f} GB of memory. "
            "Use fewer series, observations or lags."
        )


def large_panel_test(
    analysis: Analysis, lags: int, n_eigenvalues: int, signif: float
) -> LargePanelTest:
    """The test, on as many combinations of the series as are linearly independent."""
    _check_shape(analysis.sample.nobs, analysis.neqs, lags)
    rank = analysis.rank
    if n_eigenvalues > rank:
        raise ValueError(
            f"n_eigenvalues must be at most {rank}, as the data have {plural(rank, 'dimension')}; "
            f"got {n_eigenvalues}."
        )
    regression = cyclic_regression(analysis.decomposition().extract(PLAIN, rank).scores, lags)
    if regression.degenerate:
        raise ValueError(
            "A combination of the series is predicted exactly by their past, as when one is a "
            "lagged copy of another or a deterministic cycle. Leave that series out."
        )
    return LargePanelTest(analysis, regression.eigenvalues, lags, n_eigenvalues, signif)
