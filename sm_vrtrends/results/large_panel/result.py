"""The result of ``coint_large``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._notes import DECIDED, Note, level_of
from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...distributions.quantiles import LEVELS
from ...inference.large_panel.no_cointegration import LargePanelTest
from ..common import wording
from ..common.base import Results, frozen
from ..common.wording import Block

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class LargePanelResults(Results):
    """Bykhovskaya and Gorin's test of no cointegration; see :func:`~sm_vrtrends.coint_large`.

    Examples
    --------
    >>> import numpy as np
    >>> import sm_vrtrends as vrt
    >>> walks = np.random.default_rng(0).standard_normal((500, 50)).cumsum(axis=0)
    >>> res = vrt.coint_large(walks)
    >>> res.eigenvalues.shape, res.crit_vals.round(1).tolist()
    ((50,), [0.5, 1.0, 2.0])
    """

    _record: LargePanelTest

    @property
    def _sample(self) -> Sample:
        return self._record.analysis.sample

    @property
    def statistic(self) -> float:
        """The centred and scaled sum of ``ln(1 - l_i)``. Large values reject."""
        return self._record.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of no cointegration. Those below 0.0001 are extrapolated."""
        return self._record.law.pvalue(self.statistic)

    @property
    def crit_vals(self) -> Array:
        """The 90, 95 and 99% critical values."""
        return frozen([self._record.law.critical_value(level) for level in LEVELS])

    @property
    def signif(self) -> float:
        """The level of the decision."""
        return self._record.signif

    @property
    def reject(self) -> bool:
        """Whether no cointegration is rejected at :attr:`signif`."""
        return self.pvalue < self.signif

    @property
    def eigenvalues(self) -> Array:
        """All the squared canonical correlations ``l_i``, descending."""
        return frozen(self._record.eigenvalues)

    @property
    def edges(self) -> tuple[float, float]:
        """The ends of Wachter's density, between which the eigenvalues lie under the null."""
        return self._record.wachter.edges

    @property
    def n_eigenvalues(self) -> int:
        """How many eigenvalues the statistic sums."""
        return self._record.n_eigenvalues

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences."""
        return self._record.lags

    @property
    def nobs(self) -> int:
        """The number of observations in use: ``T + 1``."""
        return self._record.analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The number of series in use."""
        return self._record.analysis.sample.neqs

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the test's size may not hold for this sample; empty where it does."""
        return tuple(map(str, self._record.notes))

    def to_frame(self) -> pd.DataFrame:
        """One row: the statistic, its p-value and critical values, and the decision."""
        names = (f"cv_{100 - 100 * level:.0f}" for level in LEVELS)
        row = {"statistic": self.statistic, "pvalue": self.pvalue}
        row |= dict(zip(names, self.crit_vals.tolist(), strict=True)) | {"reject": self.reject}
        return pd.DataFrame(row, pd.Index([self.n_eigenvalues], name="n_eigenvalues"))

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        variables = {
            "statistic": ((), self.statistic),
            "pvalue": ((), self.pvalue),
            "critical_value": ("level", self.crit_vals),
            "eigenvalues": ("eigenvalue", self.eigenvalues),
            "wachter_edges": ("edge", list(self.edges)),
        }
        coords = {
            "level": list(LEVELS),
            "eigenvalue": np.arange(1, len(self.eigenvalues) + 1),
            "edge": ["lower", "upper"],
        }
        return xr.Dataset(variables, coords).assign_attrs(
            wording.sample_attributes(self._record.analysis),
            k_ar_diff=self.k_ar_diff,
            n_eigenvalues=self.n_eigenvalues,
            signif=self.signif,
            reject=self.reject,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        (neqs, steps, lags), (lower, upper) = self._record.wachter, self.edges
        largest = ", ".join(f"{value:.4f}" for value in self.eigenvalues[:5])
        facts = wording.facts(
            "Bykhovskaya and Gorin's test for many series",
            self._record.analysis,
            ("Model:", f"{plural(lags, 'lagged difference')}; T/p = {steps / neqs:.2f}"),
            ("H0:", "no cointegration"),
            ("H1:", "at least one combination of the series is stationary"),
            ("Eigenvalues:", f"{largest}{', ...' * (neqs > 5)}"),
            ("Under H0:", f"from about {lower:.4f} to {upper:.4f}"),
        )
        header = ("eigenvalues summed", "statistic", "p-value", *map(wording.percent, LEVELS))
        row = (
            str(self.n_eigenvalues),
            f"{self.statistic:.4f}",
            wording.probability(self.pvalue),
            *(f"{value:.2f}" for value in self.crit_vals),
        )
        return [
            facts,
            Block("The test and its critical values; large values reject", header, [row]),
        ]

    def _conclusion(self) -> list[str]:
        level = wording.percent(self.signif)
        if self.reject:
            conclusion = (
                f"Conclusion: no cointegration is rejected at {level}. The test does not say how "
                "many relations there are, and a series that is stationary by itself is one. "
                "Autocorrelated steps or changing volatility can also make it reject, whatever "
                "the lags: see plot()."
            )
        else:
            conclusion = (
                f"Conclusion: no relation was found at {level}. That does not show that there is "
                "none: among many series, only one that reverts quickly stands out."
            )
        return [conclusion]

    def _notes(self) -> list[str]:
        # Here ``notes`` is about the size alone, so the summary leaves out nothing on the data.
        about_data = wording.sample_notes(self._record.analysis)
        shown = (Note(note, min(level_of(note), DECIDED)) for note in about_data)
        return [*self._record.notes, *shown]

    def plot(self, ax: Any = None, fig: Any = None) -> "Figure":
        """Plot the eigenvalues against Wachter's density.

        A relation shows as an eigenvalue to the right of the density. If the histogram as a
        whole misses the density, the VAR does not describe the data, and the test is not valid.

        Parameters
        ----------
        ax, fig : optional
            The matplotlib axes or figure to draw in.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .plots import plot_wachter

        return plot_wachter(self._record, ax, fig)

    def __repr__(self) -> str:
        return f"<LargePanelResults: statistic={self.statistic:.4f}, pvalue={self.pvalue:.3g}>"
