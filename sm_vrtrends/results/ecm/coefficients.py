"""The part of an error-correction model's result that describes the short run."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._typing import Array
from ...data.intake.labels import plain
from ...inference.ecm.record import Ecm
from ..common.base import frozen
from ..common.stacking import stacked

if TYPE_CHECKING:
    import xarray as xr


class Coefficients:
    """The lagged differences' and the free terms' coefficients, the fitted values and the roots."""

    _record: Ecm

    def _by_regressor(
        self, values: Array, dim: str, keys: Sequence[str], name: str
    ) -> "xr.DataArray":
        labels = self._record.model.sample.labels

        def label(column: Array) -> "xr.DataArray":
            array = labels.over_columns(column[:, None], "vector", name)
            return array.isel({array.dims[-1]: 0}, drop=True)

        return stacked(label, frozen(values), dim, keys, labels)

    def _by_lag(self, values: Array, name: str) -> "xr.DataArray":
        model = self._record.model
        series = [plain(label) for label in model.sample.labels.columns]
        keys = [f"L{lag + 1}.{each}" for lag in range(model.lags) for each in series]
        return self._by_regressor(values[:, : len(keys)], "lagged", keys, name)

    def _by_free_term(self, values: Array, name: str) -> "xr.DataArray":
        record = self._record
        own = values[:, record.gamma.shape[1] :]
        return self._by_regressor(own, "free_term", record.model.free_names, name)

    def _on_dates(self, values: Array, name: str) -> "xr.DataArray":
        """Label a row for each date after the first ``lags + 1``, and keep those that count."""
        model = self._record.model
        labels, whole = model.sample.labels, np.pad(values, ((model.lags + 1, 0), (0, 0)))
        rows = model.equations.rows if model.n_unused else slice(model.lags + 1, None)
        return labels.like_data(whole, name).isel({labels.time_dim: rows})

    @property
    def gamma(self) -> Array:
        """The lagged differences' matrices, side by side."""
        return frozen(self._record.gamma)

    @property
    def stderr_gamma(self) -> "xr.DataArray":
        """Their standard errors: series by ``lagged`` difference, such as ``"L1.gdp"``.

        They allow for restrictions on alpha, and divide by the number of equations.
        """
        return self._by_lag(self._record.short_run[1], "stderr_gamma")

    @property
    def det_coef(self) -> "xr.DataArray":
        """The coefficients of the terms outside the relations: series by ``free_term``.

        The seasons are centred. ``"D.x"`` and ``"L1.D.x"`` are the differences of a break or
        regressor ``x`` in the levels. Lagged seasons and ``"L1.gap1"`` make up for absent
        periods. A term that the others span has NaN.
        """
        return self._by_free_term(self._record.short_run[0], "det_coef")

    @property
    def stderr_det_coef(self) -> "xr.DataArray":
        """Their standard errors, which take beta as known, as ``VECMResults``' do.

        Those of a constant and a trend are then too small to test them by.
        """
        return self._by_free_term(self._record.short_run[1], "stderr_det_coef")

    @property
    def resid(self) -> "xr.DataArray":
        """The residuals, on the data's dates after the first ``k_ar_diff + 1``.

        Dates whose equation an outlier or a break sets aside have none, and are left out.
        """
        return self._on_dates(self._record.residuals, "resid")

    @property
    def fittedvalues(self) -> "xr.DataArray":
        """The levels less :attr:`resid`, on its dates."""
        model = self._record.model
        levels = model.levels[model.lags + 1 :] + model.origin
        return self._on_dates(levels - self._record.residuals, "fittedvalues")

    @property
    def roots(self) -> Array:
        """The complex eigenvalues of the levels' companion matrix, largest modulus first.

        One for each trend is 1; in an I(1) model the rest are inside the unit circle.
        statsmodels' ``VARResults.roots`` are their reciprocals.
        """
        roots = self._record.roots.view()
        roots.flags.writeable = False
        return roots

    def _coefficient_arrays(self) -> "dict[str, xr.DataArray]":
        labels, roots = self._record.model.sample.labels, self.roots
        names = "resid", "fittedvalues", "stderr_gamma", "det_coef", "stderr_det_coef"
        arrays = {name: getattr(self, name) for name in names}
        arrays["gamma"] = self._by_lag(self.gamma, "gamma")
        # netCDF has no complex numbers.
        for name, part in (("roots_real", roots.real), ("roots_imag", roots.imag)):
            arrays[name] = labels.numbered_from_one(part, "root", name)
        return {name: array for name, array in arrays.items() if array.size}
