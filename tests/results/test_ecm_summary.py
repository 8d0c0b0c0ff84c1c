"""What the summary of an error-correction model says."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from samples import field
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]


@pytest.fixture(scope="module")
def danish():
    return vrt.johansen(MONEY, seasons=4, functional="maxeig")


def words(result):
    return " ".join(result.summary().as_text().split())


def test_the_tables_of_a_paper(danish):
    ecm = danish.ecm(beta="lrm = -lry, ibo = -ide", n_boot=99)
    text = words(ecm)
    assert "beta: lrm + lry = 0, ibo + ide = 0" in text
    # gretl's standard errors, 0.52343 and 0.037657, times sqrt(45 / 53).
    assert "lrm 1 lry -1 ibo 5.8838 (0.4823) ide -5.8838 (0.4823) const -6.2137 (0.0347)" in text
    assert f"0.929 2 {ecm.lr_test.pvalue:.3f} 0.629" in text
    assert "the restrictions are not rejected at the 5% level (bootstrap" in text
    first, second = (
        table.loc["lry", "pvalue"] for table in (ecm.weak_exogeneity(), ecm.exclusion())
    )
    assert f"lry 2.767 {first:.3f} 0.096 8.061 {second:.3f} 0.005" in text
    assert "Long-run impact" in text
    assert text.count("Note:") <= 3


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ({}, "weak exogeneity is rejected for lrm, and exclusion for lrm, lry, ibo, ide, const"),
        ({"beta": [1, -1, 5, -5, -6.2]}, "are rejected at the 5% level (chi-square"),
        ({"beta": "lry = -1"}, "nothing to test"),
        ({"rank": 2, "alpha": {"ibo": 0}}, "its scale and 1 restriction at no cost"),
        ({"rank": 2}, "Rank 2 was imposed, but Johansen's max-eigenvalue test found 1"),
        ({"rank": 2, "beta": "1:ibo = 0, 1:ide = 0"}, "Beta: NOT IDENTIFIED"),
        (
            {"rank": 2, "beta": "1:lrm=1, 2:lry=1, 1:lry=2:lrm", "alpha": "2:lrm=0.113"},
            "no test, though the restrictions worsen the fit",
        ),
        ({"rank": 0}, "at rank 0 there is no relation"),
        ({"rank": 4}, "at full rank there is no trend"),
    ],
)
def test_conclusions_and_storage(danish, options, sentence, tmp_path):
    ecm = danish.ecm(**options, n_boot=None)
    assert sentence in words(ecm)
    assert words(pickle.loads(pickle.dumps(ecm))) == words(ecm)
    assert ecm.to_frame().shape == (5 * ecm.rank, 4)
    ecm.dataset.to_netcdf(tmp_path / "ecm.nc", engine="scipy")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "ecm.nc", engine="scipy"), ecm.dataset)


def test_the_usual_normalisation_raises_no_alarm(danish):
    assert "NOT IDENTIFIED" not in words(danish.ecm(2, n_boot=None))
    assert "NOT IDENTIFIED" not in words(danish.ecm(2, alpha="ide = 0", n_boot=None))


@pytest.mark.parametrize("unit", [1, 1e-14])
def test_impacts_that_must_be_zero_show_no_rounding(unit):
    # With one trend and ide weakly exogenous, only ide's shocks last.
    ecm = vrt.johansen(MONEY * [unit, 1, 1, 1]).ecm(3, alpha="ide = 0", n_boot=None)
    table = words(ecm).partition("each column's")[2].partition("Shares")[0].split()
    first = table.index("lrm", table.index("ide"))
    rows = np.reshape(table[first : first + 20], (4, 5))[:, 1:].astype(float)
    assert not rows[:, :3].any()
    assert rows[:, 3] == pytest.approx(np.asarray(ecm.long_run_impact)[:, 3], rel=0.01, abs=0)


@pytest.mark.parametrize("rank", [0, 4])
def test_no_row_can_be_tested_at_either_end(danish, rank):
    for test in danish.ecm(rank).weak_exogeneity, danish.ecm(rank).exclusion:
        with pytest.raises(ValueError, match="Pass a rank from 1 to 3"):
            test()


def test_a_fit_that_did_not_converge_decides_nothing(danish):
    ecm = danish.ecm(beta="lrm = -lry", n_boot=None)
    stalled = replace(ecm, _record=replace(ecm._record, converged=False))
    assert "cannot tell whether the restrictions hold, since the fit did not" in words(stalled)
    assert "Fit: NOT CONVERGED" in words(stalled)
    assert "NOT" not in words(ecm)


@pytest.mark.parametrize(
    ("options", "idle", "df"),
    [
        ({"beta": "lry = -1, ibo = -ide"}, "beta, 'lry = -1'", 1),
        ({"beta": "ibo = -ide", "alpha": "lrm = -0.2"}, "alpha, 'lrm = -0.2'", 1),
        ({"beta": "lry = 1, ibo = -ide"}, None, 1),
        ({"beta": "lry = -1, ibo = -ide", "normalize": "lrm"}, None, 2),
        ({"beta": "lrm = 1, ibo = -ide", "alpha": "lrm = -0.2"}, None, 2),
    ],
)
def test_a_number_that_is_not_tested_is_pointed_out(danish, options, idle, df):
    ecm = danish.ecm(1, n_boot=None, **options)
    assert ecm.lr_test.df == df
    assert (f"In {idle} only sets" in words(ecm)) if idle else ("only sets" not in words(ecm))


def test_doubts_about_the_rank_and_the_data_are_kept():
    walks = np.random.default_rng(0).standard_normal((70, 12)).cumsum(axis=0)
    walks[30, 2] = np.nan
    with collected():
        res = vrt.johansen(walks, k_ar_diff=2, missing="interpolate")
        ecm = res.ecm(n_boot=None)
    assert "Johansen's tests could not tell the rank" in words(ecm)
    assert set(ecm.notes) > set(res._record.model.sample.notes) != set()


def test_a_large_model_s_summary_says_that_it_left_out_the_bootstraps():
    y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    text = words(vrt.johansen(y).ecm())
    assert "chi-square p-values alone" in text
    assert "p boot" not in text
    assert "leave out 1 vector" in text


def test_a_field_keeps_its_shape():
    cells = field().isel(lat=[2, 3], lon=[0, 1])
    res = vrt.johansen(cells)
    pattern = xr.full_like(cells.isel(time=0, drop=True), np.nan)
    pattern[{"lat": 1, "lon": 0}] = 0
    ecm = res.ecm(1, alpha=pattern.T, n_boot=None)
    assert ((ecm.alpha.sel(vector=1) == 0) == (pattern == 0)).all()
    assert ecm.lr_test.statistic == pytest.approx(ecm.dataset["weak_exogeneity_statistic"][1, 0])
    assert len(ecm.to_frame()) == 5


def test_the_frame_keeps_repeated_names(danish):
    names = ["rate", "const", "rate", "ide"]
    frame = vrt.johansen(MONEY.set_axis(names, axis=1), seasons=4).ecm(2).to_frame()
    assert list(frame.index) == [(i, name) for i in (1, 2) for name in [*names, "const_"]]
    np.testing.assert_array_equal(frame, danish.ecm(2).to_frame())


def test_thirty_series_with_one_trend():
    shocks = np.random.default_rng(0).standard_normal((500, 31))
    y = shocks[:, :1].cumsum(axis=0) + shocks[:, 1:]
    with collected():
        ecm = vrt.johansen(y, deterministic="co", k_ar_diff=1).ecm(29, n_boot=None)
    theirs = VECM(y, coint_rank=29, deterministic="co").fit()
    np.testing.assert_allclose(ecm.beta, theirs.beta, atol=1e-8)
    np.testing.assert_allclose(ecm.stderr_alpha, theirs.stderr_alpha, rtol=1e-6)
    assert "against the unrestricted model, 29 df" in words(ecm)
