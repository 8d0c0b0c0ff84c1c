"""What relations and the loadings' bands look like: summaries, datasets, pickles and plots."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from benchmarks.relations import fit
from samples import factors, field, monthly

from sm_vrtrends.exceptions import ShortSampleWarning, collected

KINDS = {
    "dated": lambda: fit(monthly().to_period(), 2, 1, seasons=12),
    "no terms": lambda: fit(factors(80, 3, 0), 0, -1),
    "rank 0": lambda: fit(factors(80, 2, 2), 2),
    "wide curves": lambda: fit(factors(60, 90, 1), 1, basis="legendre", grid=np.arange(90) / 3),
    "field": lambda: fit(field().rename(lat="bound", lon="params"), 2, missing="drop-columns"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_view_of_every_kind_of_fit(kind, tmp_path):
    res = KINDS[kind]()
    rel = res.relations()
    with collected() as log:
        assert rel.rank == res.rank == rel.to_frame().index.get_level_values(0).nunique()
        assert rel.conf_int().shape == (*res.loadings.shape[:-1], res.rank, 2)
        assert res.loadings_conf_int().shape == (*res.loadings.shape, 2)
    short = kind in ("wide curves", "field")
    assert [category for _, category in log] == [ShortSampleWarning] * 3 * short
    assert str(pickle.loads(pickle.dumps(rel)).summary()) == str(rel.summary())
    assert rel.summary().as_latex().count(r"\begin{tabular}") == rel._repr_html_().count("<table")
    rel.dataset.to_netcdf(tmp_path / "relations.nc")
    stored = xr.load_dataset(tmp_path / "relations.nc")
    assert stored.attrs["rank"] == res.rank
    for name in ("params", "bse", "zscore", "half_life") if res.rank else ():
        np.testing.assert_array_equal(
            stored[name + "_" * (name in stored.dims)], getattr(rel, name)
        )
    assert len(rel.plot(vectors=1).axes) == 1


def test_the_summary_states_equations_and_choices():
    y = monthly(neqs=2, n_trends=1)
    rel = fit(y.assign(a=y.a + 0.5 * np.arange(240)), 1, 1).relations("a", leads=1)
    text = " ".join(str(rel.summary(alpha=0.1)).split())
    slope, (const, trend) = float(rel.params[1, 0]), rel.det_coef_coint.values[:, 0]
    equation = f"a {slope:+.4g} b {const:+.4g} {trend:+.4g} t = spread"
    assert equation.replace("+", "+ ").replace("-", "- ") in text
    for words in (
        "a (given)",
        "1 lead (given)",
        "lags (BIC)",
        "half-lives in months",
        "[0.05 0.95]",
    ):
        assert words in text


def test_rank_zero_says_so():
    rel = KINDS["rank 0"]().relations()
    assert "the cointegration rank is 0" in str(rel.summary())
    assert repr(rel) == "<RelationsResults: none, since the rank is 0>"
    assert rel.resid.shape == (80, 0)


def test_the_plot_draws_the_spreads_and_their_bands():
    rel = fit(monthly(), 2).relations()
    for axis, spread in zip(rel.plot().axes, rel.resid.values.T, strict=True):
        np.testing.assert_allclose(axis.lines[-1].get_ydata(), spread)
        corners = (
            axis.patches[1].get_patch_transform().transform(axis.patches[1].get_path().vertices)
        )
        assert corners[:, 1].max() == pytest.approx(2 * spread.std())


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ShortSampleWarning")
def test_loadings_are_shaded_on_request():
    curves, bars, maps = KINDS["wide curves"](), KINDS["dated"](), KINDS["field"]()
    assert not curves.plot_loadings().axes[0].collections
    (band,) = curves.plot_loadings(alpha=0.1).axes[0].collections
    assert band.get_paths()[0].vertices[:, 1].max() == curves.loadings_conf_int(0.1).max()
    (lines,) = bars.plot_loadings(alpha=0.05).axes[1].collections
    np.testing.assert_array_equal(
        np.array(lines.get_segments())[..., 0], bars.loadings_conf_int()[:, 1]
    )
    bounds = maps.loadings_conf_int(1e-6).values[:, :, 1]
    (crosses,) = maps.plot_loadings(alpha=1e-6).axes[1].lines
    rows, columns = np.nonzero(bounds.prod(axis=-1) <= 0)
    np.testing.assert_allclose(crosses.get_xydata(), np.c_[20 * columns, 20 * rows - 50])
    assert len(rows) > 0


def test_the_summary_counts_time_in_the_steps_between_the_rows():
    y = monthly(neqs=2, n_trends=1)
    rel = fit(y[::3].reindex(y.index), 1, 1, missing="drop").relations()
    text = " ".join(str(rel.summary()).split())
    assert "t counts quarters" in text
    assert rel.half_life.period == "quarter"
    spaced = y.set_axis(pd.date_range("2000", periods=len(y), freq="2B"))
    assert fit(spaced, 1, 1).relations().half_life.period == "observation"
