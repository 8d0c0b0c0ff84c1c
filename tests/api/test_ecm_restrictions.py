"""Restrictions as users write them, through ``johansen(...).ecm``."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import OverfitWarning, VRTrendsWarning, collected

_ = None
MODELS = {
    "D": ("denmark", "ci", 1, 4, 1),
    "F": ("finland", "co", 1, 4, 2),
    "U": ("uk_ppp_uip", "co", 1, 4, 2),
    "C": ("canada_labour", "coli", 2, 0, 1),
    "E": ("euro_m3", "co", 1, 0, 3),
}
D2, D4 = "LRM = -LRY, IBO = -IDE", "LRY = 0, IBO = 0, IDE = 0"
U1, U6 = "p1 = -p2, p1 = -e12", [[1, -1, -1, _, 0], [0, 0, 0, 1, -1]]
E1 = [[1, 0, _, 0, _], [0, 1, _, 0, 0], [0, 0, 1, -1, 0]]
# Beta and alpha, as text or vector by vector; then the statistic and its degrees of freedom, from
# urca 1.3-3, gretl 2022c and a direct maximisation of the likelihood.
CASES = {
    "D1": ([[1, -1, _, _]], _, 0.043171, 1),
    "D2": (D2, _, 0.928791, 2),
    "D3": ("LRM = 1, LRY = -1, IBO = 5, IDE = -5, const = -6.2", _, 13.928678, 4),
    "D4": (_, [[_, 0, 0, 0]], 6.660436, 3),
    "D5": (D2, D4, 12.17427, 5),
    "F1": ("lrm1 = -lny", _, 3.821221, 3),
    "F2": ("lrm1 = -lny", _, 3.526502, 2),
    "F3": ([[0, 0, 0, 1]], _, 5.738511, 2),
    "F4": (_, [[0, 0, 1, 0]], 2.906047, 2),
    "F5": ([[1, -1, _, 0], [0, 0, _, 1]], _, 3.526502, 2),
    "U1": (U1, _, 2.760964, 4),
    "U2": ("i1 = -i2", _, 13.7085, 2),
    "U3": ([[1, -1, -1, 0, 0]], _, 14.52144, 3),
    "U4": ([[0, 0, 0, 1, -1]], _, 1.894810, 3),
    "U5": ("1:i1 = 0, 1:i2 = 0", _, 2.433781, 1),
    "U6": (U6, _, 3.970044, 5),
    "U7": (U6, "p2 = 0", 5.709676, 7),
    "U8": (U1, "p2 = 0", 4.786687, 6),
    "C1": ("rw = 1, lin_trend = 0", _, 4.681076, 1),
    "C2": ("rw = 1, prod = -1", _, 2.692735, 1),
    "C3": ([[_, 0, _, 1]], "prod = 0", 0.684242, 2),
    "E1": (E1, _, 1.476346, 3),
    "E2": (E1, "y = 0", 11.334502, 6),
    "E3": (E1, "1:infl = 0, 1:rl = 0, 1:rs = 0, 1:y = 0", 10.076279, 7),
    "E4": (_, [[0, 1, 0, 0, 0]], 4.871469, 2),
    "E5": ([[0, 0, 1, -1, 0]], _, 0.542423, 2),
    "E6": ([[0, 0, 1, -1, 0], [0, 1, -1, 0, 0]], _, 15.54651, 4),
}


def in_units(given, units, rng):
    """The restrictions for entries that are ``units`` times smaller, in a shuffled order."""
    if isinstance(given, str):
        equations = [
            " ".join(
                word.replace(word.lstrip("-"), f"{units[name]:.17g} * {word.lstrip('-')}")
                if (name := word.lstrip("-").split(":")[-1]) in units
                else word
                for word in equation.split()
            )
            for equation in given.split(", ")
        ]
        return rng.permutation(equations).tolist()
    if given is not None:
        pattern = pd.DataFrame(given, columns=units.index, dtype=float).T.div(units, axis=0)
        return pattern.iloc[rng.permutation(len(pattern))]


@pytest.mark.parametrize("disguised", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_published_statistics(shared, name, disguised):
    def read(file):
        return pd.read_csv(shared / "data" / "textbook" / f"{file}.csv", index_col=0)

    (file, case, lags, seasons, rank), (beta, alpha, statistic, df) = MODELS[name[0]], CASES[name]
    data, exog = read(file), read(f"{file}_oil") if name[0] == "U" else None
    if disguised:
        rng = np.random.default_rng(list(CASES).index(name))
        units = pd.Series(10 ** rng.uniform(-6, 6, data.shape[1]), data.columns)
        data = (data * units).iloc[:, rng.permutation(len(units))]
        beta, alpha = in_units(beta, units, rng), in_units(alpha, 1 / units, rng)
    else:
        beta, alpha = (np.transpose(x) if isinstance(x, list) else x for x in (beta, alpha))
    with collected():
        res = vrt.johansen(data, case, lags, seasons=seasons, exog=exog)
    ecm = res.ecm(3 if name == "F1" else rank, beta=beta, alpha=alpha, n_boot=None)
    assert (ecm.lr_test.statistic, ecm.lr_test.df) == (pytest.approx(statistic, abs=1e-3), df)
    assert ecm.converged


NAMES = ["lrm", "lry", "ibo", "ide"]
MONEY = danish_data.load_pandas().data[NAMES]


@cache
def danish(*names):
    return vrt.johansen(MONEY.set_axis(names or NAMES, axis=1), seasons=4)


def understood(res=None, rank=2, **options):
    ecm = (res or danish()).ecm(rank, n_boot=None, **options)
    # The dataset would also test each series, in models that owe nothing to the restrictions.
    with patch.object(type(ecm), "_series_tests", None):
        return ecm.dataset.attrs.get("restrictions")


SECOND = pd.DataFrame({2: [-1.0, np.nan, 1.0]}, ["lry", "const", "lrm"])


@pytest.mark.parametrize(
    "beta",
    [
        "2:lrm = 1, 2:lry = -1",
        ["2:y[lrm] = 1", "2:lry = -1"],
        "\n  2:lrm = 1\r\n\n  2:lry = -1\n",
        "2:lrm =\n1,\n2:lry\n= -1",
        [[_, 1], [_, -1], [_, _], [_, _]],
        np.array([[np.nan, 1], [np.nan, -1]] + [[np.nan] * 2] * 3),
        np.ma.masked_equal([[9, 1], [9, -1], [9, 9], [9, 9]], 9),
        {"lry": [_, -1], "lrm": [_, 1]},
        {2: {"lry": -1, "lrm": 1}},
        [{"ibo": _}, pd.Series({"lry": -1, "lrm": 1})],
        SECOND,
        SECOND.astype("Float64"),
        SECOND.reindex(columns=[2, 1]),
        SECOND.reindex(columns=[1, 2]).set_axis(["rates", "money"], axis=1),
        xr.DataArray(SECOND, dims=["series", "vector"]).T,
        xr.DataArray(SECOND, dims=["series", "vector"]).sel(vector=2),
        SECOND[2],
        SECOND.reindex(columns=[1, 2]).set_axis(["v0", "v1"], axis=1),
    ],
)
def test_every_form_says_the_same(beta):
    assert understood(beta=beta) == "beta, vector 2: lrm = 1, lry = -1"


def test_a_line_that_starts_with_a_sign():
    assert understood(rank=1, beta="lrm = -lry\n-ibo = ide") == (
        "beta: lrm + lry = 0, -ibo - ide = 0"
    )
    assert understood(rank=1, beta="lrm = -lry\n- ibo") == "beta: lrm + lry + ibo = 0"


def test_an_equation_without_a_vector_holds_in_each():
    ecm = danish().ecm(2, beta="lrm = -lry, const = 0", alpha="ide = 0", n_boot=None)
    assert_allclose(ecm.beta.sel(series="lrm"), -ecm.beta.sel(series="lry"), atol=1e-12)
    assert not ecm.det_coef_coint.values.any()
    assert not ecm.alpha.sel(series="ide").values.any()
    assert ecm.lr_test.df == 6


def test_a_result_s_own_beta_is_a_pattern():
    fit = danish().ecm(2, n_boot=None)
    test = danish().ecm(2, beta=fit.beta, n_boot=None).lr_test
    assert (test.statistic, test.df) == (pytest.approx(0, abs=1e-6), 4)


def test_normalize_joins_a_hypothesis_that_depends_on_it():
    def fit(rank, **options):
        return danish().ecm(rank, n_boot=None, **options)

    assert fit(1, beta="lry = -1").lr_test.df == 0
    test = fit(1, beta="lry = -1", normalize="lrm").lr_test
    assert (test.statistic, test.df) == (pytest.approx(0.043171, abs=1e-5), 1)
    # As in wald_test, a vector that goes by its series has zeros for the other such series.
    for beta in "lrm:lry = -1", pd.DataFrame({"lrm": {"lry": -1}}):
        ecm = fit(2, beta=beta, normalize=["ibo", "lrm"])
        assert_allclose(ecm.beta.sel(series=["ibo", "lrm"]), np.eye(2), atol=1e-12)
        assert (ecm.beta.sel(series="lry", vector=2), ecm.lr_test.df) == (pytest.approx(-1), 1)


def test_a_tie_between_vectors_is_one_between_the_normalised_ones():
    tied, named = (
        danish().ecm(2, beta=beta, normalize=["lrm", "ibo"], n_boot=None)
        for beta in ("1:lry = 2:lry, 1:ibo = 0, 2:lrm = 0", "lrm:lry = ibo:lry")
    )
    assert tied.lr_test[:2] == (pytest.approx(named.lr_test.statistic), 1)
    assert_allclose(tied.beta.sel(series=["lrm", "ibo"]), np.eye(2), atol=1e-12)


def test_alpha_goes_by_the_names_of_beta_s_columns():
    beta = pd.DataFrame({"money": {"lrm": 1, "ide": 0}, "rates": {"lrm": 0, "ibo": 1}})
    alpha = pd.DataFrame({"rates": {"lrm": 0}, "money": {"lrm": np.nan}})
    for pattern in alpha, alpha[["rates"]], alpha["rates"]:
        assert understood(beta=beta, alpha=pattern).endswith("; alpha, vector 2: lrm = 0")


def test_a_column_that_is_a_position_and_a_series_is_refused():
    with pytest.raises(ValueError, match="column 0 of beta does not name exactly one vector"):
        understood(vrt.johansen(MONEY.values), beta={0: {3: -1}}, normalize=[2, 0])


def test_likely_slips_are_warned_of():
    with pytest.warns(VRTrendsWarning, match="holds in every vector.*write '1:lry'"):
        slip = understood(beta="1:lrm = 1, lry = -1")
    with pytest.warns(VRTrendsWarning, match="holds in every vector.*write '1:ide'"):
        understood(beta="1:ibo = 0, ide = 0")
    assert slip == understood(beta="lry = -1, 1:lrm = 1")
    with pytest.warns(VRTrendsWarning, match="1 for lrm from beta and 1 for ibo from normalize"):
        understood(rank=1, beta=[1, -1, _, _], normalize="ibo")
    for pattern in [1, -1, _, _], [1, -1, 1, _]:
        assert "normalize" not in understood(rank=1, beta=pattern, normalize="lrm")


def test_names_are_those_of_wald_test():
    assert understood(vrt.johansen(MONEY.values), 1, beta="y0 = -y[1]") == "beta: y0 + y1 = 0"
    maturities = danish(10, 1, 2, 5)
    assert understood(maturities, beta="2:y[1] = 1") == "beta, vector 2: y[1] = 1"
    assert understood(maturities, 1, beta={1: 1, 10: -1}) == "beta: y[10] = -1, y[1] = 1"
    assert understood(danish("10", "1", "2", "5"), beta="2:10 = 1") == "beta, vector 2: y[10] = 1"
    clash = understood(danish("const", "b", "c", "d"), 1, beta="const = 0, const_ = 1")
    assert clash == "beta: const = 0, const_ = 1"
    with pytest.warns(VRTrendsWarning, match="more than one way"):
        assert understood(danish("a", "b", "a-b", "c"), 1, beta="a-b = 0") == "beta: y[a-b] = 0"
    with pytest.raises(ValueError, match="positions or the series' labels"):
        understood(danish(3, 2, 1, 0), beta=pd.Series([1, -1, 0, 0]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": "lrm = -gdp"}, "Cannot read beta.*lrm, lry, ibo, ide, const"),
        ({"beta": "3:lrm = 1"}, "vector 2 of 2"),
        ({"beta": "lrm:lry = -1"}, "With normalize"),
        ({"beta": "1:lrm = -lry"}, "not that of lry"),
        ({"alpha": "const = 0"}, "Cannot read alpha"),
        ({"beta": "lrm - lry"}, "each equation needs '='"),
        ({"alpha": ["ibo = 0", "ide"]}, "each equation needs '='"),
        ({"beta": ""}, "Cannot read beta"),
        ({"beta": []}, "Leave it out"),
        ({"beta": [[1, -1, 0, 0], [0, 0, 1, -1]]}, "Transpose it"),
        ({"beta": [1, -1, 0]}, "a row for each of the 4 series"),
        ({"alpha": [1, 0, 0, 0, 0]}, "a row for each of the 4 series;"),
        ({"beta": np.triu(np.ones((4, 4))), "rank": 4}, "square"),
        ({"beta": SECOND.T}, "rows of beta are the series"),
        ({"beta": SECOND.set_axis([3], axis=1)}, "column 3 of beta"),
        ({"beta": SECOND.set_axis(["Vector 2"], axis=1)}, "column 'Vector 2' of beta"),
        ({"beta": {"ide": {"lry": 1}}, "normalize": ["lrm", "ibo"]}, "column 'ide' of beta"),
        ({"beta": {"money": {"lry": 1}}, "alpha": {"rates": {"lry": 0}}}, "those of beta: money"),
        ({"beta": {"lrm1": 1}}, "Did you mean 'lrm'"),
        ({"beta": {"lrm": [1, 2, 3]}}, "3 vectors, but the rank is 2"),
        ({"beta": [1, np.inf, 0, 0]}, "finite numbers"),
        ({"beta": [True, False, True, True]}, "finite numbers"),
        ({"beta": "lrm = 0", "rank": 0}, "At rank 0"),
        ({"rank": 5}, "rank must be an integer from 0 to 4"),
        ({"n_boot": 5}, "n_boot must be"),
        ({"normalize": "lrm"}, "must name 2 series"),
        ({"beta": "ibo = 0, lrm = -lry, 2:lrm = 1, 2:lry = 1"},
         r"beta: 'lrm \+ lry = 0', '2:lrm = 1', '2:lry = 1'\.$"),
        ({"beta": "ibo = 0", "alpha": "lrm = 0, lry = 0, ide = 0"},
         r"alpha: 'lrm = 0', 'lry = 0', 'ide = 0'\.$"),
        ({"beta": "lrm = 2", "normalize": "lrm", "rank": 1}, r"\(from normalize\), 'lrm = 2'"),
    ],
)  # fmt: skip
def test_errors_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        danish().ecm(**{"rank": 2} | options)


@pytest.mark.parametrize("det_order", [-1, 0, 1, 2])
def test_a_fit_reaches_the_model_of_its_vecm(det_order):
    y = vrt.simulation.cointegrated_var(300, 3, rng=0).data[:, :5]
    with collected():
        fit = vrt.CommonTrends(y, det_order, standardize=True).fit("ratio")
    ecm, vecm = fit.ecm(k_ar_diff=2), fit.to_vecm(2).fit()
    assert 0 < ecm.rank == fit.rank
    for name in ("alpha", "beta", "det_coef_coint", "gamma", "sigma_u", "resid", "llf"):
        assert_allclose(getattr(ecm, name), getattr(vecm, name), rtol=1e-6, atol=1e-8)
    assert_allclose(ecm.stderr_alpha, vecm.stderr_alpha, rtol=1e-6)
    # statsmodels computes those of beta row by row, and lays them out column by column.
    errors = np.vstack([ecm.stderr_beta, ecm.stderr_det_coef_coint])[ecm.rank :]
    assert_allclose(errors.ravel(), vecm.stderr_coint[ecm.rank :].ravel("F"), rtol=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"basis": np.triu(np.ones((4, 4)))},
        {"basis": "legendre", "grid": [0, 1, 2, 3], "n_basis": 4},
        {"weights": [1, 4, 2, 3], "standardize": True},
    ],
)
def test_the_inner_product_of_a_fit_does_not_enter(options):
    with collected():
        fit = vrt.CommonTrends(MONEY, seasons=4, **options).fit("ratio")
    ecm = fit.ecm(1, beta="lrm = -lry, ibo = -ide", n_boot=None)
    assert ecm.lr_test.statistic == pytest.approx(CASES["D2"][2], abs=1e-5)
    assert_allclose(ecm.beta.values.ravel(), [1, -1, 5.88383, -5.88383], atol=1e-4)
    assert "Inner product" not in ecm.summary().as_text()


def test_a_fit_refuses_and_warns_as_its_vecm_does():
    walks = np.random.default_rng(0).standard_normal((60, 40)).cumsum(axis=0)
    with collected():
        wide, crowded = (vrt.CommonTrends(walks[:, :n]).fit("ratio") for n in (40, 12))
    with pytest.raises(ValueError, match="Select fewer series"):
        wide.ecm()
    with pytest.warns(OverfitWarning) as caught:
        ecm = crowded.ecm(n_boot=None)
    assert [str(warning.message) for warning in caught] == [ecm.notes[0]]
