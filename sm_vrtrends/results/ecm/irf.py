"""Impulse responses: the result, and the method of an error-correction model that gives it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from textwrap import fill
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from ..._checks import choice, hint, integer, level, listing
from ..._options import option, translating
from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...inference.ecm.irf import SHOCKS, Irf, ReducedForm
from ...inference.ecm.record import Ecm
from ..common import wording
from ..common.base import Results, frozen
from ..common.canvas import column_titles, literal, panels, zero_line
from ..common.stacking import BOUNDS
from ..common.wording import Block
from ..johansen.description import model_facts
from . import summary as layout
from .summary import Source

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

MAX_PERIODS = 10_000
_ALPHA = 0.05
_LETTERS = 10  # of a label, to an inch of its panel
_MOST = 6  # series and shocks in the summary, and in the plot unless they are named


def _level(alpha: float) -> float:
    with translating(lambda name, value: ("alpha", value)):
        return level(alpha)


def _cell(value: float, size: float) -> str:
    """As many decimals as give four digits of ``size``."""
    if not 1e-5 <= size < 1e9:
        return wording.number(value)
    decimals = max(3 - int(np.floor(np.log10(size))), 0)
    return f"{round(value, decimals) + 0:.{decimals}f}"


def _places(wanted: Any, known: Sequence[Hashable], name: str) -> list[int]:
    """Where one label or a list of them is among ``known``."""
    if wanted is None:
        return list(range(min(len(known), _MOST)))
    many = pd.api.types.is_list_like(wanted) and not (isinstance(wanted, tuple) and wanted in known)
    labels = list(wanted) if many else [wanted]
    for label in labels or [wanted]:
        if not labels or label not in known:
            raise ValueError(
                f"{option(name)} must name some of {listing([repr(x) for x in known])}; got "
                f"{label!r}.{hint(label, known)}"
            )
    return [known.index(label) for label in labels]


@stored
@dataclass(frozen=True, eq=False, repr=False)
class IrfResults(Results):
    """Impulse responses of the levels, variance shares and persistence profiles.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> irf = vrt.johansen(money, seasons=4).ecm(1).irf(8)
    >>> irf.fevd.sel(step=8, response="lrm").values.round(2)
    array([0.33, 0.02, 0.55, 0.09])
    """

    _record: Irf
    _source: Source

    @property
    def _sample(self) -> Sample:
        return self._source.analysis.sample

    @property
    def _series(self) -> list[Hashable]:
        return list(self._sample.labels.columns)

    @property
    def _shocks(self) -> list[Hashable]:
        return list(self._record.names or self._series)

    def _array(self, values: Array, name: str, first: int = 0, **axes: Any) -> "xr.DataArray":
        import xarray as xr

        axes = {"step": range(first, first + len(values)), **axes}
        coords = {dim: pd.Index(x, tupleize_cols=False).to_numpy() for dim, x in axes.items()}
        return xr.DataArray(frozen(values), coords, list(coords), name)

    def _by_shock(self, values: Array, name: str, first: int = 0, **more: Any) -> "xr.DataArray":
        return self._array(values, name, first, response=self._series, shock=self._shocks, **more)

    @cached_property
    def responses(self) -> "xr.DataArray":
        """The effects on the levels: ``step``, from 0, by ``response`` by ``shock``."""
        return self._by_shock(self._record.responses, "responses")

    @cached_property
    def fevd(self) -> "xr.DataArray":
        """Each shock's share of the forecast errors' variance, with ``step`` from 1.

        Those of generalised shocks are Pesaran and Shin's, and need not sum to 1. Unit shocks
        have none: that is a ``ValueError``.
        """
        return self._by_shock(self._record.fevd, "fevd", 1)

    @cached_property
    def persistence(self) -> "xr.DataArray":
        """How much of a system-wide shock is left in each relation: ``step`` by ``vector``.

        It is ``b' Phi_h Omega Phi_h' b / b' Omega b``, which starts at 1 and tends to 0.
        For structural shocks, ``Omega`` is ``B B'``.
        """
        vectors = range(1, self._record.ecm.rank + 1)
        return self._array(self._record.persistence, "persistence", vector=vectors)

    def conf_int(self, alpha: float = _ALPHA) -> "xr.DataArray":
        """Pointwise bands for :attr:`responses`, from a bias-corrected wild bootstrap.

        It keeps the rank and the restrictions, has the model's ``n_boot`` and ``rng``, and runs on
        first use. The estimates are not corrected, so a band need not be centred on them.
        Where volatility clusters, the bands for the size of a shock are too narrow.

        Parameters
        ----------
        alpha : float, default 0.05
            The level is ``1 - alpha``. It needs ``2 / alpha - 1`` draws.

        Returns
        -------
        xarray.DataArray
            Shaped as :attr:`responses`, with a last dimension ``bound``: lower and upper.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> vrt.johansen(money, seasons=4).ecm(1).irf(8).conf_int(0.1).dims
        ('step', 'response', 'shock', 'bound')
        """
        bands = self._by_shock(self._record.conf_int(_level(alpha)), "conf_int", bound=BOUNDS)
        return bands.assign_attrs(alpha=float(alpha))

    def plot(
        self,
        *,
        response: Any = None,
        shock: Any = None,
        alpha: float | None = _ALPHA,
        ax: Any = None,
        fig: Any = None,
    ) -> "Figure":
        """The responses with their bands: a row for each series, a column for each shock.

        Parameters
        ----------
        response, shock : label or list of labels, optional
            Those to draw; by default the first six.
        alpha : float or None, default 0.05
            The bands have the level ``1 - alpha``. None, or ``n_boot=None``, leaves them out.
        ax : Axes or array of Axes, optional
            One for each panel; with fewer, the first panels are drawn.
        fig : Figure, optional
            The figure in which to make the axes.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> len(vrt.johansen(money, seasons=4).ecm(1).irf().plot(shock="ibo").axes)
        4
        """
        record, bands, captions = self._record, None, [f"Shocks: {self._record.description}"]
        rows = _places(response, self._series, "response")
        columns = _places(shock, self._shocks, "shock")
        if alpha is not None and _level(alpha) and record.has_bands:
            bands = record.conf_int(alpha)
            captions.append(f"Shaded: {wording.percent(1 - alpha)} pointwise bootstrap bands")
        if len(self._series) > _MOST and (response is None or shock is None):
            captions.append(f"{len(rows)} x {len(columns)} of {len(self._series) ** 2:,} responses")
        size = max(2.3, 4.6 / len(columns)), max(1.7, 3.0 / len(rows))
        own = ax is None and fig is None
        fig, axes = panels(ax, fig, len(rows) * len(columns), len(columns), size)
        series, steps = column_titles(self._sample.labels), np.arange(record.periods + 1)
        shocks = list(map(literal, record.names)) if record.names else series
        for at, axis in enumerate(axes):
            row, column = divmod(at, len(columns))
            i, j = rows[row], columns[column]
            if column and ax is None and record.kind != "unit":  # unit shocks' sizes do not compare
                axis.sharey(axes[at - column])
                axis.tick_params(labelleft=False)
            axis.plot(steps, record.responses[:, i, j], color="C0", lw=1.4)
            if bands is not None:
                axis.fill_between(steps, *bands[:, i, j].T, color="C0", alpha=0.2, lw=0)
            zero_line(axis)
            axis.autoscale()
            axis.margins(x=0)
            axis.locator_params(axis="x", integer=True, nbins=5, steps=[1, 2, 4, 5, 10])
            axis.tick_params(labelsize="small")
            axis.spines[["top", "right"]].set_visible(False)
            if not row or ax is not None:
                axis.set_title(
                    fill(f"Shock: {shocks[j]}", int(_LETTERS * size[0])), fontsize="medium"
                )
            if not column or ax is not None:
                axis.set_ylabel(fill(series[i], int(_LETTERS * size[1])))
            if row == len(rows) - 1:
                axis.set_xlabel("Periods after the shock", fontsize="small")
        if own:
            fig.supxlabel("\n".join(captions), fontsize="small")
            fig.align_ylabels()
        return fig

    def to_frame(self) -> pd.DataFrame:
        """By step, response and shock: ``estimate``, any 95% band, and any ``fevd``."""
        record = self._record
        columns = {"estimate": record.responses}
        if record.has_bands:
            columns |= dict(zip(BOUNDS, np.moveaxis(record.conf_int(_ALPHA), -1, 0), strict=True))
        if record.kind != "unit":
            columns["fevd"] = np.insert(record.fevd, 0, np.nan, axis=0)
        axes = range(record.periods + 1), self._series, self._shocks
        found = [pd.Index(axis, tupleize_cols=False).factorize() for axis in axes]
        codes = np.meshgrid(*(places for places, _ in found), indexing="ij")
        levels, names = [distinct for _, distinct in found], ["step", "response", "shock"]
        index = pd.MultiIndex(levels, [code.ravel() for code in codes], names=names)
        return pd.DataFrame({key: values.ravel() for key, values in columns.items()}, index)

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        record, ecm = self._record, self._record.ecm
        arrays = [self.responses]
        if record.kind != "unit":
            arrays.append(self.fevd.reindex(step=self.responses.step))
        if ecm.rank:
            arrays.append(self.persistence)
        if record.has_bands:
            arrays.append(self.conf_int())
        attrs = wording.sample_attributes(self._source.analysis)
        del attrs["det_order"]
        return xr.Dataset({array.name: array for array in arrays}, attrs=attrs).assign_attrs(
            deterministic=ecm.model.case,
            k_ar_diff=ecm.model.lags,
            rank=ecm.rank,
            shocks=record.kind,
            n_boot=ecm.n_boot,
            seed=ecm.seed if ecm.n_boot else None,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        record, ecm, last = self._record, self._record.ecm, self._record.periods
        restricted = ecm.beta_rule is not None or ecm.alpha_rule is not None
        facts = [
            ("Lags:", self._source.lags),
            (
                "Rank:",
                f"{ecm.rank}, under the model's restrictions" if restricted else f"{ecm.rank}",
            ),
            ("Shocks:", record.description),
        ]
        marks, sizes = np.full(record.responses.shape, ""), abs(record.responses).max(axis=(0, 2))
        if record.has_bands:
            facts.append(("Bootstrap:", f"{ecm.n_boot:,} draws, bias-corrected, rng={ecm.seed}"))
            lower, upper = np.moveaxis(record.conf_int(_ALPHA), -1, 0)
            rounding = 1e-10 * sizes[:, None]
            marks = np.where((lower > rounding) | (upper < -rounding), "*", " ")
        series = layout.names(ecm)[: min(len(self._series), _MOST)]
        shocks = [str(name) for name in record.names or series][:_MOST]
        steps = sorted({0, 1, min(4, last), last})
        header = ["", *(f"Step {step}" for step in steps)]
        blocks = [model_facts("Impulse responses", self._source.analysis, ecm.model, *facts)]
        for j, shock in enumerate(shocks):
            rows = [
                [
                    name,
                    *(_cell(record.responses[h, i, j], sizes[i]) + marks[h, i, j] for h in steps),
                ]
                for i, name in enumerate(series)
            ]
            blocks.append(Block(f"Responses to shock {j + 1}: {shock}", header, rows, 1))
        if record.kind != "unit":
            rows = [
                [name, *(f"{share:.3f}" for share in shares[:_MOST])]
                for name, shares in zip(series, record.fevd[-1], strict=False)
            ]
            title = f"The shocks' shares of the forecast variance at step {last}"
            numbered = [f"Shock {j + 1}" for j in range(len(shocks))]
            blocks.append(Block(title, ["", *numbered], rows, 1))
        if ecm.rank:
            rows = [
                [f"Vector {j + 1}", *(_cell(left, 1) for left in profile[steps])]
                for j, profile in enumerate(record.persistence.T[:_MOST])
            ]
            blocks.append(Block("Persistence profiles of the relations", header, rows, 1))
        return blocks

    def _conclusion(self) -> list[str]:
        if not self._record.has_bands:
            return [f"There are no bands. They need a bootstrap, such as {option('n_boot', 499)}."]
        return ["A star marks a response whose 95% band excludes zero. The rank is taken as known."]

    def _notes(self) -> list[str]:
        notes = self._record.all_notes()
        if len(self._series) > _MOST:
            notes.append(f"The tables show the first {_MOST} of {len(self._series):,} series.")
        return notes + layout.notes(self._record.ecm, (), self._source, None, None)

    def __repr__(self) -> str:
        record = self._record
        return f"<IrfResults: {record.kind}, {len(record.impact)} series, periods={record.periods}>"


class Responses:
    """The impulse responses of an error-correction model."""

    _record: Ecm
    _source: Source

    def irf(
        self, periods: int = 20, *, shocks: Literal["cholesky", "generalized", "unit"] = "cholesky"
    ) -> IrfResults:
        """Trace a shock to each series through the model, under its restrictions.

        Parameters
        ----------
        periods : int, default 20
            The last step.
        shocks : {"cholesky", "generalized", "unit"}, default "cholesky"
            Cholesky shocks are uncorrelated, and each moves only its own and later series on
            impact. A generalised shock is the Cholesky shock with its series first, so the order
            does not matter. Both are of one standard deviation, by :attr:`sigma_u`. A unit shock
            adds 1 to one equation's error.

        Returns
        -------
        IrfResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> irf = vrt.johansen(money, seasons=4).ecm(1).irf(8)
        >>> irf.responses.sel(step=[1, 4, 8], response="lrm", shock="ibo").values.round(4)
        array([-0.0077, -0.0314, -0.0389])
        """
        periods = integer(periods, "periods", 1, MAX_PERIODS)
        rule, ecm = ReducedForm(choice(shocks, "shocks", SHOCKS)), self._record
        record = Irf(ecm, periods, np.array(rule(None, ecm.omega)), rule, SHOCKS[shocks])
        return IrfResults(record, self._source)
