"""The Nelson-Siegel factors, as a subspace to test."""

from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._options import advice
from ...exceptions import MaturityWarning, warn
from ..intake.grid import LONGEST_YEARS, positions_from_labels

if TYPE_CHECKING:
    import xarray as xr

_SHAPE = 1.37


def nelson_siegel(maturities: Any, shape: float = _SHAPE) -> "xr.DataArray":
    """The level, slope and curvature factors of Nelson and Siegel (1987).

    With ``x = maturity / shape`` they are ``1``, ``(1 - exp(-x)) / x`` and
    ``(1 - exp(-x)) / x - exp(-x)``. At maturity 0 they take their limits, 1, 1 and 0.

    Parameters
    ----------
    maturities : array_like
        Numbers, or labels such as ``"3 Mo"`` and ``"10 Yr"``, which are read in years.
    shape : float, default 1.37
        In the unit of the maturities. The default is the paper's, for years.

    Returns
    -------
    xarray.DataArray
        With the dimensions ``maturity`` and ``factor``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> vrt.nelson_siegel([0, 1, 10]).values.round(3)
    array([[1.   , 1.   , 0.   ],
           [1.   , 0.71 , 0.228],
           [1.   , 0.137, 0.136]])
    """
    import xarray as xr

    if not isinstance(shape, Real) or not 0 < float(shape) < np.inf:
        raise ValueError(f"shape must be a positive number; got {shape!r}.")
    labels = np.atleast_1d(np.asarray(maturities))
    if labels.ndim != 1 or not len(labels):
        raise ValueError(f"maturities must be a list of maturities; got the shape {labels.shape}.")
    years = positions_from_labels(pd.Index(labels))
    valid = np.isfinite(years) & (years >= 0)
    if not valid.all():
        raise ValueError(f"maturities must be finite and not negative; got {years[~valid][0]:g}.")
    if shape == _SHAPE and years.max() > LONGEST_YEARS:
        warn(
            f"The longest maturity is {years.max():g}, but the default shape is for years. Give "
            f"the maturities in years; or for months, pass "
            + advice(f"shape={12 * _SHAPE:g}.", f"nelson-siegel:{12 * _SHAPE:g} to --subspace."),
            MaturityWarning,
        )
    x = years / shape
    slope = np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x > 0)
    return xr.DataArray(
        np.column_stack([np.ones_like(x), slope, slope - np.exp(-x)]),
        coords={"maturity": labels, "factor": ["level", "slope", "curvature"]},
        dims=("maturity", "factor"),
        name="nelson_siegel",
    )
