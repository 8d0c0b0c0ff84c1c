import numpy as np
import pytest
from benchmarks.screen import shares_beyond
from numpy.testing import assert_allclose
from scipy import integrate, linalg, optimize, special

from sm_vrtrends.distributions import build_far_tail, far_tail, tilting
from sm_vrtrends.distributions.far_tail import SCORES, tail_curve
from sm_vrtrends.distributions.laws import Law
from sm_vrtrends.distributions.tables import distributions


def polynomial(nobs, det_order):
    return np.linalg.qr(np.vander(np.linspace(-1, 1, nobs), det_order + 1))[0]


def quantile(curve, pvalue):
    return np.exp(np.interp(-special.ndtri(pvalue), SCORES, curve.logs))


def exact_pvalue(terms, d_left, ratio):
    """For one walk: the inverse Laplace transform of a quadratic form in all T shocks."""
    nobs = len(terms)
    walk = (np.eye(nobs) - terms @ terms.T) @ np.tri(nobs)
    weights = special.binom(np.arange(nobs) + d_left - 2, np.arange(nobs))
    summed = np.tril(linalg.toeplitz(weights)) @ walk / nobs ** (d_left - 1)
    values = np.linalg.eigvalsh(walk.T @ walk - ratio * summed.T @ summed)
    values /= 2 * values[-1]

    def log_transform(s):
        return -0.5 * np.log(1 - 2 * s * values).sum() - np.log(s)

    line = optimize.minimize_scalar(log_transform, bounds=(0, 1), method="bounded")
    area = integrate.quad(
        lambda y: np.exp(log_transform(line.x + 1j * y) - line.fun).real, 0, np.inf, limit=200
    )[0]
    return np.exp(line.fun) * area / np.pi


@pytest.mark.parametrize("d_left", far_tail.ORDERS)
@pytest.mark.parametrize(("det_order", "nobs"), [(-1, 100), (0, 35), (0, 300), (1, 55)])
def test_one_walk_against_exact_inversion(d_left, det_order, nobs):
    terms = polynomial(nobs, det_order)
    curve = tail_curve(terms, det_order, d_left, 1)
    for level, tolerance in ((0.05, 0.03), (1e-6, 0.06), (1e-10, 0.10)):
        exact = exact_pvalue(terms, d_left, quantile(curve, level))
        assert_allclose(exact, level, rtol=tolerance)


def test_a_law_for_a_break_against_exact_inversion():
    terms = np.linalg.qr(np.column_stack([np.ones(250), np.arange(250) > 100]))[0]
    curve = tail_curve(terms, 0, 1.3, 1)
    for level, error in zip((0.05, 1e-6), curve.errors, strict=True):
        assert error < 0.03
        assert_allclose(exact_pvalue(terms, 1.3, quantile(curve, level)), level, rtol=4 * error)


@pytest.mark.parametrize("d_left", far_tail.ORDERS)
@pytest.mark.parametrize(("size", "neqs", "det_order"), [(2, 60, 0), (3, 18, 1)])
def test_subsets_against_plain_simulation(d_left, size, neqs, det_order):
    rng = np.random.default_rng(0)
    shares, errors = shares_beyond(d_left, size, 50, neqs, 300, (0.05, 0.005), rng, det_order)
    assert (errors < 0.2).all()
    assert (abs(shares - 1) < 4 * errors).all()


@pytest.mark.parametrize("det_order", far_tail.DET_ORDERS)
@pytest.mark.parametrize("size", far_tail.SIZES)
def test_a_long_sample_has_the_limit_law(det_order, size):
    curve = tail_curve(polynomial(20_000, det_order), det_order, 2, size)
    limit = distributions(Law("vr", size, det_order))[0]
    for level in (0.5, 0.05, 0.01):
        assert_allclose(limit.pvalue(quantile(curve, level)), level, rtol=0.06)


@pytest.mark.parametrize("d_left", far_tail.ORDERS)
@pytest.mark.parametrize("det_order", far_tail.DET_ORDERS)
def test_between_the_simulated_lengths_far_quantiles_rise_with_length_and_size(d_left, det_order):
    terms = [polynomial(nobs, det_order) for nobs in (30, 36, 50, 100, 250, 2_000)]
    found = [
        [quantile(tail_curve(t, det_order, d_left, k), 1e-9) for t in terms] for k in (1, 2, 3)
    ]
    assert (np.diff(found, axis=0) > 0).all()
    assert (np.diff(found, axis=1) > 0).all()


def test_pvalues_go_on_falling_beyond_the_table():
    curve = tail_curve(polynomial(500, 0), 0, 1.1, 2)
    pvalues = curve.pvalues(np.array([0.5, 3.0, 3.5, 5.0, 6.0, np.inf]))
    assert (np.diff(pvalues) < 0).all()
    assert_allclose(pvalues[[0, -1]], [1, 0], atol=1e-15)


def test_the_builder_makes_the_shipped_table(monkeypatch):
    monkeypatch.setattr(build_far_tail, "DRAWS", 5_000)
    logs = build_far_tail.log_quantiles_at(2, 0, 2, 42)
    shipped = tail_curve(polynomial(42, 0), 0, 2, 2)
    found = shipped.pvalues(np.exp(logs)) / special.ndtr(-SCORES)
    assert_allclose(found[SCORES < 6], 1, atol=0.35)
    lengths = build_far_tail.LENGTHS
    curves = [tail_curve(polynomial(nobs, 0), 0, 2, 2).logs for nobs in lengths]
    with np.load(far_tail.PATH) as tables:
        expected = tables[far_tail.table_name(2, 0, 2)]
    assert_allclose(build_far_tail.smooth(np.array(curves)), expected, atol=1e-5)


def test_a_very_long_sample_is_shortened_with_its_break(monkeypatch):
    rows = np.arange(3_100)
    terms = np.linalg.qr(np.column_stack([rows >= 0, rows > 900, rows % 2]).astype(float))[0]
    whole = tilting.walk_forms(terms, 1.5)
    monkeypatch.setattr(tilting, "LONGEST", 1_000)
    short = tilting.walk_forms(terms, 1.5)
    leading = [np.linalg.eigvalsh(forms.left)[-5:] for forms in (whole, short)]
    assert_allclose(*leading, rtol=0.02)


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_mean_over_the_sphere_is_kummers_function(size):
    gaps = np.array([0, 0.5, 30, 1e6])
    eigenvalues = 2 - gaps[:, None] * (np.arange(size) < size - 1)
    expected = 2 + np.log(special.hyp1f1((size - 1) / 2, size / 2, -gaps))
    assert_allclose(tilting.log_sphere_mean(eigenvalues), expected, atol=1e-3)
