"""Tables built on access equal those built whole."""

import pickle

import numpy as np
import pytest
import xarray as xr

import sm_vrtrends as vrt
from sm_vrtrends.inference.relations.dynamic_regression import interval
from sm_vrtrends.results.relations.lazy_vectors import lazy_vectors


@pytest.mark.parametrize("shape", [(6,), (2, 3)])
def test_every_selection_equals_the_whole(shape):
    y = vrt.simulation.cointegrated_var(300, 2, rng=0).data[:, :6].copy()
    y[:, 1] = np.nan
    data = xr.DataArray(y.reshape(300, *shape), dims=("time", "a", "b")[: 1 + len(shape)])
    rel = vrt.CommonTrends(data if len(shape) > 1 else np.delete(y, 1, 1)).fit().relations()
    record = rel._record
    params, bse = -record.regression.slopes, record.regression.bse
    for free, whole in (params, rel.params), (interval(params, bse, 0.05), rel.conf_int()):
        for key in 1, -1, slice(None, None, -2), [1, 0], slice(0, 0):
            for dims in whole.dims[:1], ["vector"], whole.dims:
                lazy, where = lazy_vectors(record, free, whole.name, 1.0), dict.fromkeys(dims, key)
                xr.testing.assert_identical(lazy.isel(where), whole.isel(where))
        lazy = lazy_vectors(record, free, whole.name, 1.0)
        changed = lazy.copy()
        changed[0] = 7.0
        assert (changed[0] == 7).all()
        xr.testing.assert_identical(pickle.loads(pickle.dumps(lazy)), whole)
