"""The results of a screen."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import integer
from ..._notes import detail
from ..._pickles import stored
from ..._typing import Array, Mask
from ...data.intake.labels import Labels, plain
from ...data.sample import Sample
from ...inference.screen.holdout_spreads import latest_zscores
from ...inference.screen.record import MARKS, Screening
from ..common.base import Results, frozen
from ..common.wording import Block
from . import sentences, tables

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ScreenResults(Results):
    """The subsets of :func:`screen`, from the largest statistic down.

    The arrays have one row for each subset that was kept, as :meth:`to_frame` has.

    Examples
    --------
    >>> import numpy as np
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((500, 20)).cumsum(axis=0)
    >>> y[:, 7] = y[:, 3] + rng.standard_normal(500)
    >>> res = vrt.screen(y)
    >>> res
    <ScreenResults: 1 discovery among 190 pairs>
    >>> res.to_frame().loc[0, ["member_1", "member_2", "reject"]].tolist() == [3, 7, True]
    True
    """

    _record: Screening
    _zscores: Array | None = None  # pickles of 0.2 have none

    @property
    def _sample(self) -> Sample:
        return self._record.analysis.sample

    @property
    def nobs(self) -> int:
        """The number of observations in use."""
        return self._record.analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The number of series in use."""
        return self._record.analysis.sample.neqs

    @property
    def det_order(self) -> int:
        """The degree of the polynomial that was removed; -1 for none."""
        return self._record.analysis.sample.terms.det_order

    @property
    def size(self) -> int:
        """The number of series in a subset."""
        return int(self._record.members.shape[1])

    @property
    def orders(self) -> tuple[float, int]:
        """``(d_left, d_right)``."""
        return self._record.d_left, 1

    @property
    def signif(self) -> float:
        """The false discovery rate."""
        return self._record.signif

    @property
    def n_subsets(self) -> int:
        """The number of subsets tried, whether kept or not."""
        return self._record.n_subsets

    @property
    def n_discoveries(self) -> int:
        """How many of those have an adjusted p-value of at most `signif`, marked ones too."""
        return self._record.n_discoveries

    @property
    def n_placebo(self) -> int:
        """The number of placebo panels asked for. None is drawn unless there is a discovery."""
        return self._record.n_placebo

    @property
    def n_discoveries_gaussian(self) -> int:
        """The number of discoveries before the placebos."""
        placebos = self._record.placebos
        return self.n_discoveries if placebos is None else placebos.n_gaussian

    @property
    def holdout_nobs(self) -> int:
        """The number of held-out observations in use, which :attr:`nobs` does not count."""
        holdout = self._record.holdout
        return 0 if holdout is None else int(holdout.nobs)

    @cached_property
    def statistics(self) -> Array:
        """The trace statistics; infinite for an exact relation."""
        return frozen(self._record.statistics)

    @cached_property
    def pvalues(self) -> Array:
        """The p-value of each subset, had it been the only one tried."""
        return frozen(self._record.pvalues)

    @cached_property
    def pvalues_gaussian(self) -> Array:
        """The p-values before the placebos: those of Gaussian random walks."""
        placebos = self._record.placebos
        return self.pvalues if placebos is None else frozen(placebos.gaussian)

    @cached_property
    def pvalues_adjusted(self) -> Array:
        """Benjamini and Hochberg's adjusted p-values, over all subsets tried."""
        return frozen(self._record.adjusted)

    @cached_property
    def vectors(self) -> Array:
        """The weights of each spread, subset by member. The first that is not zero is 1."""
        return frozen(self._record.vectors)

    @cached_property
    def half_life(self) -> Array:
        """Each spread's half-life in observations, from an AR(1) fitted by least squares."""
        return frozen(self._record.half_lives)

    @cached_property
    def zscores(self) -> Array:
        """Each spread's latest value in its standard deviations; NaN for an exact relation.

        With a holdout it is the last held-out value, and the deterministic terms and the
        standard deviation are those of the screened rows.
        """
        return frozen(latest_zscores(self._record) if self._zscores is None else self._zscores)

    @cached_property
    def holdout_pvalues(self) -> Array | None:
        """The p-value of a unit root in each held-out spread, unadjusted; NaN if untested."""
        holdout = self._record.holdout
        return None if holdout is None else frozen(holdout.pvalues)

    @cached_property
    def holdout_half_life(self) -> Array | None:
        """Each spread's half-life in the held-out rows; None without a holdout."""
        holdout = self._record.holdout
        return None if holdout is None else frozen(holdout.half_lives)

    @cached_property
    def held(self) -> Mask | None:
        """Whether each of :attr:`holdout_pvalues` is at most `signif`; None without a holdout."""
        pvalues = self.holdout_pvalues
        return None if pvalues is None else frozen(pvalues <= self.signif, bool)

    def _further_columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"zscore": self.zscores, "pvalue_gaussian": self.pvalues_gaussian}
        if self._record.holdout is None:
            return columns
        return columns | {
            "holdout_pvalue": self.holdout_pvalues,
            "holdout_half_life": self.holdout_half_life,
            "held": self.held,
        }

    @property
    def series(self) -> pd.DataFrame:
        """Each series' own test of a unit root, and whether that marks its subsets."""
        record = self._record
        columns = {
            "statistic": record.own_statistics,
            "pvalue": record.own_pvalues,
            "stationary": record.own_pvalues <= record.limits[0],
        }
        return pd.DataFrame(columns, self._labels.columns)

    def _notes(self) -> list[str]:
        record = self._record
        notes = [*record.analysis.sample.notes, *record.notes]
        if record.holdout is not None:
            notes += record.holdout.notes
        if record.errors is not None:
            usual, far = (f"{error:.0%}" for error in record.errors)
            notes.append(
                detail(
                    "The null distribution was simulated for this sample and its deterministic "
                    f"terms. A p-value's relative standard error is {usual} at 0.05 and {far} at "
                    "1e-6."
                )
            )
        return notes

    @property
    def _labels(self) -> Labels:
        return self._record.analysis.sample.labels

    @property
    def _period(self) -> str:
        return self._record.analysis.sample.row_period

    def subset(self, row: int = 0) -> list[Any]:
        """The names of the members in one row, such as ``prices[res.subset(0)]`` takes.

        Parameters
        ----------
        row : int, default 0
            The row of :meth:`to_frame`.

        Returns
        -------
        list
        """
        members = self._record.members
        columns = members[integer(row, "row", 0, len(members) - 1)]
        return [plain(label) for label in self._labels.columns[columns]]

    def to_frame(self) -> pd.DataFrame:
        """One row for each subset that was kept.

        Returns
        -------
        DataFrame
            ``member_1``, ``member_2``, ...; ``group``, if there are groups; ``statistic``,
            ``pvalue``, ``pvalue_adjusted`` and ``reject``; the vector as ``weight_1``,
            ``weight_2``, ...; ``half_life``; ``mark``, which is ``"stationary"``,
            ``"duplicate"``, ``"pair"``, ``"triple"`` or empty; ``zscore`` and
            ``pvalue_gaussian``; and with a holdout, ``holdout_pvalue``, ``holdout_half_life``
            and ``held``.
        """
        record, names = self._record, self._labels.columns.to_flat_index()
        columns: dict[str, Any] = {
            f"member_{i}": names.take(members) for i, members in enumerate(record.members.T, 1)
        }
        if record.groups is not None and record.group_names is not None:
            columns["group"] = record.group_names.take(record.groups[record.members[:, 0]])
        columns |= {
            "statistic": record.statistics,
            "pvalue": record.pvalues,
            "pvalue_adjusted": record.adjusted,
            "reject": record.adjusted <= self.signif,
            **{f"weight_{i}": weights for i, weights in enumerate(record.vectors.T, 1)},
            "half_life": record.half_lives,
            "mark": pd.Index(MARKS).take(record.marks),
            **self._further_columns(),
        }
        return pd.DataFrame(columns)

    def plot(self, n_spreads: int = 3, *, ax: Any = None, fig: Any = None) -> "Figure":
        """The p-values against those of chance, and the best spreads that have no mark.

        With a holdout the spreads go on past the split, about the screened rows' terms.

        Parameters
        ----------
        n_spreads : int, default 3
            How many spreads to draw.
        ax : Axes or array of Axes, optional
            Where to draw: the p-values in the first, and spreads in any others.
        fig : Figure, optional
            The figure to add axes to.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .plots import plot_screen

        return plot_screen(self._record, integer(n_spreads, "n_spreads", 0, 24), ax, fig)

    def summary(self, rows: int | None = None) -> "Summary":
        """The best subsets and the conclusion.

        Parameters
        ----------
        rows : int, optional
            How many subsets to list. The default is the discoveries and the next two, but at
            least 5 and at most 20, of which at most 5 have a mark.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.
        """
        count = None if rows is None else integer(rows, "rows", 1)
        return self._summary(self._blocks(count), self._notes())

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        record, terms = self._record, self._record.analysis.sample.terms
        names = np.array([tables.name(plain(label)) for label in self._labels.columns], dtype=str)
        by_member = ("subset", "member")
        variables: dict[str, Any] = {
            "members": (by_member, names[record.members]),
            "statistic": ("subset", self.statistics),
            "pvalue": ("subset", self.pvalues),
            "pvalue_adjusted": ("subset", self.pvalues_adjusted),
            "vector": (by_member, self.vectors),
            "half_life": ("subset", self.half_life, {"period": self._period}),
            "mark": ("subset", np.array(MARKS)[record.marks]),
            **{key: ("subset", values) for key, values in self._further_columns().items()},
            **{
                f"own_{key}": ("series", self.series[key].values) for key in ("statistic", "pvalue")
            },
        }
        if record.groups is not None and record.group_names is not None:
            groups = np.array([*(tables.name(plain(name)) for name in record.group_names), ""])
            variables["group"] = ("subset", groups[record.groups[record.members[:, 0]]])
        coords = {
            "subset": np.arange(len(record.members)),
            "member": np.arange(1, self.size + 1),
            "series": self._labels.columns.to_flat_index().rename("series"),
        }
        settings = ("nobs", "neqs", "size", "det_order", "signif", "n_subsets", "n_discoveries")
        attrs = {name: getattr(self, name) for name in settings} | {
            "n_placebo": self.n_placebo,
            "n_discoveries_gaussian": self.n_discoveries_gaussian,
            "seed": None if record.placebos is None else str(record.placebos.seed),
            "holdout_nobs": self.holdout_nobs,
            "holdout_start": None if record.holdout is None else record.holdout.labels.row_name(0),
            "d_left": record.d_left,
            "d_right": 1,
            "deterministic": terms.describe(),
            "against": None if record.benchmark is None else str(names[record.benchmark]),
            "notes": " ".join(self._sentences()),
        }
        return xr.Dataset(variables, coords, attrs)

    def _blocks(self, count: int | None = None) -> list[Block]:
        return [tables.head(self._record), tables.best(self._record, self.zscores, count)]

    def _conclusion(self) -> list[str]:
        return sentences.conclusion(self._record)

    def _closing(self) -> list[str]:
        return sentences.closing(self._record)

    def __repr__(self) -> str:
        found = sentences.discoveries(self.n_discoveries)
        return f"<ScreenResults: {found} among {sentences.tried(self._record)}>"
