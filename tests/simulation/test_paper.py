"""The empirical tables of Nielsen, Seo and Seong, through the public API."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import ExtractorWarning, collected
from sm_vrtrends.simulation import published

ORDERS = {"VR(2,1)": (2, 1), "VR(2,0)": (2, 0), "VR(1,0)": (1, 0)}


@pytest.fixture(scope="module")
def hqm(shared):
    return vrt.io.read_hqm(shared / "data" / "hqm")


@pytest.fixture(scope="module")
def labour(shared):
    frame = vrt.io.read_fred_md(shared / "data" / "files" / "fredmd_labour_2022-06.csv")
    return np.log(frame.loc["1990":"2019"].drop(columns=["CES0600000008", "CES2000000008"]))


def paper(table, row):
    nulls, values, _ = zip(*published.cells(published.EMPIRICAL[table][row]), strict=True)
    return list(nulls), np.array(values)


def assert_printed(ours, expected):
    """Equal to the printed digit, or to 1e-5 relative."""
    assert (
        abs(np.asarray(ours) - expected) <= np.maximum(0.005, 1e-5 * np.asarray(expected))
    ).all()


def test_hqm_table(hqm):
    curves = {"basis": "legendre", "n_basis": 40}
    for row, orders in ORDERS.items():
        result = vrt.coint_vr(hqm, 1, max_trends=7, orders=orders, **curves)
        assert_printed(result.lr1[::-1], paper("hqm", row)[1])
    inverse = vrt.coint_inverse_vr(hqm, 1, max_trends=7, bw_left=8, **curves)
    assert_printed(inverse.lr1, paper("hqm", "Inverse VR")[1])

    model = vrt.CommonTrends(hqm, 1, **curves)
    for method, row, estimate in (("ratio", "mu ratio", 6), ("lrs", "kappa ratio", 5)):
        result = model.fit(method, max_trends=7)
        assert_printed(result.ratios.values, paper("hqm", row)[1])
        assert result.n_trends == estimate
    assert [model.fit("top-down", level).n_trends for level in (0.05, 0.01)] == [2, 3]
    assert [model.fit("bottom-up", level, bw_left=8).n_trends for level in (0.05, 0.01)] == [6, 3]


def test_hqm_to_2018_is_not_the_papers_sample(hqm):
    assert_printed(vrt.coint_vr(hqm.loc[:"2018"], 1, basis="legendre", max_trends=1).lr1, [124.47])


@pytest.mark.parametrize("table", ["hqm", "nelson-siegel"])
def test_replicate_yield_curves(shared, table):
    with collected() as log:
        cells = vrt.simulation.replicate(table, data=shared / "data" / "hqm")
    # Beyond three directions, the Nelson-Siegel residual is only the rounding of the yields.
    assert [category for _, category in log] == [ExtractorWarning] * (table == "nelson-siegel")
    assert len(cells) == {"hqm": 43, "nelson-siegel": 13}[table]
    assert_printed(cells["ours"], cells["paper"])


@pytest.mark.parametrize(
    ("table", "rtol"), [("labour-levels", 0.016), ("labour-differences", 0.005)]
)
def test_labour_tables(labour, shared, table, rtol):
    data, det_order = (labour, 1) if table == "labour-levels" else (labour.diff().iloc[1:], 0)
    ours = vrt.CommonTrends(data, det_order).report(11).to_frame()
    for row in ORDERS:
        nulls, expected = paper(table, row)
        assert_allclose(ours.loc[row, nulls], expected, rtol=rtol)
    nulls, expected = paper(table, "Inverse VR")
    assert_allclose(ours.loc["Inverse VR", nulls], expected, atol=0.01)
    cells = vrt.simulation.replicate(table, data=shared)
    assert_allclose(cells.loc["VR(2,1)", "ours"], ours.loc["VR(2,1)", paper(table, "VR(2,1)")[0]])


def test_labour_has_nine_trends_and_none_is_i2(labour):
    result = vrt.CommonTrends(labour, 1).fit()
    assert (result.n_trends, result.rank) == (9, 20)
    differences = result.i2_check()
    assert differences.n_trends == 0
    assert_allclose(
        differences.top_down.lr1[-5:][::-1], paper("labour-differences", "VR(2,1)")[1], rtol=0.005
    )
    assert "no sign of I(2)" in " ".join(str(differences.summary()).split())


@pytest.fixture(scope="module")
def short(hqm):
    curves = hqm.loc[:, :30]
    return vrt.CommonTrends(curves, 1, basis="legendre"), vrt.nelson_siegel(curves.columns)


def test_nelson_siegel_text(short):
    model, factors = short
    for columns, expected in [
        ([0], 0.24),
        ([1], 0.21),
        ([2], 0.22),
        ([0, 1], 0.40),
        ([1, 2], 0.38),
    ]:
        test = model.subspace_test(factors[:, columns], "in-nonstationary", n_trends=3, bw_left=8)
        assert_printed(test.statistic, expected)
        assert test.pvalue < 0.01
    test = model.subspace_test(factors, "contains-nonstationary", bw_left=8)
    assert_printed(test.statistic, 1.47)


def test_nelson_siegel_factors_are_not_stationary(short):
    model, factors = short
    # Not in the paper: from a separate NumPy implementation of its theorem, with K = p0.
    cases = [([0], 0.5386), ([1], 0.5286), ([2], 0.5312), ([0, 1], 1.071), ([0, 1, 2], 1.1734)]
    for columns, expected in cases:
        test = model.subspace_test(factors[:, columns], "stationary", bw_left=8)
        assert test.statistic == pytest.approx(expected, abs=5e-5)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ExtractorWarning")
def test_nelson_siegel_residual_trends(short):
    model, factors = short
    result = model.fit(signif=0.01)
    assert result.n_trends == 3
    assert result.residual_trends(factors).n_trends_bottom_up == 3
    for row, level, expected in [
        ("VR(2,1)", 0.05, 2),
        ("VR(2,1)", 0.10, 1),
        ("VR(2,0)", 0.05, 1),
        ("VR(1,0)", 0.01, 0),
    ]:
        left = result.residual_trends(factors, signif=level, orders=ORDERS[row])
        assert left.n_trends_top_down == expected
        assert_printed(left.top_down.lr1[::-1], paper("nelson-siegel", row)[1])
