"""A table of tests, with the attributes of statsmodels' ``JohansenTestResult``."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices
from ...data.sample import Sample
from ...inference.rank_tests.table import RankTable
from ..common import wording
from ..common.base import Results, frozen
from ..common.wording import Block
from . import layout

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class RankTestResults(Results):
    """Tests of a range of numbers of trends, one row for each null.

    The arrays have the names, shapes and order of statsmodels' ``JohansenTestResult``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.coint_vr(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
    >>> res.lr1.shape, res.cvt.shape, res.evec.shape
    ((10,), (10, 3), (10, 10))
    >>> res
    <RankTestResults: VR(2,1), nulls 10 to 1, n_trends=3 at 5%>
    """

    _table: RankTable

    @property
    def _sample(self) -> Sample:
        return self._table.analysis.sample

    @property
    def test(self) -> str:
        """``"vr"``, ``"inverse"``, ``"johansen"`` or ``"combined"``; also ``meth``."""
        return self._table.test

    @property
    def name(self) -> str:
        """The test's name, such as ``"VR(2,1)"``."""
        return self._table.name

    @property
    def orders(self) -> tuple[float, int]:
        """``(d_left, d_right)``."""
        return self._table.orders

    @property
    def n_boot(self) -> int:
        """The bootstrap's draws, before any more for a close decision; 0 without one."""
        return self._table.spec.n_boot if self._table.spec else 0

    @property
    def seed(self) -> int:
        """The bootstrap's seed."""
        return self._table.spec.seed if self._table.spec else 0

    @property
    def signif(self) -> float:
        """The level at which :attr:`n_trends` is decided."""
        return self._table.decision.signif

    @property
    def functional(self) -> str:
        """The statistic by which :attr:`n_trends` is decided."""
        return self._table.decision.functional

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._table.analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The dimension of the series tested."""
        return self._table.neqs

    @property
    def n_trends(self) -> int:
        """The first null that stands; if none does, the next number beyond the table.

        In the combined test it is no more than the directions that differ from noise.
        """
        return self._table.n_trends

    @property
    def rank(self) -> int:
        """The cointegration rank, ``neqs - n_trends``."""
        return self.neqs - self.n_trends

    @property
    def null_trends(self) -> Indices:
        """Each row's number of trends under the null."""
        return frozen(self._table.nulls, int)

    @property
    def null_rank(self) -> Indices:
        """Each row's cointegration rank under the null."""
        return frozen(self.neqs - self.null_trends, int)

    meth = test

    @cached_property
    def _statistics(self) -> Array:
        return frozen(layout.statistics(self._table))

    @cached_property
    def _pvalues(self) -> Array:
        return frozen(layout.pvalues(self._table))

    @cached_property
    def _critical(self) -> Array:
        return frozen(layout.critical_values(self._table))

    @property
    def trace_stat(self) -> Array:
        """The trace statistics; also ``lr1``."""
        return self._statistics[0]

    @property
    def max_eig_stat(self) -> Array:
        """The max-eigenvalue statistics; also ``lr2``."""
        return self._statistics[1]

    @property
    def trace_stat_crit_vals(self) -> Array:
        """The 90%, 95% and 99% critical values of the trace; also ``cvt``."""
        return self._critical[0]

    @property
    def max_eig_stat_crit_vals(self) -> Array:
        """The 90%, 95% and 99% critical values of the maximum eigenvalue; also ``cvm``."""
        return self._critical[1]

    lr1, lr2, cvt, cvm = trace_stat, max_eig_stat, trace_stat_crit_vals, max_eig_stat_crit_vals

    @property
    def trace_stat_pvalues(self) -> Array:
        """The p-values of the trace statistics."""
        return self._pvalues[0]

    @property
    def max_eig_stat_pvalues(self) -> Array:
        """The p-values of the max-eigenvalue statistics."""
        return self._pvalues[1]

    @cached_property
    def eig(self) -> Array:
        """The K eigenvalues ``n_T mu`` of the largest problem, most stationary first."""
        return frozen(max(self._table.rows, key=lambda row: row.size).eigenvalues[::-1])

    @cached_property
    def evec(self) -> Array:
        """Their eigenvectors as columns, scaled so that each combination has unit variance."""
        return frozen(self._table.eigenvectors())

    @property
    def ind(self) -> Indices:
        """The order of the eigenvalues: ``0, 1, ...``, as they are sorted."""
        return frozen(np.arange(len(self.eig)), int)

    def to_frame(self) -> pd.DataFrame:
        """One row for each null: both statistics, p-values, critical values and settings."""
        return layout.frame(self._table)

    def _labelled(self) -> "dict[str, xr.DataArray]":
        if self._table.width is not None:
            return {}
        vectors = self._table.analysis.sample.labels.over_columns(self.evec, "vector", "evec")
        return {"evec": vectors, "eig": vectors[vectors.dims[-1]].copy(data=self.eig)}

    def _dataset(self) -> "xr.Dataset":
        return layout.variables(self._table).assign_attrs(
            wording.sample_attributes(self._table.analysis),
            n_trends=self.n_trends,
            rank=self.rank,
            at_bound=self._table.at_bound,
            signif=self.signif,
            decided_by=self.functional,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        title, table = f"{self.name} tests of the number of common trends", self._table
        functionals = ("trace",) if self.test == "combined" else ("trace", "maxeig")
        blocks = (layout.block(table, functional) for functional in functionals)
        return [wording.facts(title, table.analysis), *blocks]

    def _conclusion(self) -> list[str]:
        table, inverse = self._table, self.test == "inverse"
        functional = wording.FUNCTIONAL_NAMES[self.functional]
        functional = "combined" if self.test == "combined" else functional
        order = "bottom-up" if inverse else "top-down"
        how = f"{order}, {functional}, {wording.percent(self.signif)} level"
        bound = "at least" if inverse else "at most"
        sentences = wording.conclusion(self.n_trends, table.analysis, how, bound)
        if table.width is not None:
            sentences = [
                f"Conclusion: {self.n_trends} of the {self.neqs} projections are trends ({how})."
            ]
        elif table.at_noise:
            sentences = [layout.noise_verdict(self.n_trends)]
        elif table.at_bound:
            if not inverse:
                sentences = [wording.only_a_cap(self.n_trends, how)]
            cap = option("max_trends")
            sentences.append(f"The table ends there, at {cap}, so that is no estimate.")
        return sentences

    def _notes(self) -> list[str]:
        return [*layout.remarks(self._table), *wording.sample_notes(self._table.analysis)]

    def plot(self, ax: Any = None, fig: Any = None) -> "Figure":
        """Plot the deciding statistic against its critical values, by null.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw in.
        fig : matplotlib.figure.Figure, optional
            A figure to add the axes to.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .plots import plot_tests

        return plot_tests([self._table], ax, fig)

    def __repr__(self) -> str:
        nulls = f"{self._table.rows[0].null_trends} to {self._table.rows[-1].null_trends}"
        cap = " (capped by noise)" if self._table.at_noise else " (a cap)" * self._table.at_bound
        return (
            f"<RankTestResults: {self.name}, nulls {nulls}, "
            f"n_trends={self.n_trends}{cap} at {wording.percent(self.signif)}>"
        )


def wrap(table: RankTable | None) -> RankTestResults | None:
    """The result of a table that may not have been run."""
    return None if table is None else RankTestResults(table)
