"""Intervals for the loadings."""

import tracemalloc

import numpy as np
import pytest
from benchmarks.relations import fit
from samples import factors

from sm_vrtrends.exceptions import ShortSampleWarning

close = np.testing.assert_allclose


def test_equals_archs_dynamic_ols_on_the_trends():
    from arch.unitroot.cointegration import DynamicOLS

    y = factors(200, 5) * [1, 10, 100, 1, 1]
    res = fit(y, 2, 1, standardize=True, weights=[1, 2, 3, 4, 5])
    bounds = res.loadings_conf_int(leads=2, lags=3, bandwidth=4).values
    for column, (lower, upper) in enumerate(bounds.swapaxes(1, 2)):
        model = DynamicOLS(y[:, column], res.trends.values, "ct", leads=2, lags=3)
        theirs = model.fit(bandwidth=3, df_adjust=True)
        close((lower + upper) / 2, theirs.params.iloc[:2], rtol=1e-7)
        close((upper - lower) / 2, 1.959964 * theirs.std_errors.iloc[:2], rtol=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weights": np.arange(1, 21), "standardize": True},
        {"grid": np.arange(20) ** 2, "basis": "legendre", "n_basis": 6},
    ],
)
def test_the_centre_has_the_stated_normalisation(options):
    res = fit(factors(200, 20), 2, **options)
    centre = res.loadings_conf_int().mean("bound").values.T
    close(res.transform(centre) - res.transform(0 * centre), np.eye(2), atol=1e-9)


def test_with_a_basis_the_bands_are_those_of_the_projected_curves():
    y, grid = factors(200, 20), np.linspace(0, 1, 20)
    centre = fit(y, 2, grid=grid, basis="legendre", n_basis=4).loadings_conf_int().mean("bound")
    close(np.diff(centre, 4, axis=0), 0, atol=1e-10)


def test_no_square_matrix_is_built():
    res = fit(factors(40, 12_000, 1), 1)
    tracemalloc.start()
    with pytest.warns(ShortSampleWarning, match="12,000 of 12,000"):
        bounds = res.loadings_conf_int()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (bounds.diff("bound") > 0).all()
    assert peak < 12_000**2 * 8 / 10
    with pytest.raises(ValueError, match=r"at most 10,000. loadings_conf_int"):
        res.relations()


def test_alpha_is_checked():
    with pytest.raises(ValueError, match=r"alpha must be a number between 0 and 1.*got 95"):
        fit(factors(), 2).loadings_conf_int(95)
