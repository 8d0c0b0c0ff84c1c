import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import factors, field, monthly

import sm_vrtrends as vrt

PLOTS = ["plot", "plot_tests", "plot_scree", "plot_trends", "plot_loadings", "plot_data"]
CASES = {
    "series": (monthly().set_axis(["$a^$", "_b", "c", "d"], axis=1).to_period("M"), {}),
    "curves": (factors(neqs=20), {"grid": np.arange(20.0)}),
    "field": (field().convert_calendar("360_day", align_on="date"), {}),
    "stationary": (monthly(n_trends=0), {}),
    "one": (factors(neqs=1, n_trends=1), {}),
}


@pytest.fixture(scope="module", params=CASES)
def result(request):
    data, options = CASES[request.param]
    return vrt.CommonTrends(data, **options).fit()


@pytest.mark.parametrize("name", PLOTS)
def test_each_plot_draws_in_a_new_figure_or_in_the_users(result, name):
    plot = getattr(result, name)
    figure = plot()
    figure.canvas.draw()
    assert all(axis.has_data() or axis.texts for axis in figure.axes)
    own, axis = plt.subplots()
    assert plot(ax=axis) is own
    assert axis.has_data() or axis.texts
    own = plt.figure()
    assert plot(fig=own) is own
    assert len(own.axes) == len(figure.axes)


def test_plots_show_the_results_numbers():
    result = vrt.CommonTrends(monthly()).fit()
    lines = {line.get_label(): line for line in result.plot_tests().axes[0].lines}
    assert_allclose(lines["5% critical value"].get_ydata(), result.top_down.cvt[:, 1])
    assert_allclose(lines["statistic, rejected"].get_ydata(), result.top_down.lr1[:2])
    assert_allclose(result.plot_trends().axes[1].lines[0].get_ydata(), result.trends[:, 1])
    bars = result.plot_loadings().axes[1].patches
    assert_allclose([bar.get_width() for bar in bars], result.loadings[:, 1])

    maps = vrt.CommonTrends(field().transpose("time", "lon", "lat")).fit()
    shown = maps.plot_loadings().axes[0].collections[0].get_array().filled(np.nan)
    assert_allclose(shown, maps.loadings.transpose("lat", "lon", "trend")[..., 0])


def test_surface():
    result = vrt.CommonTrends(monthly(), grid=[1, 2, 5, 10]).fit()
    assert result.plot_data(kind="surface").axes[0].name == "3d"
    with pytest.raises(ValueError, match="3-D axes"):
        result.plot_data(plt.subplots()[1], kind="surface")


def test_other_results():
    y = monthly()
    assert len(vrt.coint_vr(y).plot().axes) == 1
    labels = vrt.compare_johansen(y).plot().axes[0].get_legend_handles_labels()[1]
    assert sum("not valid" in label for label in labels) == 2
    rolling = vrt.rolling_trends(y, 150, step=10)
    assert_allclose(vrt.plot_rolling(rolling).axes[0].lines[0].get_ydata(), rolling["n_trends"])


def by_title(figure):
    return {axis.get_title().split(":")[0]: axis for axis in figure.axes}


@pytest.mark.parametrize("det_order", [1, 2])
def test_overview_shows_the_mean_the_drift_and_each_trend(det_order):
    y = monthly().rename_axis(index="month", columns="age")
    y = (y + np.outer(np.arange(len(y)), [1, 2, 3, 4])).drop(y.index[20:30])
    with pytest.warns(vrt.exceptions.CalendarGapWarning):
        result = vrt.CommonTrends(y, grid=[1, 2, 5, 10], det_order=det_order).fit()
    axes = by_title(result.plot())
    assert_allclose(axes["Mean"].lines[0].get_ydata(), y.mean())
    fitted = result.deterministic.values
    drift = axes["Drift per month" if det_order == 1 else "Average drift per month"]
    assert_allclose(drift.lines[0].get_ydata(), (fitted[-1] - fitted[0]) / (len(y) + 9))
    assert_allclose(
        axes["Loading 2"].lines[0].get_xydata().T, [[1, 2, 5, 10], result.loadings[:, 1]]
    )
    assert_allclose(axes["Trend 2"].lines[0].get_ydata(), result.trends[:, 1])
    assert f"{result.variance_shares.values[0]:.1%}" in axes["Trend 1"].get_title()
    last = result.n_trends
    assert axes[f"Loading {last}"].get_xlabel() == "age"
    assert axes[f"Trend {last}"].get_xlabel() == "month"
    bars = by_title(result.plot(max_trends=1))["Detrended variance"].patches
    assert_allclose(sum(bar.get_width() for bar in bars), 100)


@pytest.mark.parametrize("count", [1, 2])
def test_the_users_axes_get_the_tests_and_all_trends(count):
    result = vrt.CommonTrends(monthly()).fit()
    drawn, tests = (plot(plt.subplots(count)[1]).axes for plot in (result.plot, result.plot_tests))
    assert [axis.get_title() for axis in drawn] == [axis.get_title() for axis in tests]
    assert_allclose(drawn[0].lines[0].get_xydata(), tests[0].lines[0].get_xydata())
    with pytest.raises(ValueError, match="Pass fig"):
        result.plot(drawn, max_trends=2)
    first, *rest = result.plot_trends(plt.subplots(count)[1]).axes
    lines = first.get_legend_handles_labels()[0]
    assert_allclose([line.get_ydata().std() for line in lines], [1, 1])
    assert [axis.get_title() for axis in rest] == ["Largest stationary scores"] * (count - 1)


def test_overview_in_a_subfigure():
    part = plt.figure().subfigures(2)[0]
    assert "Trend 2" in by_title(vrt.CommonTrends(monthly()).fit().plot(part))


def test_rainbow():
    y, grid = factors(nobs=400, neqs=5), np.array([3.0, 1, 2, 5, 4])
    lines = vrt.CommonTrends(y, grid=grid).fit().plot_rainbow().axes[0].collections[0]
    rows = np.asarray(lines.get_array(), dtype=int)
    assert (len(rows), rows[0], rows[-1]) == (300, 0, 399)
    assert_allclose(np.array(lines.get_segments())[..., 1], y[rows][:, np.argsort(grid)])
    figure = vrt.CommonTrends(monthly()).fit().plot_rainbow()
    figure.canvas.draw()
    assert [text.get_text() for text in figure.axes[0].get_xticklabels()] == list(monthly())
    with pytest.raises(ValueError, match="a field"):
        vrt.CommonTrends(field()).fit().plot_rainbow()


def test_axes_take_names_and_units():
    data = xr.DataArray(factors(neqs=5), {"tenor": np.arange(1, 6)}, ("time", "tenor"), "yield")
    data.attrs["units"], data["tenor"].attrs["units"] = "%", "years"
    for given in data, data.to_dataset():
        axes = vrt.CommonTrends(given, grid="labels").fit().plot_data().axes
        assert [axis.get_ylabel() for axis in axes] == ["tenor (years)", "yield (%)"]
    in_months = vrt.CommonTrends(data, grid=12 * np.arange(1, 6)).fit()
    assert in_months.plot_loadings().axes[0].get_xlabel() == "position"
