"""Small data sets with a known number of trends."""

import numpy as np
import pandas as pd


def factors(nobs=300, neqs=6, n_trends=2, seed=0, noise=1):
    """Random walks with random loadings, plus white noise."""
    rng = np.random.default_rng(seed)
    walks = rng.standard_normal((nobs, n_trends)).cumsum(axis=0)
    return walks @ rng.standard_normal((n_trends, neqs)) + noise * rng.standard_normal((nobs, neqs))


def monthly(nobs=240, neqs=4, n_trends=2, seed=0):
    index = pd.date_range("1990-01-01", periods=nobs, freq="MS", name="date")
    return pd.DataFrame(factors(nobs, neqs, n_trends, seed), index, list("abcdefghijklm"[:neqs]))


def field(nobs=120, lat=6, lon=8, n_trends=2, seed=0):
    """A time x lat x lon DataArray with a block of land."""
    import xarray as xr

    values = factors(nobs, lat * lon, n_trends, seed).reshape(nobs, lat, lon)
    values[:, :2, :3] = np.nan
    coords = {
        "time": pd.date_range("2000-01-01", periods=nobs, freq="MS"),
        "lat": np.linspace(-50, 50, lat),
        "lon": np.linspace(0, 140, lon),
    }
    return xr.DataArray(values, coords, ("time", "lat", "lon"))
