"""The part of an error-correction model's result that describes the long run."""

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import level
from ..._notes import detail, doubt
from ..._typing import Array
from ...data.intake.labels import Labels, plain
from ...exceptions import ScaleWarning, warn
from ...inference.ecm import long_run
from ...inference.ecm.long_run import Shares, Undefined
from ...inference.ecm.record import Ecm
from ..common import wording
from ..common.wording import Block
from .plots import plot_parts

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_SHARES = ("component_share", "information_lower", "information_upper")
_SIGNIF = 0.05
_LEFT_OUT = "The summary has shares in the trend only for one price; see price_discovery()."
_WIDEST = 8  # series whose impact matrix the summary prints


def _without_rounding(impact: Array, omega: Array) -> Array:
    """The impacts, with 0 for those that a restriction makes 0 but for rounding, in any units."""
    sd = np.sqrt(np.diag(omega))
    size = np.abs(impact) * sd / sd[:, None]
    return np.where(size > 1e-12 * size.max(), impact, 0.0)


class LongRun:
    """The impact matrix, the permanent and transitory parts, and the shares of a single trend."""

    _record: Ecm

    @property
    def _data_labels(self) -> Labels:
        return self._record.model.sample.labels

    def _square(self, matrix: Array, dim: str, name: str) -> "xr.DataArray":
        array = self._data_labels.over_columns(matrix, dim, name)
        return array.assign_coords({array.dims[-1]: self._data_labels.columns.to_numpy()})

    @cached_property
    def long_run_impact(self) -> "xr.DataArray":
        """The lasting effect on each series of a unit shock to each: series by ``shock``.

        ``C = beta_perp (alpha_perp' Gamma beta_perp)^-1 alpha_perp'``, with ``Gamma`` the
        identity less the lagged differences' matrices. It is the limit of ``VECM``'s impulse
        responses. A ``ValueError`` says where the inverse does not exist.
        """
        return self._square(long_run.impact(self._record), "shock", "long_run_impact")

    @cached_property
    def permanent_weights(self) -> "xr.DataArray":
        """Gonzalo and Granger's ``P = beta_perp (alpha_perp' beta_perp)^-1 alpha_perp'``.

        Each row holds the weights of every ``source`` series in one series' permanent part.
        """
        return self._square(long_run.projection(self._record), "source", "permanent_weights")

    @cached_property
    def _parts(self) -> tuple[Array, Array]:
        return long_run.parts(self._record)

    @cached_property
    def permanent(self) -> "xr.DataArray":
        """The data less :attr:`transitory`: ``P x_t`` and all that is deterministic."""
        return self._data_labels.like_data(self._parts[0], "permanent")

    @cached_property
    def transitory(self) -> "xr.DataArray":
        """Gonzalo and Granger's stationary part, around zero, on all the data's dates.

        It is ``alpha (beta' alpha)^-1 z_t``, where ``z_t`` are the relations with their
        restricted terms, less their least-squares fit on the free terms: mean, trend, seasons
        and ``exog``. In an outlier's rows it is the data less an interpolated permanent part.
        A ``ValueError`` says where ``beta' alpha`` is singular.
        """
        return self._data_labels.like_data(self._parts[1], "transitory")

    @cached_property
    def _shares(self) -> Shares:
        return long_run.shares(self._record)

    def _shares_table(self, signif: float) -> dict[str, Array]:
        table = dict(zip(_SHARES, self._shares.estimates, strict=True))
        for name, lower, upper in zip(_SHARES, *self._shares.conf_int(signif), strict=True):
            table |= {f"{name}_ci_lower": lower, f"{name}_ci_upper": upper}
        return table

    def price_discovery(self, *, signif: float = _SIGNIF) -> pd.DataFrame:
        """Each series' share in a single common trend, with bootstrap intervals.

        The component shares are ``alpha_perp`` scaled to sum to 1, and can be negative.
        Hasbrouck's information shares divide the variance of the trend's shocks, and depend on
        the order of the series; their bounds are exact over all orderings. Both suppose prices
        of one asset in one unit. A ``ScaleWarning`` says where the series are not.

        Parameters
        ----------
        signif : float, default 0.05
            The percentile intervals have the level ``1 - signif``. That of ``information_lower``
            starts at 0 where the component share's holds 0, and that of ``information_upper``
            ends at 1 where those of all other series do, by Bonferroni's bound.

        Returns
        -------
        DataFrame
            By series: ``component_share``, ``information_lower`` and ``information_upper``, and
            for each the ends ``..._ci_lower`` and ``..._ci_upper``, NaN with ``n_boot=None``.

        Examples
        --------
        >>> import numpy as np
        >>> import sm_vrtrends as vrt
        >>> shocks = np.random.default_rng(0).standard_normal((1000, 3))
        >>> prices = shocks[:, :1].cumsum(axis=0) + shocks[:, 1:] * [0.3, 1.0]
        >>> shares = vrt.johansen(prices).ecm(1).price_discovery()
        >>> int(shares["component_share"].idxmax())
        0
        """
        table = self._shares_table(level(signif))
        if note := long_run.not_one_price(self._record):
            warn(str(note), ScaleWarning)
        return pd.DataFrame(table, self._data_labels.columns)

    def plot(self, *, ax: Any = None, fig: Any = None) -> "Figure":
        """Each series with its permanent part, and beside it the transitory part.

        Parameters
        ----------
        ax : Axes or array of Axes, optional
            Two for each series; with fewer, the first panels are drawn.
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
        >>> len(vrt.johansen(money, seasons=4).ecm(1).plot().axes)
        8
        """
        return plot_parts(self._record.model.sample, *self._parts, ax, fig)

    @property
    def _has_shares(self) -> bool:
        """Whether one trend is shared by several series."""
        return 0 < self._record.rank == len(self._record.alpha) - 1

    def _shares_block(self, names: list[str]) -> Block:
        cells = [[f"{round(x, 3) + 0:.3f}" for x in row] for row in self._shares.estimates.T]
        intervals = self._shares.conf_int(_SIGNIF).T
        title, rows = "Shares in the common trend", []
        for name, row, ends in zip(names, cells, intervals.round(3) + 0, strict=True):
            rows.append([name, *row])
            if not np.isnan(ends).any():
                rows.append(["", *(f"[{lower:.3f}, {upper:.3f}]" for lower, upper in ends)])
        if len(rows) > len(names):
            title += f", with {wording.percent(1 - _SIGNIF)} bootstrap intervals"
        return Block(title, ["", "Component", "Least information", "Most information"], rows, 1)

    def _long_run_blocks(self) -> list[Block]:
        record, blocks = self._record, []
        names = [str(plain(label)) for label in self._data_labels.columns]
        if record.rank < len(names) <= _WIDEST:
            with suppress(Undefined):
                matrix = _without_rounding(long_run.impact(record), record.omega)
                rows = [[n, *map(wording.number, x)] for n, x in zip(names, matrix, strict=True)]
                title = "Long-run impact on each series of a unit shock to each column's"
                blocks.append(Block(title, ["", *names], rows, 1))
        if self._has_shares and not long_run.not_one_price(record):
            with suppress(Undefined):
                blocks.append(self._shares_block(names))
        return blocks

    def _long_run_notes(self) -> list[str]:
        record = self._record
        notes = long_run.parts_notes(record)
        for matrix, kind in ((long_run.impact, doubt), (long_run.projection, detail)):
            try:
                matrix(record)
            except Undefined as error:
                notes.append(kind(str(error)))
        if self._has_shares:
            try:
                found = long_run.shares_notes(record, self._shares)
            except Undefined as error:
                found = [str(error)]
            if long_run.not_one_price(record):
                found = [detail(note) for note in (_LEFT_OUT, *found)]
            notes += found
        return notes

    def _long_run_arrays(self) -> "dict[str, xr.DataArray]":
        arrays = {}
        for name in ("long_run_impact", "permanent_weights", "permanent", "transitory"):
            with suppress(Undefined):
                arrays[name] = getattr(self, name)
        with suppress(Undefined):
            for name, values in self._shares_table(_SIGNIF).items():
                column = self._data_labels.over_columns(values[:, None], "trend", name)
                arrays[name] = column.isel({column.dims[-1]: 0}, drop=True)
        return arrays
