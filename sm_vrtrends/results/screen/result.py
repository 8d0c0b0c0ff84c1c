"""The results of a screen."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import integer, plural
from ..._notes import detail
from ..._pickles import stored
from ..._typing import Array, Indices
from ...data.intake.labels import Labels, plain
from ...inference.screen.record import DUPLICATE, MARKS, Screening
from ...inference.screen.settings import NOUNS
from ..common import wording
from ..common.base import Results, frozen
from ..common.wording import Block

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary

_FEWEST_ROWS, _MOST_ROWS = 5, 20


def _probability(value: float) -> str:
    if value < 1e-13:
        return "<1e-13"
    return f"{value:.3f}" if value >= 0.01 else f"{value:.1e}"


def _name(label: Any) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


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

    @cached_property
    def statistics(self) -> Array:
        """The trace statistics; infinite for an exact relation."""
        return frozen(self._record.statistics)

    @cached_property
    def pvalues(self) -> Array:
        """The p-value of each subset, had it been the only one tried."""
        return frozen(self._record.pvalues)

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
            ``weight_2``, ...; ``half_life``; and ``mark``, which is ``"stationary"``,
            ``"duplicate"``, ``"pair"``, ``"triple"`` or empty.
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
        }
        return pd.DataFrame(columns)

    def plot(self, n_spreads: int = 3, *, ax: Any = None, fig: Any = None) -> "Figure":
        """The p-values against those of chance, and the best spreads that have no mark.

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
        names = np.array([_name(plain(label)) for label in self._labels.columns], dtype=str)
        by_member = ("subset", "member")
        variables: dict[str, Any] = {
            "members": (by_member, names[record.members]),
            "statistic": ("subset", self.statistics),
            "pvalue": ("subset", self.pvalues),
            "pvalue_adjusted": ("subset", self.pvalues_adjusted),
            "vector": (by_member, self.vectors),
            "half_life": ("subset", self.half_life, {"period": self._period}),
            "mark": ("subset", np.array(MARKS)[record.marks]),
            **{
                f"own_{key}": ("series", self.series[key].values) for key in ("statistic", "pvalue")
            },
        }
        if record.groups is not None and record.group_names is not None:
            groups = np.array([*(_name(plain(name)) for name in record.group_names), ""])
            variables["group"] = ("subset", groups[record.groups[record.members[:, 0]]])
        coords = {
            "subset": np.arange(len(record.members)),
            "member": np.arange(1, self.size + 1),
            "series": self._labels.columns.to_flat_index().rename("series"),
        }
        settings = ("nobs", "neqs", "size", "det_order", "signif", "n_subsets", "n_discoveries")
        attrs = {name: getattr(self, name) for name in settings} | {
            "d_left": record.d_left,
            "d_right": 1,
            "deterministic": terms.describe(),
            "against": None if record.benchmark is None else str(names[record.benchmark]),
            "notes": " ".join(self._sentences()),
        }
        return xr.Dataset(variables, coords, attrs)

    def _tried(self) -> str:
        return plural(self.n_subsets, NOUNS[self.size])

    def _discoveries(self) -> str:
        count = self.n_discoveries
        return "1 discovery" if count == 1 else f"{count:,} discoveries"

    def _blocks(self, count: int | None = None) -> list[Block]:
        record, noun = self._record, NOUNS[self.size]
        tried = self._tried()
        if record.groups is not None:
            groups = record.groups[(record.groups >= 0) & ~np.isnan(record.own_pvalues)]
            tried += f" within {plural(len(set(groups)), 'group')}"
        if record.benchmark is not None:
            tried += f", each with {self._labels.column_name(record.benchmark)}"
        if len(record.members) < self.n_subsets:
            tried += f"; the best {len(record.members):,} are kept"
        head = wording.facts(
            f"Screen of {noun}s for cointegration",
            record.analysis,
            ("Tried:", tried),
            ("Test:", f"VR({record.d_left:g},1), trace"),
            ("H0:", f"no combination of the {noun} is stationary"),
            ("H1:", "at least one is"),
        )
        return [head, self._table(self._listed() if count is None else self._rows[:count])]

    @property
    def _rows(self) -> Indices:
        return np.arange(len(self._record.members))

    def _listed(self) -> Indices:
        """The discoveries and the next two, without letting marked ones crowd out the rest."""
        marked = self._record.marks > 0
        rows = self._rows[~marked | (marked.cumsum() <= _FEWEST_ROWS)]
        return rows[: np.clip((rows < self.n_discoveries).sum() + 2, _FEWEST_ROWS, _MOST_ROWS)]

    def _table(self, rows: Indices) -> Block:
        record = self._record
        header = ["row", "members", "vector", "statistic", "p-value", "adjusted ", "half-life"]
        cells = [
            [
                str(row),
                ", ".join(map(_name, self.subset(row))),
                " ".join(f"{weight:.3g}" for weight in record.vectors[row]),
                wording.number(record.statistics[row]).replace("inf", "exact"),
                _probability(record.pvalues[row]),
                _probability(record.adjusted[row]) + " *"[row < self.n_discoveries],
                f"{record.half_lives[row]:.1f}".replace("nan", ""),
                MARKS[record.marks[row]],
            ]
            for row in rows.tolist()
        ]
        header += ["mark"] * bool(record.marks[rows].any())
        title = f"The best {NOUNS[self.size]}s"
        if skipped := rows[-1] + 1 - len(rows):
            title += f", less {skipped:,} more with a mark"
        title += f"; half-lives in {self._period}s"
        return Block(title, header, [row[: len(header)] for row in cells], 3)

    def _rules(self) -> str:
        limits = self._record.limits
        rules = [
            f"'stationary' if a member by itself has a p-value of at most {limits[0]:.2g}",
            f"'duplicate' if the spread's changes have under {wording.percent(DUPLICATE)} of the "
            "variance of its largest term's",
            *(
                f"'{NOUNS[size]}' if a {NOUNS[size]} within it has a p-value of at most {limit:.2g}"
                for size, limit in enumerate(limits[1:], 2)
            ),
        ]
        return f"A {NOUNS[self.size]} is marked {'; '.join(rules)}."

    def _on_marks(self) -> list[str]:
        record = self._record
        found = record.marks[: self.n_discoveries]
        counts = np.bincount(found, minlength=len(MARKS))
        if not counts[1:].any():
            return []
        among = "" if len(found) == self.n_discoveries else " that are kept"
        kinds = ", ".join(
            f"{n:,} {mark}" for mark, n in zip(MARKS, counts, strict=True) if mark and n
        )
        sentences = [f"Marked, among the discoveries{among}: {kinds}."]
        if counts[0] > (unaided := record.n_unaided):
            sentences[0] += (
                " These lower the bar for the others: if they did not count, "
                f"{unaided:,} of the {counts[0]:,} without a mark would remain. Leave out the "
                "series that cause the marks, and screen again."
            )
        stationary = np.flatnonzero(record.own_pvalues <= record.limits[0])
        if len(stationary):
            sentences.append(f"Stationary by itself: {self._labels.column_names(stationary, 10)}.")
        return sentences

    def _conclusion(self) -> list[str]:
        found = f"{self._discoveries()} (*)" if self.n_discoveries else "no discovery"
        return [
            f"Conclusion: {found} among {self._tried()}, at a false discovery rate of "
            f"{wording.percent(self.signif)} (Benjamini and Hochberg's adjustment).",
            *self._on_marks(),
        ]

    def _closing(self) -> list[str]:
        return [
            self._rules(),
            "A screen is in-sample: it picks the spreads that happened to revert best, so their "
            "half-lives are too short. Confirm them on later data. The p-values are those of "
            "Gaussian random walks; a lasting change of volatility can make them far too small "
            "(docs/screen.md).",
        ]

    def __repr__(self) -> str:
        return f"<ScreenResults: {self._discoveries()} among {self._tried()}>"
