"""A table of tests, with the attributes of statsmodels' ``JohansenTestResult``."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import Array, Indices
from ..distributions.quantiles import LEVELS
from ..inference.rows import Decision, Row
from . import wording
from .base import Block, Results, frozen

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from ..inference.analysis import Analysis

_BANDWIDTHS = ("left", "right", "extractor")


@dataclass(frozen=True, eq=False, repr=False)
class RankTestResults(Results):
    """Tests of a range of numbers of trends, one row for each null.

    The arrays have the names, shapes and order of statsmodels' ``JohansenTestResult``.

    Attributes
    ----------
    test : {"vr", "inverse", "johansen"}
        The inverse test's alternative is more trends; the others' is fewer.
    orders : tuple
        ``(d_left, d_right)``.
    n_boot, seed : int
        The bootstrap's draws and seed; ``n_boot`` is 0 for asymptotic p-values.
    notes : tuple of str
        What the summary says beyond the conclusion.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.coint_vr(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
    >>> res.lr1.shape, res.cvt.shape, res.evec.shape
    ((10,), (10, 3), (10, 10))
    >>> res
    <RankTestResults: VR(2,1), nulls 10 to 1, n_trends=3 at 5%>
    """

    test: str
    orders: tuple[float, int]
    _rows: tuple[Row, ...]
    _decision: Decision
    _analysis: "Analysis"
    _eigenvectors: Callable[[], Array]
    n_boot: int = 0
    seed: int = 0
    notes: tuple[str, ...] = ()
    _neqs: int | None = field(default=None)  # of the system tested, if that is a projection

    def _with_notes(self, notes: tuple[str, ...]) -> "RankTestResults":
        """The same table with more notes."""
        return replace(self, notes=self.notes + notes) if notes else self

    @property
    def name(self) -> str:
        """The test's name, such as ``"VR(2,1)"``."""
        if self.test == "johansen":
            return "Johansen"
        name = f"VR({self.orders[0]:g},{self.orders[1]})"
        return name if self.test == "vr" else f"Inverse {name.replace('(2,1)', '')}"

    @property
    def meth(self) -> str:
        """``"vr"``, ``"inverse"`` or ``"johansen"``."""
        return self.test

    @property
    def signif(self) -> float:
        """The level at which :attr:`n_trends` is decided."""
        return self._decision.signif

    @property
    def functional(self) -> str:
        """The statistic by which :attr:`n_trends` is decided."""
        return self._decision.functional

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The dimension of the series tested."""
        return self._analysis.neqs if self._neqs is None else self._neqs

    @cached_property
    def _n_tested(self) -> int:
        """How many rows the sequential rule reads: up to the first null that stands."""
        standing = (i + 1 for i, row in enumerate(self._rows) if not row.rejects(self._decision))
        return next(standing, len(self._rows))

    @property
    def _all_rejected(self) -> bool:
        """Whether every null in the table is rejected."""
        return self._rows[self._n_tested - 1].rejects(self._decision)

    @property
    def n_trends(self) -> int:
        """The first null that stands; if none does, the next number beyond the table."""
        step = 1 if self.test == "inverse" else -1
        return self._rows[self._n_tested - 1].null_trends + step * self._all_rejected

    @property
    def rank(self) -> int:
        """The cointegration rank, ``neqs - n_trends``."""
        return self.neqs - self.n_trends

    @property
    def _smallest_size(self) -> int:
        """The smallest K of any row."""
        return min(self._rows[0].size, self._rows[-1].size)

    @cached_property
    def null_trends(self) -> Indices:
        """Each row's number of trends under the null."""
        return frozen([row.null_trends for row in self._rows], int)

    @cached_property
    def null_rank(self) -> Indices:
        """Each row's cointegration rank under the null."""
        return frozen(self.neqs - self.null_trends, int)

    @cached_property
    def _statistics(self) -> Array:
        return frozen([[row.statistics[i] for row in self._rows] for i in (0, 1)])

    @cached_property
    def _pvalues(self) -> Array:
        return frozen([[row.pvalue(i) for row in self._rows] for i in (0, 1)])

    @cached_property
    def _critical(self) -> Array:
        return frozen(
            [[[r.critical_value(i, a) for a in LEVELS] for r in self._rows] for i in (0, 1)]
        )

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
        return frozen(max(self._rows, key=lambda row: row.size).eigenvalues[::-1])

    @cached_property
    def evec(self) -> Array:
        """Their eigenvectors as columns, scaled so that each combination has unit variance."""
        return frozen(self._eigenvectors())

    @property
    def ind(self) -> Indices:
        """The order of the eigenvalues: ``0, 1, ...``, as they are sorted."""
        return frozen(np.arange(len(self.eig)), int)

    def _settings(self) -> dict[str, list[Any]]:
        """The settings that may differ from row to row."""
        tunings = [row.tuning for row in self._rows if row.tuning is not None]
        if not tunings:
            return {}
        widths = {f"bw_{side}": [getattr(t, side) for t in tunings] for side in _BANDWIDTHS}
        return {"K": [r.size for r in self._rows], **widths, "kernel": [t.kernel for t in tunings]}

    def to_frame(self) -> pd.DataFrame:
        """One row for each null: both statistics, p-values, critical values and settings."""
        columns: dict[str, Any] = {"null_rank": self.null_rank}
        for i, prefix in enumerate(("trace", "max_eig")):
            columns[f"{prefix}_stat"] = self._statistics[i]
            columns[f"{prefix}_pvalue"] = self._pvalues[i]
            for j, level in enumerate(LEVELS):
                columns[f"{prefix}_cv_{100 * (1 - level):.0f}"] = self._critical[i, :, j]
        index = pd.Index(self.null_trends, name="null_trends")
        return pd.DataFrame(columns | self._settings(), index, copy=True)

    def _variables(self, prefix: str = "") -> "xr.Dataset":
        """The table as a dataset whose names, and whose nulls' dimension, have a prefix."""
        import xarray as xr

        dim = f"{prefix}null_trends"
        variables = {
            "statistic": (("functional", dim), self._statistics),
            "pvalue": (("functional", dim), self._pvalues),
            "critical_value": (("functional", dim, "level"), self._critical),
            "null_rank": (dim, self.null_rank),
            **{name: (dim, values) for name, values in self._settings().items()},
        }
        attrs = {
            "test": self.name,
            "n_boot": self.n_boot,
            "seed": self.seed if self.n_boot else None,
        }
        return xr.Dataset(
            {prefix + name: variable for name, variable in variables.items()},
            {dim: self.null_trends, "functional": ["trace", "maxeig"], "level": list(LEVELS)},
            {prefix + name: value for name, value in attrs.items()},
        )

    def _dataset(self) -> "xr.Dataset":
        dataset = self._variables()
        if self._neqs is None:
            vectors = self._analysis.sample.labels.over_columns(self.evec, "vector", "evec")
            dataset = dataset.assign(evec=vectors, eig=("vector", self.eig))
        return dataset.assign_attrs(
            wording.sample_attributes(self._analysis),
            n_trends=self.n_trends,
            rank=self.rank,
            signif=self.signif,
            decided_by=self.functional,
            notes=" ".join(self._sentences()),
        )

    def _block(self, functional: str | None = None, lead: str = "", mark: bool = True) -> Block:
        """One functional's table. Settings that all rows share go into the title."""
        functional = functional or self.functional
        position = self._decision._replace(functional=functional).position
        levels = sorted({*LEVELS, self.signif}, reverse=True)
        columns = {
            "H0 trends": [str(count) for count in self.null_trends],
            "H0 rank": [str(rank) for rank in self.null_rank],
        }
        settings, shared = self._settings(), []
        for name, values in settings.items():
            if name == "K" or (len(set(values)) > 1 and name != "kernel"):
                columns[name] = list(map(str, values))
            elif name != "kernel":
                shared.append(f"{name[3:]} {values[0]}")
        columns["statistic"] = [wording.number(value) for value in self._statistics[position]]
        columns["p-value"] = [wording.probability(value) for value in self._pvalues[position]]
        for level in levels:
            values = [wording.number(row.critical_value(position, level)) for row in self._rows]
            columns[f"cv {wording.percent(level)}"] = values
        if mark and functional == self.functional:
            read = self._rows[: self._n_tested]
            verdicts = ["reject" if row.rejects(self._decision) else "stands" for row in read]
            columns["H0"] = verdicts + [""] * (len(self._rows) - len(read))
        alternative = "more trends" if self.test == "inverse" else "fewer trends"
        title = f"{lead}{self.name} {wording.FUNCTIONAL_NAMES[functional]} test; H1: {alternative}"
        if shared:
            title += f"; bandwidths: {', '.join(shared)}"
        if any(max(settings[f"bw_{side}"]) > 1 for side in _BANDWIDTHS if settings):
            title += f"; kernel: {' or '.join(dict.fromkeys(settings['kernel']))}"
        return Block(title, list(columns), list(zip(*columns.values(), strict=True)))

    def _remarks(self) -> list[str]:
        """The notes on this table, as the summary words them."""
        notes = list(self.notes)
        if self.n_boot:
            notes.append(
                f"The {self.name} p-values and critical values are from {self.n_boot:,} "
                f"bootstrap draws, with rng={self.seed}."
            )
        if isinstance(self.orders[0], float):
            notes.append(
                "Fractional summation extends the paper. Its null distributions were simulated "
                "for this sample size, and its use with the slack extractor rests on simulation, "
                "not on the paper's proofs."
            )
        return [f"Note: {note}" for note in notes]

    def _blocks(self) -> list[Block]:
        head = wording.facts(f"{self.name} tests of the number of common trends", self._analysis)
        return [head, self._block("trace"), self._block("maxeig")]

    def _sentences(self) -> list[str]:
        order = "bottom-up" if self.test == "inverse" else "top-down"
        functional = wording.FUNCTIONAL_NAMES[self.functional]
        how = f"{order}, {functional}, {wording.percent(self.signif)} level"
        sentences = wording.conclusion(self.n_trends, self._analysis, how)
        at_top = (
            self._all_rejected
            if self.test == "inverse"
            else self._n_tested == 1 and not self._all_rejected
        )
        if self._neqs is not None:
            sentences = [
                f"Conclusion: {self.n_trends} of the {self.neqs} projections are trends ({how})."
            ]
        elif at_top and self.n_trends < self._analysis.rank:
            sentences = [
                f"Conclusion: at least {wording.plural(self.n_trends, 'common stochastic trend')} "
                f"({how}). The table ends there; raise max_trends to test for more."
            ]
        return [*sentences, *self._remarks(), *wording.sample_notes(self._analysis)]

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
        from .plots.over_time import plot_tests

        return plot_tests([self], ax, fig)

    def __repr__(self) -> str:
        nulls = f"{self._rows[0].null_trends} to {self._rows[-1].null_trends}"
        return (
            f"<RankTestResults: {self.name}, nulls {nulls}, "
            f"n_trends={self.n_trends} at {wording.percent(self.signif)}>"
        )


def stages(
    bottom_up: RankTestResults | None, top_down: RankTestResults | None
) -> dict[str, RankTestResults]:
    """The stages that were run, by name."""
    named = {"bottom_up": bottom_up, "top_down": top_down}
    return {name: stage for name, stage in named.items() if stage is not None}


def stage_name(name: str) -> str:
    """A stage's name as it leads a table's title."""
    return name.replace("_", "-").capitalize() + ": "


def merge_tables(tables: dict[str, RankTestResults]) -> "xr.Dataset":
    """Several tables in one dataset, each with its name as a prefix."""
    import xarray as xr

    parts = [table._variables(f"{name}_") for name, table in tables.items()]
    return xr.merge(parts, combine_attrs="no_conflicts", join="exact", compat="equals")
