"""The impact matrix, Gonzalo and Granger's parts, and the shares of one trend."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from benchmarks.shares import NAMES, coverage, literal_shares
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from sm_vrtrends.core.ecm import long_run
from sm_vrtrends.exceptions import ScaleWarning

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
NAN = np.nan


def fit(data, *model, rank=1, beta=None, alpha=None, n_boot=None, **terms):
    return vrt.johansen(data, *model, **terms).ecm(rank, beta=beta, alpha=alpha, n_boot=n_boot)


def prices(nobs=300, noise=(0.3, 1.0)):
    shocks = np.random.default_rng(0).standard_normal((nobs, len(noise) + 1))
    values = shocks[:, :1].cumsum(axis=0) + shocks[:, 1:] * noise
    dates = pd.period_range("1990-01", periods=nobs, freq="M")
    return pd.DataFrame(values, dates, list("abcd")[: len(noise)])


@pytest.fixture
def textbook(shared):
    return lambda name: pd.read_csv(shared / f"data/textbook/{name}.csv").drop(columns="date")


def test_impact_matrices_of_the_r_package_vars(textbook):
    denmark = [
        [-0.055212, 0.193467, -6.366932, 3.861033],
        [0.264901, 0.799177, -1.765119, 0.183592],
        [0.251687, 0.147841, 1.461746, 0.092272],
        [0.232851, 0.032675, 0.727615, 0.984811],
    ]
    canada = [
        [1.171037, -0.951306, -0.605018, 0.071214],
        [0.729324, 1.452610, -0.534720, -0.315824],
        [-0.391093, -0.367923, 0.807035, 0.040604],
        [0.046659, 1.172468, -1.070694, -0.113012],
    ]
    yields = [[0.141472, 0.951686], [0.144430, 0.971585]]
    assert_allclose(fit(MONEY, seasons=4).long_run_impact, denmark, atol=1e-6)
    assert_allclose(fit(textbook("canada_labour"), "coli", 2).long_run_impact, canada, atol=1e-6)
    assert_allclose(fit(textbook("us_zero_yields")).long_run_impact, yields, atol=1e-6)


def test_shares_of_the_r_package_ifrogs(textbook):
    expected = [[0.129416, 0.018913, 0.709439], [0.870584, 0.290561, 0.981087]]
    assert_allclose(fit(textbook("us_zero_yields")).price_discovery()[NAMES], expected, atol=1e-6)


def test_permanent_parts_of_the_r_package_commontrend(textbook):
    yields = textbook("us_zero_yields")
    ecm = fit(yields, "co")
    assert_allclose(ecm.permanent_weights, [[0.113466, 0.867395], [0.115969, 0.886534]], atol=1e-6)
    # CommonTrend leaves the relations' means in the transitory part.
    means = yields.mean().to_numpy() - ecm.permanent_weights.values @ yields.mean().to_numpy()
    assert_allclose(ecm.permanent[-1] - means, [7.72871, 7.89924], atol=1e-5)
    # The reference has six significant digits, and every one must agree.
    row = fit(textbook("euro_m3"), "co", rank=3).permanent_weights.values[0]
    assert " ".join(f"{x:.6g}" for x in row) == "0.554003 0.223787 0.964684 -1.45574 0.608552"


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize(
    ("case", "lags", "rank"),
    [("n", 1, 1), ("ci", 0, 2), ("co", 2, 1), ("coli", 2, 3), ("colo", 1, 2)],
)
def test_impact_is_the_limit_of_the_impulse_responses(case, lags, rank):
    res = vrt.johansen(MONEY, case, lags, seasons=4)
    far = res.to_vecm(rank).fit().ma_rep(600)[-1]
    impact = res.ecm(rank, n_boot=None).long_run_impact
    assert_allclose(impact, far.real, atol=1e-7)
    assert list(impact["shock"]) == list(impact["series"]) == list(MONEY)


def test_rank_zero_is_all_permanent_and_full_rank_has_no_impact():
    walks, stationary = (fit(MONEY, "co", 0, rank=rank) for rank in (0, 4))
    assert_allclose(walks.long_run_impact, np.eye(4), atol=1e-12)
    assert_allclose(walks.permanent, MONEY)
    assert not stationary.long_run_impact.values.any()
    assert_allclose(stationary.transitory, MONEY - MONEY.mean(), atol=1e-10)


def test_units_move_the_long_run_by_themselves():
    units = np.array([1e-6, 1.0, 1e6, 1e3])
    plain, scaled = fit(MONEY, rank=2), fit(MONEY * units, rank=2)
    assert_allclose(scaled.long_run_impact * units / units[:, None], plain.long_run_impact, 1e-7)
    assert_allclose(scaled.transitory / units, plain.transitory, atol=1e-8)


def test_transitory_part_is_the_relation_with_its_restricted_terms():
    data = prices() + np.outer(np.arange(300), [0.1, 0.0])
    ecm = fit(data.add([5.0, 0.0]), "coli", beta=[[1], [-1], [-0.1]])
    spread = (data.a - data.b - 0.1 * np.arange(300)).to_numpy()
    assert_allclose(ecm.transitory.values @ [1, -1], spread - spread.mean(), atol=1e-9)
    ecm = fit(prices(), beta=[[1], [-1], [0]])
    assert_allclose(ecm.transitory.values @ [1, -1], prices() @ [1, -1], atol=1e-9)
    assert_allclose(ecm.transitory.values @ ecm.permanent_weights.values.T, 0, atol=1e-9)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("case", ["n", "ci", "co", "coli", "colo"])
def test_deterministic_terms_go_to_the_permanent_part(case, gaps):
    time = np.arange(300)
    terms = np.outer(np.cos(time * np.pi / 6), [3.0, -2.0]) + (case != "n") * np.array([50.0, 7.0])
    terms += ("l" in case) * np.outer(time, [0.2, -0.1])
    rows = np.delete(time, [1, 100, 101] if gaps else [])
    plain, moved = (prices() + size * terms for size in (0, 1))
    before, after = (fit(data.iloc[rows], case, seasons=12) for data in (plain, moved))
    assert_allclose(after.transitory, before.transitory, atol=1e-7)
    assert_allclose(after.permanent + after.transitory, moved.iloc[rows])
    assert after.permanent.indexes["time"].equals(moved.index[rows])
    assert (abs(after.transitory.mean("time")) < 0.2 * after.transitory.std("time")).all()


def test_a_step_in_exog_is_permanent_and_an_impulse_is_a_shock():
    step, impulse = 1.0 * (np.arange(300) >= 150), 1.0 * (np.arange(300) == 40)
    data = prices() + np.outer(8 * step + 6 * impulse, [0, 1])
    exog = np.column_stack([step, impulse])
    res = vrt.johansen(data, exog=exog, n_boot=99, rng=0)
    spread = res.ecm(1, beta=[[1], [-1], [NAN]], n_boot=None).transitory.values @ [-1, 1]
    assert_allclose([spread[:150].mean(), spread[150:].mean()], 0, atol=1e-9)
    assert spread[40] > 3


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize(("case", "beta"), [("n", [1, -1]), ("ci", [1, -1, 0])])
def test_an_impulse_or_a_gap_frees_no_mean(case, beta):
    data = prices() + np.array([0.5, 0.0])
    ecm = fit(data, case, beta=beta, exog=1.0 * (np.arange(300) == 40))
    assert_allclose(ecm.transitory.values @ [1, -1], data.a - data.b, atol=1e-9)
    data = data.drop(data.index[100])
    spread = fit(data, case, beta=beta, seasons=12).transitory.values @ [1, -1]
    by_month = (data.a - data.b).groupby(data.index.month).mean()
    assert spread.mean() == pytest.approx(by_month.mean())


@pytest.mark.parametrize("neqs", [2, 3, 5])
def test_information_bounds_are_those_of_all_orderings(neqs):
    rng = np.random.default_rng(neqs)
    alpha, roots = rng.standard_normal((4, neqs, neqs - 1)), rng.standard_normal((4, neqs, 9))
    omega = roots @ roots.swapaxes(1, 2)
    expected = np.array([literal_shares(*pair) for pair in zip(alpha, omega, strict=True)])
    assert (expected[:, 0] < 0).any()
    assert_allclose(long_run.shares(alpha, omega), expected, atol=1e-10)


def test_shares_follow_their_series_and_intervals_hold_them():
    data = prices(noise=(0.3, 1.0, 0.6))
    table = fit(data, rank=2, n_boot=99).price_discovery()
    for name in NAMES:
        assert table[name].between(table[f"{name}_ci_lower"], table[f"{name}_ci_upper"]).all()
    for order in list(permutations("abc"))[3:5]:
        other = fit(data[list(order)], rank=2).price_discovery()
        assert_allclose(other.loc[table.index, NAMES], table[NAMES], atol=1e-9)
        assert other.drop(columns=NAMES).isna().all(axis=None)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize("alpha", [[[0.0], [0.2]], [[0.0, 0.0], [0.2, -0.1], [0.1, 0.3]]])
def test_intervals_cover_the_shares_of_a_sole_leader(alpha):
    # Those are 0 and 1, which plain percentiles never cover.
    found = coverage(np.array(alpha), 200, True, 30, 99, np.random.default_rng(0))
    assert found.min() >= 0.75


def test_intervals_stay_off_the_edges_where_both_series_lead():
    table = fit(prices(1000, (0.5, 0.5)), n_boot=99).price_discovery()
    assert (table["information_lower_ci_lower"] > 0.01).all()
    assert (table["information_upper_ci_upper"] < 0.99).all()


def test_bootstrap_keeps_the_restrictions():
    table = fit(prices(), alpha=[[0], [NAN]], n_boot=99).price_discovery()
    assert_allclose(table.filter(like="component"), [[1, 1, 1], [0, 0, 0]], atol=1e-12)


def test_series_that_are_not_one_price_are_noted():
    ecm = fit(prices() * [1, 100])
    with pytest.warns(ScaleWarning, match="moves 'b' by 1, it moves 'a' by 0.01,"):
        ecm.price_discovery()
    assert "not one price" in ecm.dataset.attrs["notes"]
    assert "Shares in the common trend" not in ecm.summary().as_text()
    assert "Shares in the common trend" in fit(prices()).summary().as_text()


def test_what_does_not_exist_is_an_error_and_spares_the_summary():
    with pytest.raises(ValueError, match=r"exactly one common trend.*leaves 3.*rank=3"):
        fit(MONEY).price_discovery()
    ecm = fit(MONEY, "co", 0, beta=[[1], [-1], [0], [0]], alpha=[[0], [0], [NAN], [0]])
    for name, cause in [("permanent", "beta' alpha"), ("long_run_impact", "Gamma beta_perp")]:
        with pytest.raises(ValueError, match=f"{cause} is singular"):
            getattr(ecm, name)
        assert name not in ecm.dataset
    assert "no long-run impact matrix" in ecm.summary().as_text()
    alike = fit(prices() * [1, 2], beta=[[2], [-1], [NAN]], alpha="a = b")
    with pytest.raises(ValueError, match="weights sum to zero"):
        alike.price_discovery()


def test_plot_draws_the_parts():
    ecm = fit(MONEY, seasons=4)
    axes = ecm.plot().axes
    assert_allclose(axes[2].lines[0].get_ydata(), MONEY["lry"])
    assert_allclose(axes[2].lines[1].get_ydata(), ecm.permanent[:, 1])
    assert_allclose(axes[3].lines[0].get_ydata(), ecm.transitory[:, 1])
