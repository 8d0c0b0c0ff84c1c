"""The fitted error-correction model and its tests, against statsmodels, urca and gretl."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt
from sm_vrtrends._notes import DETAIL, DOUBT, level_of
from sm_vrtrends.core.ecm.restrictions import Linear
from sm_vrtrends.distributions.bootstraps.wild import wild_samples
from sm_vrtrends.inference.ecm.lr_tests import exclusion, lr_test, weak_exogeneity
from sm_vrtrends.inference.johansen.vecm import export
from tests.benchmarks.ecm import DANISH, MONEY, fit, model_of, pattern

_ = np.nan
OPEN = [_] * 5
TEXTBOOK = {
    "denmark": ("ci", 1, 4),
    "finland": ("co", 1, 4),
    "uk_ppp_uip": ("co", 1, 4),
    "canada_labour": ("coli", 2, 0),
    "euro_m3": ("co", 1, 0),
}
EURO = pattern([1, 0, _, 0, _], [0, 1, _, 0, 0], [0, 0, 1, -1, 0])
UK = pattern([1, -1, -1, _, 0], [0, 0, 0, 1, -1])
FIRST_ADJUSTS = pattern([_, 0, 0, 0])


@pytest.fixture(scope="module")
def textbook(shared):
    def model(name):
        def read(name):
            return vrt.io.read_table(shared / "data" / "textbook" / f"{name}.csv")

        case, lags, seasons = TEXTBOOK[name]
        exog = read("uk_ppp_uip_oil") if name == "uk_ppp_uip" else None
        return model_of(read(name), case, lags, seasons=seasons, exog=exog)

    return model


@pytest.fixture(scope="module")
def danish():
    return model_of(MONEY, seasons=4)


def errors_of_beta(vecm):
    """statsmodels computes them row by row, and lays them out column by column."""
    errors, rank = vecm.stderr_coint.copy(), vecm.coint_rank
    errors[rank:] = errors[rank:].ravel(order="F").reshape(-1, rank)
    return errors


def assert_same(ecm, other):
    inside = other.det_coef_coint
    assert_allclose(ecm.beta, np.vstack([other.beta, inside]), rtol=1e-5, atol=1e-8)
    assert_allclose(ecm.stderr_beta, errors_of_beta(other), rtol=1e-5)
    for ours, theirs in {"omega": "sigma_u", "residuals": "resid"}.items():
        assert_allclose(getattr(ecm, ours), getattr(other, theirs), rtol=1e-5, atol=1e-8)
    for name in ("alpha", "stderr_alpha", "gamma", "llf"):
        assert_allclose(getattr(ecm, name), getattr(other, name), rtol=1e-5, err_msg=name)


@pytest.mark.parametrize("case", ["n", "ci", "co", "coli", "colo"])
@pytest.mark.parametrize(("rank", "further"), [(1, False), (2, True)])
def test_unrestricted_is_vecm(case, rank, further):
    noise = np.random.default_rng(0).standard_normal((2, len(MONEY), 1))
    options = {"seasons": 4} | ({"exog": noise[0], "exog_coint": noise[1]} if further else {})
    model = model_of(MONEY.to_numpy(), case, 2, n_boot=99, rng=0, **options)
    other = VECM(MONEY.to_numpy(), k_ar_diff=2, coint_rank=rank, deterministic=case, **options)
    ecm = fit(model, rank)
    assert_same(ecm, other.fit())
    assert lr_test(ecm) is None
    assert [level_of(note) for note in ecm.notes] == [DETAIL]


@pytest.mark.parametrize("case", ["ci", "coli"])
def test_gaps(case):
    dated = MONEY.set_axis(pd.period_range("1974Q1", periods=len(MONEY), freq="Q"))
    model = model_of(dated.drop(dated.index[[20, 33]]), case, seasons=4, n_boot=99, rng=0)
    assert_same(fit(model, 1), export(model, 1).fit())
    test = lr_test(fit(model, 1, DANISH, n_boot=99))
    assert test.df == 2
    assert test.pvalue > 0.05


# The free entries of beta and the first of alpha, with gretl's errors, whose divisor is given.
# It is one higher in three fits that restrict both alpha and beta.
@pytest.mark.parametrize(
    ("name", "rules", "divisor", "beta", "stderr_beta", "alpha", "stderr_alpha"),
    [
        ("denmark", (1, pattern([1, -1, _, _, _])), 45, [5.30044, -4.29043, -6.26446],
         [0.5196, 1.1133, 0.06141], [-0.211992, 0.107510, 0.022638, 0.029690],
         [0.06288, 0.06628, 0.02498, 0.01680]),
        ("denmark", (1, DANISH), 45, [5.88383, -5.88383, -6.21367], [0.52343, 0.52343, 0.037657],
         [-0.177303, 0.094522, 0.022819, 0.032339], [0.05589, 0.05823, 0.02188, 0.01448]),
        ("denmark", (1, None, FIRST_ADJUSTS), 45, [-0.95846, 4.76413, -2.57085, -6.58246],
         [0.1482, 0.5871, 1.1631, 0.9195], [-0.254256, 0], [0.04862, 0]),
        ("denmark", (1, DANISH, FIRST_ADJUSTS), 46, [5.87529, -5.87529, -6.21452],
         [0.63256, 0.63256, 0.045508], [-0.197308], [0.04127]),
        ("uk_ppp_uip", (2, UK), 47, [-4.71040], [0.55292], [-0.057701, 0.000460], [0.01712]),
        ("uk_ppp_uip", (2, UK, pattern(*[[_, 0, _, _, _]] * 2)), 48, [-4.70847], [0.54702],
         [-0.057795, 0, 0.132319], [0.01674, 0]),
        ("canada_labour", (1, pattern([_, 0, _, 1, _]), pattern([0, _, _, _])), 71,
         [0.39162, 2.03059, -0.665075], [0.5897, 0.8591, 0.08939],
         [0, -0.015207, -0.008158, -0.076645], [0, 0.007087, 0.005739, 0.01467]),
        ("euro_m3", (3, EURO), 67, [1.61022, -1.330426, -0.671007], [0.62752, 0.030533, 0.049482],
         [-0.135727, 0.014009, 0.004151, -0.023408, 0.056236], [0.03369]),
        ("euro_m3", (3, EURO, pattern([_, 0, 0, 0, 0], *[[_] * 5] * 2)), 68,
         [3.16326, -1.271843, -0.688071], [0.77784, 0.036203, 0.050886], [-0.136334], [0.02502]),
    ],
)  # fmt: skip
def test_estimates_of_gretl(textbook, name, rules, divisor, beta, stderr_beta, alpha, stderr_alpha):
    ecm = fit(textbook(name), *rules)
    free, factor = ecm.stderr_beta.T > 0, np.sqrt(len(ecm.residuals) / divisor)
    assert ecm.identified
    assert ecm.converged
    assert_allclose(ecm.beta.T[free], beta, atol=2e-5)
    assert_allclose(ecm.alpha[: len(alpha), 0], alpha, atol=2e-6)
    assert_allclose(factor * ecm.stderr_beta.T[free], stderr_beta, rtol=2e-3)
    assert_allclose(factor * ecm.stderr_alpha[: len(stderr_alpha), 0], stderr_alpha, rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "rank", "adjusting", "entering"),
    [
        ("denmark", 1, [9.82961, 2.76674, 0.891089, 2.39728],
         [13.0191, 8.06148, 19.7070, 9.22296, 13.9344]),
        ("finland", 2, [5.21736, 6.58598, 26.6436, 11.6908], [4.65268, 6.60866, 28.2887, 18.5120]),
        ("uk_ppp_uip", 2, [12.0093, 0.657385, 1.29652, 2.35442, 4.38420],
         [11.8883, 6.15767, 10.7094, 7.82822, 5.06985]),
        ("canada_labour", 1, [0.674862, 3.22521, 1.70090, 19.6166],
         [0.476161, 0.000067, 0.233535, 3.32267, 4.68108]),
        ("euro_m3", 3, [11.6217, 14.9860, 6.24051, 10.1927, 1.64943],
         [20.6372, 18.9296, 3.47553, 4.92557, 20.4230]),
    ],
)  # fmt: skip
def test_by_series_of_urca(textbook, name, rank, adjusting, entering):
    ecm = fit(textbook(name), rank)
    tests = weak_exogeneity(ecm) + exclusion(ecm)
    assert_allclose([test.statistic for test in tests], adjusting + entering, atol=1e-4)
    assert {test.df for test in tests} == {rank}


def test_errors_of_two_vectors_by_the_literal_formula(textbook):
    model = textbook("finland")
    ecm = fit(model, 2, pattern([1, -1, _, 0], [0, 0, _, 1]))
    assert_allclose(ecm.beta[2], [-5.37625, 0.272548], atol=2e-5)
    assert_allclose(ecm.alpha[:, 1], [-0.754547, -0.378446, 0.508572, -0.293396], atol=2e-6)
    r1 = model.residuals()[1]
    information = np.kron(ecm.alpha.T @ np.linalg.solve(ecm.omega, ecm.alpha), r1.T @ r1)
    variances = np.linalg.inv(information[np.ix_([2, 6], [2, 6])]).diagonal()
    assert_allclose(ecm.stderr_beta[2], np.sqrt(variances))


def test_high_levels_move_the_constant_alone(danish):
    rule = pattern([1, -1, _, _, _], OPEN)
    ecm, high = fit(danish, 2, rule), fit(model_of(MONEY + 1e4, seasons=4), 2, rule)
    assert_allclose(high.beta[:4], ecm.beta[:4], rtol=1e-6)
    assert_allclose(high.beta[4], ecm.beta[4] - 1e4 * ecm.beta[:4].sum(axis=0), rtol=1e-6)
    assert_allclose(high.stderr_beta[:4], ecm.stderr_beta[:4], rtol=1e-6)


def test_by_series_ignores_the_fits_rules(danish):
    assert exclusion(fit(danish, 1, DANISH)) == exclusion(fit(danish, 1))


def test_a_fixed_constant_is_in_the_users_units(danish):
    ecm = fit(danish, 1, pattern([1, -1, 5, -5, -6.2]))
    assert_array_equal(ecm.beta[:, 0], [1, -1, 5, -5, -6.2])
    assert_array_equal(ecm.stderr_beta, 0)
    assert (ecm.statistic, ecm.df) == (pytest.approx(13.928678, abs=1e-4), 4)
    assert 2 * (fit(danish, 1).llf - ecm.llf) == pytest.approx(ecm.statistic)


UNIDENTIFIED = {
    "the same on each": (pattern(*[[0, _, _, _, _]] * 2), None),
    "a known vector": (pattern([0, 0, 1, -1, 0], OPEN), None),
    "zeros in one": (pattern(OPEN, [_, 0, 0, 0, _]), None),
    "a known alpha": (None, pattern([_, 0, 0, 0], OPEN[:4])),
    "a zero in alpha, rank 3": (None, pattern([0, _, _, _], OPEN[:4], OPEN[:4])),
    "both": (pattern([1, -1, _, _, _], OPEN), pattern(*[[_, _, _, 0]] * 2)),
}


@pytest.mark.parametrize("name", UNIDENTIFIED)
def test_normalising_keeps_the_fit_in_any_units(danish, name):
    beta, alpha = UNIDENTIFIED[name]
    rank = 3 if "3" in name else 2
    ecm = fit(danish, rank, beta, alpha)
    null = ecm.null_model
    assert_allclose(
        ecm.alpha @ ecm.beta.T, null.fit.alpha @ (null.to_user @ null.fit.beta).T, atol=1e-8
    )
    assert not ecm.identified
    assert "do not identify" in ecm.notes[0]
    assert np.isfinite(ecm.stderr_beta).all()
    assert np.isfinite(ecm.stderr_alpha).all()
    units = np.array([1e6, 1e6, 1e-6, 1e-6, 1])
    scaled = fit(model_of(MONEY * units[:4], seasons=4), rank, beta, alpha)
    assert scaled.notes == ecm.notes
    lengths = units[(ecm.beta == 1).argmax(axis=0)]
    assert_allclose(scaled.beta * units[:, None] / lengths, ecm.beta, rtol=1e-4, atol=1e-7)
    assert_allclose(scaled.stderr_beta * units[:, None] / lengths, ecm.stderr_beta, rtol=1e-4)


def test_a_second_one_in_a_vector_is_no_mere_scale(danish):
    # Any multiple of the first vector can be added to the second.
    ecm = fit(danish, 2, pattern([_, _, 0, _, _], [_, _, _, _, 1]))
    assert not ecm.identified
    assert "do not identify" in ecm.notes[0]
    assert fit(danish, 2, pattern([_, _, 0, _, _], [0, _, _, _, 1])).identified


@pytest.mark.parametrize(
    ("beta", "alpha"),
    [
        ([[1, _, _, _, _], [_, 1, _, 1, _], OPEN], [OPEN[:4], [0, _, _, _], OPEN[:4]]),
        ([OPEN, [_, _, _, _, 1], [1, -1, _, 0, 1]], [[0, _, _, _], OPEN[:4], [_, 0, _, _]]),
    ],
)
def test_no_zero_is_reached_in_a_limit(danish, beta, alpha):
    ecm = fit(danish, 3, pattern(*beta), pattern(*alpha))
    null = ecm.null_model
    impact = null.fit.alpha @ (null.to_user @ null.fit.beta).T
    assert_allclose(ecm.alpha @ ecm.beta.T, impact, atol=1e-8)


def test_normalize_is_vecm_in_another_order(danish):
    order = [3, 1, 0, 2]
    other = VECM(MONEY.to_numpy()[:, order], coint_rank=2, deterministic="ci", seasons=4).fit()
    ecm = fit(danish, 2, normalize=np.array(order[:2]))
    assert_allclose(ecm.beta[order], other.beta, atol=1e-6)
    assert_allclose(ecm.stderr_beta[order], errors_of_beta(other)[:4], rtol=1e-6)


@pytest.mark.parametrize("vector", [[_, 0, _, _, _], [1, _, _, _, _]])
def test_a_normalisation_that_the_rules_forbid(danish, vector):
    with pytest.raises(ValueError, match="Cannot normalize relation 1 on 'lry'"):
        fit(danish, 1, pattern(vector), normalize=np.array([1]))


def test_a_scale_that_alpha_fixes_stays(danish):
    ecm, free = fit(danish, 1, None, pattern([-0.5, _, _, _])), fit(danish, 1)
    assert_allclose(ecm.beta, free.beta * free.alpha[0] / -0.5)
    assert ecm.identified
    assert not ecm.notes


def test_bootstrap_is_the_share_of_literal_refits(danish):
    ecm = fit(danish, 1, DANISH, n_boot=19, seed=3)
    rng = np.random.default_rng(3)
    (samples,) = wild_samples(ecm.null_model.fit, 19, rng, danish.levels)
    again = [fit(model_of(sample + danish.origin, seasons=4), 1, DANISH) for sample in samples]
    test = lr_test(ecm)
    assert test.pvalue == (1 + sum(one.statistic >= ecm.statistic for one in again)) / 20
    assert test.pvalue_asymptotic == pytest.approx(chi2.sf(0.928791, 2), abs=1e-5)
    assert not test.notes
    (refits,) = ecm.refits()
    assert_allclose(refits.beta, [one.beta for one in again], atol=1e-6)
    assert lr_test(pickle.loads(pickle.dumps(ecm))) == test


def test_chi_square_alone_is_doubted_in_a_short_sample(danish):
    test = lr_test(fit(danish, 1, DANISH))
    assert test.pvalue == test.pvalue_asymptotic
    assert "too often" in test.notes[0]
    assert level_of(test.notes[0]) == DOUBT
    walks = np.random.default_rng(0).standard_normal((600, 4)).cumsum(axis=0)
    assert not lr_test(fit(model_of(walks), 1, DANISH)).notes


def test_an_explosive_null_and_failed_draws_are_noted():
    rng = np.random.default_rng(0)
    levels = rng.standard_normal((60, 2)).cumsum(axis=0)
    levels[:, 0] += 1.1 ** np.arange(60)
    rule = Linear(np.eye(3)[[1]], np.zeros(1))
    ecm = fit(model_of(levels), 1, rule, n_boot=19)
    assert "explosive" in lr_test(ecm).notes[0]
    null = ecm.null_model
    vars(null)["fit"] = null.fit._replace(gamma=1e8 * np.eye(2))
    test = lr_test(ecm)
    assert test.pvalue == 1
    assert "19 of 19" in test.notes[1]
    assert not list(ecm.refits())


def test_where_there_is_no_test(danish):
    full = replace(fit(danish, 4), n_boot=19)
    tests = [lr_test(fit(danish, 1, pattern([1, _, _, _, _]), n_boot=19))]
    for test in tests + weak_exogeneity(full) + exclusion(fit(danish, 0)):
        assert test.df == 0
        assert np.isnan(test.pvalue)
        assert "no test" in test.notes[0]


def test_rules_without_degrees_of_freedom_can_still_bind(danish):
    # With (1, c, ...) and (c, 1, ...), alpha[0, 1] = k is a quadratic in c that may have no root.
    free = fit(danish, 2)
    other, own = (free.alpha @ free.beta.T)[0, :2]
    tied = Linear(np.eye(10)[[0, 6, 1]] - np.outer([0, 0, 1], np.eye(10)[5]), np.r_[1.0, 1, 0])
    for k, binds in (own / 2, True), (2 * own, False):
        assert (other**2 < 4 * k * (own - k)) == binds
        ecm = fit(danish, 2, tied, pattern(OPEN[:4], [k, _, _, _]))
        test = lr_test(ecm)
        assert (test.df, test.statistic > 0) == (0, binds)
        assert test.statistic == pytest.approx(2 * (free.llf - ecm.llf), abs=1e-6)
        assert np.isnan(test.pvalue)
        assert any("worsen the fit" in note for note in ecm.notes) == binds
