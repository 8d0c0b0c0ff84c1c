"""The result of ``stability``, and the method that gives it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import level
from ..._notes import detail, doubt
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...inference.ecm.record import Ecm
from ...inference.ecm.stability import TESTS, Stability, stability
from ...inference.relations.dynamic_regression import interval
from ..common import canvas, wording
from ..common.base import Results
from ..common.wording import Block
from .summary import Source, names

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_TITLES = ("Fluctuation of the eigenvalues", "Nyblom, maximum", "Nyblom, mean")
_MOST_PANELS = 12
_NO_RELATION = "At rank 0 there is no relation whose constancy could be estimated or tested."


def _keep_to_the_bulk(axis: Any, bands: Array, estimate: float) -> None:
    """Let spikes run off the panel: they come where the normalised coefficient is near 0."""
    if np.isfinite(bands).any():
        reach = 4 * np.nanmedian(abs(bands - estimate).max(axis=1))
        low, high = axis.get_ylim()
        if reach > 0:
            axis.set_ylim(max(low, estimate - reach), min(high, estimate + reach))


@stored
@dataclass(frozen=True, eq=False, repr=False)
class StabilityResults(Results):
    """Recursive estimates of the cointegrating vectors, and tests that they are constant.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> vrt.johansen(money, seasons=4).ecm(1, n_boot=99).stability().beta.shape
    (27, 5, 1)
    """

    _record: Stability
    _source: Source
    _signif: float

    @property
    def _sample(self) -> Sample:
        return self._source.analysis.sample

    @property
    def tests(self) -> pd.DataFrame:
        """By test: ``statistic``, ``critical_value`` and ``pvalue``, each for that test alone."""
        record = self._record
        columns = {
            "statistic": record.statistics,
            "critical_value": record.critical_values(self._signif),
            "pvalue": record.pvalues,
        }
        return pd.DataFrame(columns, pd.Index(TESTS, name="test"))

    @property
    def pvalue(self) -> float:
        """The p-value of the tests together: the bootstrap's, of the smallest of theirs."""
        return self._record.pvalue

    def _by_date(self, values: Array, name: str) -> "xr.DataArray":
        import xarray as xr

        record, time = self._record, self._sample.labels.time
        coords = {
            "end": record.rows if time is None else time[record.rows].rename("end"),
            "coefficient": names(record.ecm),
            "vector": np.arange(1, record.ecm.rank + 1),
            "bound": ["lower", "upper"],
        }
        coords = dict(list(coords.items())[: values.ndim])
        return xr.DataArray(values.copy(), coords, list(coords), name)

    @property
    def beta(self) -> "xr.DataArray":
        """Beta from the data up to each date: ``end`` by ``coefficient`` by ``vector``.

        The terms inside the relations follow the series; a break's is NaN before the break.
        """
        return self._by_date(self._record.beta, "beta")

    @property
    def stderr_beta(self) -> "xr.DataArray":
        """The standard errors of :attr:`beta`: 0 where fixed, NaN where not identified."""
        return self._by_date(self._record.stderr, "stderr_beta")

    def conf_int(self, alpha: float = 0.05) -> "xr.DataArray":
        """Asymptotic bands for :attr:`beta`, date by date, with a dimension ``bound``."""
        bounds = interval(self._record.beta, self._record.stderr, alpha)
        return self._by_date(bounds, "conf_int")

    def to_frame(self) -> pd.DataFrame:
        """The table :attr:`tests`."""
        return self.tests

    def plot(self, *, ax: Any = None, fig: Any = None) -> "Figure":
        """The tests' paths with their critical values, then each free coefficient with its band.

        Parameters
        ----------
        ax : array of Axes, optional
            The panels to draw in.
        fig : Figure, optional
            The figure to add them to.
        """
        record, ecm, labels = self._record, self._record.ecm, self._sample.labels
        if not ecm.rank:
            raise ValueError(f"{_NO_RELATION} Pass a rank of 1 or more.")
        made = np.flatnonzero(np.isfinite(record.statistics[:2]))
        free = np.argwhere(ecm.stderr_beta.T != 0)
        count = min(len(made) + len(free), _MOST_PANELS)
        fig, axes = canvas.panels(ax, fig, count, 2, (5.0, 2.3))
        if ax is None and count < len(made) + len(free):
            fig.suptitle(f"The first {count - len(made)} of {len(free):,} free coefficients")
        every = canvas.time_axis(labels.time, self._sample.nobs)
        time, critical = every[record.rows], record.critical_values(self._signif)
        for axis, test in zip(axes, made, strict=False):
            axis.plot(time, record.paths[test], color="k", lw=1.2)
            if np.isfinite(critical[test]):
                label = f"{wording.percent(self._signif)} critical value, this test alone"
                axis.axhline(critical[test], color="C3", ls="--", lw=1, label=label)
            axis.set_ylim(0, 1.25 * axis.get_ylim()[1])
            axis.set_title((_TITLES[0], "Nyblom's statistic")[test], fontsize="medium")
        bands, rows = self.conf_int(self._signif).values, names(ecm)
        for axis, (vector, row) in zip(axes[len(made) :], free, strict=False):
            label = f"{wording.percent(1 - self._signif)} band"
            axis.fill_between(time, *bands[:, row, vector].T, alpha=0.2, lw=0, label=label)
            axis.plot(time, record.beta[:, row, vector], color="C0", lw=1.2)
            axis.axhline(ecm.beta[row, vector], color="0.4", ls=":", lw=1, label="full sample")
            _keep_to_the_bulk(axis, bands[:, row, vector], ecm.beta[row, vector])
            axis.set_title(f"{canvas.literal(rows[row])}, vector {vector + 1}", fontsize="medium")
        for at, axis in enumerate(axes):
            axis.set_xlim(time[0], time[-1])
            if time.dtype.kind == "M":
                canvas.date_ticks(axis.xaxis)
            if at in (0, len(made)) and axis.get_legend_handles_labels()[0]:
                axis.legend(fontsize="small", ncols=2, frameon=False)
        canvas.mark_events(axes[::-1], self._sample, every[record.rows[0] :])
        for axis in axes[-2:]:
            axis.set_xlabel("end of the sample")
        return fig

    def _labelled(self) -> "dict[str, xr.DataArray]":
        if not self._record.ecm.rank:
            return {}
        paths = map(self._by_date, self._record.paths, ("fluctuation", "nyblom"))
        return {str(array.name): array for array in (self.beta, self.stderr_beta, *paths)}

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        ecm = self._record.ecm
        return xr.Dataset(
            {key: ("test", column.to_numpy()) for key, column in self.tests.items()},
            {"test": list(TESTS)},
        ).assign_attrs(
            joint_pvalue=self.pvalue,
            signif=self._signif,
            rank=ecm.rank,
            deterministic=ecm.model.case,
            k_ar_diff=ecm.model.lags,
            n_boot=ecm.n_boot,
            seed=ecm.seed if ecm.n_boot else None,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        record, ecm = self._record, self._record.ecm
        facts = [("Model", f"{ecm.model.case!r}, k_ar_diff={ecm.model.lags}, rank {ecm.rank}")]
        title = "Constancy of the cointegrating relations"
        if not ecm.rank:
            return [Block(title, [], facts)]
        first, last = map(self._sample.labels.row_name, record.rows[[0, -1]])
        facts.append(("Samples end", f"from {first} to {last}"))
        facts.append(("Bootstrap", f"{ecm.n_boot:,} wild samples" if ecm.n_boot else "none"))

        def cell(value: float) -> str:
            return "-" if np.isnan(value) else f"{value:.3f}"

        rows = [[t, *map(cell, row)] for t, row in zip(_TITLES, self.tests.values, strict=True)]
        rows.append(["The tests together", "", "", cell(self.pvalue)])
        header = ["", "Statistic", f"{wording.percent(self._signif)} critical value", "p-value"]
        tests = Block("Null hypothesis: the relations are the same throughout", header, rows, 1)
        return [Block(title, [], facts), tests]

    def _conclusion(self) -> list[str]:
        if not self._record.ecm.rank:
            return [_NO_RELATION]
        if np.isnan(self.pvalue):
            return [f"The tests need a bootstrap: fit the model with {option('n_boot', 499)}."]
        at = (
            f"at the {wording.percent(self._signif)} level (p-value {self.pvalue:.3f}, which "
            "allows for the number of tests)"
        )
        if self.pvalue > self._signif:
            return [
                f"Constancy is not rejected {at}. That is weak evidence: with 100 observations "
                "these tests often miss even a large change. See the plot too."
            ]
        return [
            f"Constancy is rejected {at}. The relations, or the adjustment to them, changed: see "
            f"the plot, and try {option('breaks')} or a shorter sample."
        ]

    def _notes(self) -> list[str]:
        record, ecm = self._record, self._record.ecm
        notes = list(record.notes)
        if not ecm.rank:
            return notes
        if ecm.rank == len(ecm.beta):
            notes.append(
                "At full rank beta has no free coefficient, so there is no Nyblom test. The "
                "eigenvalues show only whether the series revert equally strongly throughout."
            )
        elif ecm.rank == len(ecm.alpha):
            notes.append("At full rank Nyblom's tests concern only the terms inside the relations.")
        if ecm.beta_rule is not None or ecm.alpha_rule is not None:
            notes.append(
                "The recursive estimates keep the restrictions. The tests are of the unrestricted "
                "model of this rank, so that a false restriction does not pass for a change."
            )
        if ecm.n_boot and self._signif * (ecm.n_boot + 1) < np.isfinite(record.statistics).sum():
            notes.append(
                doubt(
                    f"{ecm.n_boot:,} bootstrap samples are too few to be sure of rejecting at "
                    f"this level, however large the change. Raise {option('n_boot')}."
                )
            )
        if not ecm.converged:
            notes.append(doubt("The model did not converge, so the estimates may be wrong."))
        return [
            *notes,
            "The bands are asymptotic: in simulated samples of 100 observations, 95% bands "
            "covered 70% to 81%. Judge by the tests.",
            detail("The lagged differences and free terms are concentrated out on all the rows."),
        ]

    def __repr__(self) -> str:
        return f"<StabilityResults: rank={self._record.ecm.rank}, pvalue={self.pvalue:.3f}>"


class Constancy:
    """Whether the relations held throughout."""

    _record: Ecm
    _source: Source

    def stability(self, *, signif: float = 0.05) -> StabilityResults:
        """Estimate beta on ever longer samples, from half the rows on, and test its constancy.

        The estimates keep the restrictions and the normalisation. The tests, of the eigenvalues'
        fluctuation and Nyblom's, are of the unrestricted model of this rank, with this fit's
        ``n_boot`` and ``rng``. At rank 0 there is nothing to test, and they are NaN.

        Parameters
        ----------
        signif : float
            The level of the verdict, the critical values and the plot's bands.

        Returns
        -------
        StabilityResults
            With ``tests``, their joint ``pvalue``, ``beta``, ``conf_int`` and ``plot``.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> found = vrt.johansen(money, seasons=4).ecm(1, n_boot=99).stability()
        >>> found.tests["statistic"].round(3).tolist()
        [0.783, 0.716, 0.36]
        """
        signif = level(signif)
        return StabilityResults(stability(self._record), self._source, signif)
