import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import factors, field, monthly

import sm_vrtrends as vrt

PLOTS = ["plot_tests", "plot_scree", "plot_trends", "plot_loadings", "plot_data"]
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
    assert_allclose(result.plot_trends().axes[0].lines[1].get_ydata(), result.trends[:, 1])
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
