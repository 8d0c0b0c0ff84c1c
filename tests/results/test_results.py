import csv
import dataclasses
import io
import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import factors, field, monthly
from statsmodels.iolib.summary import Summary

import sm_vrtrends as vrt

KINDS = {
    "vr": vrt.coint_vr,
    "inverse": vrt.coint_inverse_vr,
    "fit": lambda y: vrt.CommonTrends(y).fit(),
    "ratio": lambda y: vrt.CommonTrends(y).fit("ratio"),
    "bootstrap": lambda y: vrt.CommonTrends(y).fit(n_boot=99),
    "subspace": lambda y: vrt.subspace_test(y, [1, -1, 0, 0], "stationary"),
    "residual": lambda y: vrt.CommonTrends(y).fit().residual_trends([1, 0, 0, 0]),
    "report": lambda y: vrt.CommonTrends(y).report(),
    "johansen": vrt.compare_johansen,
    "ecm": lambda y: vrt.johansen(y).ecm(1, alpha=[None, None, 0, 0], n_boot=None),
}
LABELS = ["=1+1", "<b>x</b>", "a_b 5% \\x $1$", 'one, "two"']


@pytest.fixture(scope="module", params=KINDS)
def result(request):
    return KINDS[request.param](monthly().set_axis(LABELS, axis=1))


def words(result):
    return " ".join(result.summary().as_text().split())


def test_every_result_has_the_same_views(result):
    assert isinstance(result.summary(), Summary)
    assert len(repr(result)) < 100
    assert result._repr_html_() == result.summary().as_html()
    assert len(result.to_frame()) > 0


def test_pickle(result):
    copy = pickle.loads(pickle.dumps(result))
    assert copy.summary().as_text() == result.summary().as_text()
    xr.testing.assert_allclose(copy.dataset, result.dataset)


@pytest.mark.parametrize("engine", ["scipy", "netcdf4"])
def test_netcdf(result, engine, tmp_path):
    result.dataset.to_netcdf(tmp_path / "result.nc", engine=engine)
    stored = xr.load_dataset(tmp_path / "result.nc", engine=engine)
    xr.testing.assert_equal(stored, result.dataset)
    assert stored.attrs == result.dataset.attrs
    assert stored.attrs["format_version"] == 1


@pytest.mark.parametrize(
    "data",
    [
        monthly().to_period("M"),
        monthly().tz_localize("Europe/Berlin"),
        monthly().set_axis(pd.MultiIndex.from_product([["x", "y"], [1, 2]]), axis=1),
        monthly().set_axis([1, "b", 2.5, None], axis=1),
        monthly(n_trends=0),
        field(),
        field().stack(cell=("lat", "lon")),
        field().convert_calendar("noleap"),
    ],
)
def test_netcdf_takes_any_labels(data, tmp_path):
    dataset = vrt.CommonTrends(data).fit().dataset
    dataset.to_netcdf(tmp_path / "result.nc", engine="scipy")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "result.nc", engine="scipy"), dataset)


def test_results_are_immutable(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.notes = ()
    before = result.summary().as_text()
    result.dataset.attrs["nobs"] = 0
    frame = result.to_frame()
    frame.iloc[0, 0] = 99
    assert result.dataset.attrs["nobs"] == 240
    assert result.summary().as_text() == before


def test_arrays_are_read_only_and_the_data_are_left_alone():
    y = factors()
    original = y.copy()
    result = vrt.CommonTrends(y, standardize=True).fit()
    assert (y == original).all()
    y[:] = 0
    expected = vrt.CommonTrends(original, standardize=True).fit()
    xr.testing.assert_identical(result.trends, expected.trends)
    for array in (
        result.test_stats,
        result.top_down.lr1,
        result.top_down.evec,
        result.trends.values,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_labels_stay_text(result):
    summary, listed = result.summary(), "4: " + ", ".join(LABELS)
    assert listed in summary.as_text()

    class Text(HTMLParser):
        text = ""

        def handle_data(self, data):
            self.text += data

    parser = Text()
    parser.feed(summary.as_html())
    assert listed in parser.text
    assert "<b>" not in summary.as_html() + summary.tables[0].as_html()

    assert r"\textless{}b\textgreater{}x" in summary.as_latex()
    assert r"a\_b 5\% \textbackslash{}x \$1\$" in summary.as_latex()
    assert "%" not in summary.as_latex().replace(r"\%", "")

    cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
    assert listed in cells
    assert not any(cell.startswith("=") for cell in cells)


def test_csv_guards_a_cell_that_starts_like_a_formula():
    y = monthly()
    y.attrs["notes"] = ["read"]
    summary = vrt.coint_vr(y).summary()
    summary.add_extra_txt(["=cmd()", "-1.5"])
    assert summary.as_csv().splitlines()[-2:] == ["'=cmd()", "-1.5"]


def test_summary_states_the_test():
    result = vrt.CommonTrends(monthly(), 1, seasons=12).fit(signif=0.025)
    text, table = words(result), result.top_down
    assert "Observations: 240, 1990-01-01 to 2009-12-01" in text
    assert "Deterministic: constant, trend, 12 seasons" in text
    assert "bandwidths: left 0, right 3, extractor 6; kernel: tukey-hanning" in text
    assert "H0 trends H0 rank K statistic p-value cv 10% cv 5% cv 2.5% cv 1%" in text
    assert f"4 0 4 {table.lr1[0]:.2f} <0.001 {table.cvt[0, 0]:.2f} {table.cvt[0, 1]:.2f}" in text
    assert "at most 2 common stochastic trends, so the cointegration rank is at least 2" in text


def test_summary_explains_the_extremes_and_disagreement():
    assert "Full rank means" in words(vrt.CommonTrends(factors(n_trends=0)).fit())
    walks = np.random.default_rng(0).standard_normal((500, 3)).cumsum(axis=0)
    assert "no relation was found" in words(vrt.CommonTrends(walks).fit(signif=0.001))
    assert "at least 1 common stochastic trend" in words(vrt.coint_inverse_vr(walks, max_trends=0))
    fits = [
        vrt.CommonTrends(vrt.simulation.persistent_errors(250, 1, rng=i).data).fit()
        for i in range(8)
    ]
    disagree = [fit.bottom_up.n_trends != fit.n_trends for fit in fits]
    assert 0 < sum(disagree) < 8
    assert ["docs/guides/counting.md" in words(fit) for fit in fits] == disagree


def test_summary_names_exact_relations():
    y = monthly(neqs=3)
    y["total"] = y["a"] - 2 * y["c"] + 7
    assert "'total' = 'a' - 2 'c'" in words(vrt.CommonTrends(y, standardize=True).fit())


def test_report_marks_follow_the_pvalues():
    report = vrt.CommonTrends(monthly()).fit().report()
    marks, pvalues = report.marks.to_numpy(), report.pvalues.to_numpy()
    assert ((marks == "**") == (pvalues < 0.01)).all()
    assert ((marks != "") == (pvalues < 0.10)).all()
    assert f"{report.to_frame().loc['VR(2,1)', 4]:.2f}**" in str(report)
