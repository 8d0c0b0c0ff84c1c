"""Backtests against fits of the user's own truncated data, and against altered futures."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import sm_vrtrends as vrt
from sm_vrtrends.core import blocks
from sm_vrtrends.data.sample import Sample

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")

DATES = pd.date_range("2000-01-01", periods=80, freq="QS")
BREAKS = pd.DataFrame({"wave": np.sin(np.arange(80)), "late": 1.0 * (np.arange(80) >= 20)}, DATES)
CASES = {
    "plain": {},
    "seasons": {"det_order": 1, "seasons": 4},
    "standardized": {"standardize": True},
    "basis": {"standardize": True, "grid": np.arange(6.0), "basis": "legendre", "n_basis": 4},
    "exog": {"det_order": 1, "exog": BREAKS * [1e6, 1]},
    "redundant exog": {"exog": BREAKS.assign(const=1.0)},
}


def panel(seed=0):
    rng = np.random.default_rng(seed)
    trends = rng.normal(size=(80, 2)).cumsum(axis=0)
    return pd.DataFrame(trends @ rng.normal(size=(2, 6)) + rng.normal(size=(80, 6)), DATES)


def fit(data, options):
    # Under exog, a test's law would be simulated anew for each window.
    own = {"method": "ipc"} if "exog" in options else {"signif": "auto"}
    return vrt.CommonTrends(data, **options).fit(**own)


def run(data, options, steps=3, **own):
    return fit(data, options).backtest(steps, **own)


def literal(data, options, lengths, steps, alpha):
    """The table of the forecasts, by fitting what a user had at each origin."""
    scores, scale = [], 1.0
    for nobs in lengths:
        dates = DATES[data.index[nobs - 1] < DATES][:steps]
        exog = options["exog"].loc[dates] if "exog" in options else None
        forecast = fit(data[:nobs], options).get_forecast(steps, exog=exog)
        if options.get("standardize") and not scores:
            scale = data[:nobs].diff().std().to_numpy()
        y, mean = data.reindex(dates).to_numpy(), forecast.predicted_mean.values
        if exog is not None:
            y = y + 0 * y.cumsum(axis=0)  # nothing is scored past a gap
        low, high = (forecast.conf_int(alpha).sel(bound=b).values for b in ("lower", "upper"))
        score = high - low + 2 / alpha * ((low - y) * (y < low) + (y - high) * (y > high))
        scores.append([((y - mean) / scale) ** 2, score / scale, (low <= y) * (y <= high) + 0 * y])
    return np.nanmean(scores, axis=(0, 3)).T ** [0.5, 1, 1]


@pytest.mark.parametrize("name", CASES)
def test_equals_fits_of_the_truncated_data_with_gaps(name):
    data = panel().drop(DATES[[10, 41, 78]])
    test = run(data, CASES[name], n_origins=3, min_nobs=39, alpha=0.2)
    table = test.to_frame()
    assert table["n_origins"].tolist() == [3, 1, 1 if "exog" in name else 3]
    expected = literal(data, CASES[name], test.window_nobs, 3, 0.2)
    assert_allclose(table[["rmse", "interval_score", "coverage"]], expected, rtol=1e-5)


@pytest.mark.parametrize("name", [*CASES, "holes"])
def test_later_rows_change_nothing(name):
    data, options = panel(), CASES.get(name, {"missing": "interpolate"})
    if name == "holes":
        data.iloc[38:52, 1] = np.nan  # from before the first possible origin
        data.iloc[54:62, 2] = np.nan  # from among its targets
    altered = data.copy()
    altered.iloc[56:] = altered.iloc[56:] * np.arange(2, 8) ** 3 + 50
    one, other = (run(frame, options, n_origins=2)._record for frame in (data, altered))
    assert one.lengths[0] == other.lengths[0] == (53 if name == "holes" else 40)
    assert_allclose(one.sums[:, :, 0], other.sums[:, :, 0], rtol=1e-6)
    assert not np.allclose(one.sums[:, :, 1], other.sums[:, :, 1])


@pytest.mark.parametrize("freq", ["MS", "B", None])
def test_the_record_of_filled_values_follows_sorting_trimming_and_dropped_columns(freq):
    data = panel().set_axis(pd.date_range("2000", periods=80, freq=freq) if freq else range(80))
    data = data.drop(data.index[[7, *range(30, 45)]])
    holes = np.random.default_rng(1).random(data.shape) < 0.2
    holes[[2, -1]], holes[:2, 3], holes[:, 0] = False, True, True
    given = data.mask(holes)[:: -1 if freq else 1]
    model = vrt.CommonTrends(given, missing="interpolate", weights=[1, 1, 0, 1, 1, 1])
    stored = pickle.loads(pickle.dumps(model.fit("ipc").backtest(1, n_origins=1)))
    found = stored._record.count.analysis.sample.filled
    assert_array_equal(found, np.argwhere(holes[2:, [1, 3, 4, 5]]))


def test_filled_values_alone_are_left_unscored():
    data = panel()
    data.iloc[70:, 0] = 1.0  # observed, though on a line
    data.iloc[[76, 78], 1] = np.nan
    test = run(data, {"missing": "interpolate"}, n_origins=1)
    assert test.window_nobs.tolist() == [76]
    errors = data[76:79] - fit(data[:76], {}).forecast(3).values
    assert_allclose(test.to_frame()["rmse"], (errors**2).mean(axis=1) ** 0.5)
    data.iloc[39:77, 2] = np.nan
    with pytest.raises(ValueError, match="Every window would end in a row with a filled value"):
        run(data, {"missing": "interpolate"})


def test_differences_of_filled_values_count_as_filled():
    data = panel().drop(DATES[20])
    data.loc[DATES[[19, 40, 41, 76]], 1] = np.nan
    test = fit(data, {"missing": "interpolate"}).i2_check().backtest(3, n_origins=1)
    changes = data.diff().drop(DATES[[0, 21]])
    assert_array_equal(test._record.count.analysis.sample.filled, np.argwhere(changes.isna()))
    assert changes.index[test.window_nobs[0] - 1] == DATES[75]
    assert any("errors are of first differences" in note for note in test.notes)


def test_an_interpolated_fit_stored_without_the_record_is_refused(monkeypatch):
    data = panel()
    data.iloc[50, 1] = np.nan
    result = fit(data, {"missing": "interpolate"})
    with monkeypatch.context() as patch:
        patch.delitem(Sample.__dataclass_fields__, "filled")
        old = pickle.dumps(result)
    with pytest.raises(ValueError, match="did not record which values it interpolated"):
        pickle.loads(old).backtest(3)


@pytest.mark.parametrize("before", [0.0, 1.0])
def test_a_later_break_is_left_out_of_earlier_windows(before):
    exog = np.where(np.arange(80) < 41, before, 1 - before)
    test, without = (
        run(panel(), options, n_origins=2) for options in ({"exog": exog}, {"exog": None})
    )
    assert_allclose(test._record.sums[:, :, 0], without._record.sums[:, :, 0])
    assert any(note.startswith("In 1 window, some of exog") for note in test.notes)


@pytest.mark.parametrize("det_order", [0, 1])
def test_the_walk(det_order):
    y = panel().to_numpy()
    table = run(y, {"det_order": det_order}, n_origins=1).to_frame()
    steps, h = np.diff(y[:77], axis=0), np.arange(1, 4)[:, None]
    errors = y[77:] - y[76] - det_order * h * steps.mean(axis=0)
    variance = steps.var(axis=0, ddof=1) * (1 + h / 76) if det_order else (steps**2).mean(axis=0)
    half = norm.ppf(0.975) * np.sqrt(h * variance)
    score = 2 * half + 40 * (abs(errors) - half).clip(0)
    assert_allclose(table["rmse_walk"], np.sqrt((errors**2).mean(axis=1)))
    assert_allclose(table["interval_score_walk"], score.mean(axis=1))
    assert_allclose(table["coverage_walk"], (abs(errors) <= half).mean(axis=1))


def test_standardized_errors_ignore_the_units_and_level_of_a_column_that_moves_late():
    data = panel()
    data.iloc[:45, 0] = 0.0
    other = data.copy()
    other[0] = 1000 * other[0] + 0.01
    one, two = (run(x, {"standardize": True}, n_origins=2).to_frame() for x in (data, other))
    assert_allclose(one, two, rtol=1e-5)


def test_the_count_is_made_by_the_fits_method():
    data, options = panel(), {"method": "ratio", "max_trends": 1}
    assert vrt.CommonTrends(data[:77]).fit().n_trends > 1
    test = vrt.CommonTrends(data).fit(**options).backtest(3, n_origins=2)
    assert_array_equal(test.n_trends, [1, 1])


def test_the_verdict():
    noise = np.random.default_rng(0).normal(size=(80, 3))
    text = " ".join(run(noise, {}, 1, n_origins=12).summary().as_text().split())
    assert "The forecasts beat the random walk" in text
    assert "This shows little" not in text
    noise[77:] = noise[76] + 0.01  # the last value persists, as nothing before it did
    text = " ".join(run(noise, {}, n_origins=1).summary().as_text().split())
    assert "The random walk wins" in text
    assert "This shows little: only 1 of" in text


@pytest.mark.parametrize("kind", ["field", "blocks", "dask"])
def test_containers_agree_and_are_stored(kind, tmp_path, monkeypatch):
    data, options = panel(), {"det_order": 1, "standardize": True}
    expected = run(data, options, n_origins=2).to_frame()
    cells = np.pad(data, ((0, 0), (0, 2)), constant_values=np.nan).reshape(80, 2, 4)
    field = xr.DataArray(cells, {"time": DATES}, ("time", "step", "lon"))
    if kind == "blocks":
        monkeypatch.setattr(blocks, "SMALL", 10)
        monkeypatch.setattr(blocks, "_BLOCK", 60)
    if kind == "dask":
        pytest.importorskip("dask")
        field = field.chunk(time=40)
    test = run(field, options, n_origins=2)
    assert_allclose(test.to_frame(), expected, rtol=1e-5)
    assert pickle.loads(pickle.dumps(test)).to_frame().equals(test.to_frame())
    assert test.dataset["rmse_ratio_by_series"].isnull().sum() == 2
    test.dataset.to_netcdf(tmp_path / "test.nc")


def test_plot():
    pytest.importorskip("matplotlib")
    test = run(panel(), {}, n_origins=2)
    errors, _, coverage = test.plot().axes
    assert_allclose(errors.lines[1].get_ydata(), test.to_frame()["rmse_walk"])
    assert_allclose(coverage.lines[0].get_ydata(), test.to_frame()["coverage"])


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"steps": 41}, "Too few observations to backtest 41 steps"),
        ({"steps": 10**30}, "Too few observations to backtest"),
        ({"steps": 0}, "steps must be"),
        ({"n_origins": 0}, "n_origins must be"),
        ({"min_nobs": 3}, "min_nobs must be"),
        ({"alpha": 95}, "alpha must be"),
        ({"min_nobs": 10}, "In the window of 10 rows that ends at 2002-04-01"),
    ],
)
def test_errors(own, message):
    with pytest.raises(ValueError, match=message):
        run(panel(), {"seasons": 8}, **own)
