"""The restricted error-correction model, against urca, gretl, scipy and literal formulas."""

import numpy as np
import pytest
from ecm_cases import (
    CASES,
    direct,
    literal_statistic,
    random_patterns,
    rank_of,
    rule,
    simulated,
    textbook,
)
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.vector_ar.vecm import VECM

from sm_vrtrends.core.ecm.covariance import standard_errors
from sm_vrtrends.core.ecm.restrictions import ContradictionError, Linear
from sm_vrtrends.core.ecm.solver import Solver
from sm_vrtrends.core.regressions.reduced_rank import ReducedRank

LEVELS, *TERMS = simulated(np.random.default_rng(0))
REGRESSION = ReducedRank(LEVELS, *TERMS)


def solver_of(beta, alpha=None, regression=REGRESSION):
    return Solver(regression, rank_of(beta, alpha), rule(beta), rule(alpha))


def errors_of(beta, alpha=None, regression=REGRESSION, **options):
    found = solver_of(beta, alpha, regression).solve(regression)
    return standard_errors(regression, *found[:2], rule(beta), rule(alpha), **options)


def mixed(linear, rng):
    """The same restrictions as combinations of each other, with two to spare."""
    if linear is None:
        return None
    weights = rng.standard_normal((len(linear.matrix) + 2, len(linear.matrix)))
    return Linear(weights @ linear.matrix, weights @ linear.constants)


def assert_meets(linear, values):
    if linear is not None:
        terms = linear.matrix * values.T.ravel()
        assert (abs(terms.sum(axis=1) - linear.constants) <= 1e-13 * abs(terms).sum(axis=1)).all()


@pytest.mark.parametrize("name", CASES)
def test_references_in_any_units_and_any_basis(shared, name):
    beta, alpha, statistic, df, closed = CASES[name]
    levels, *terms = textbook(shared, name[0])
    rng, neqs = np.random.default_rng(0), levels.shape[1]
    for units in np.ones(neqs), rng.permutation(np.logspace(-6, 6, neqs)):
        regression = ReducedRank(levels * units, *terms)
        rules = rule(beta, np.r_[units, [1] * (terms[1] is not None)]), rule(alpha, 1 / units)
        solver = Solver(regression, rank_of(beta, alpha), *(mixed(x, rng) for x in rules))
        found = solver.solve(regression, starts=16)
        assert (solver.df, solver.closed_form, found.converged) == (df, closed, True)
        assert found.statistic == pytest.approx(statistic, abs=1e-4)
        assert_meets(rules[0], found.beta)
        assert_meets(rules[1], found.alpha)


@pytest.mark.parametrize(
    ("name", "divisor", "of_beta", "of_alpha"),
    [
        ("D2", 45, [0.52343, 0.52343, 0.037657], [0.05589, 0.05823, 0.02188, 0.01448]),
        ("U6", 47, [0.55292], [0.01712]),
        ("U7", 48, [0.54702], [0.01674, 0]),  # gretl counts the zeros in alpha
        ("E1", 67, [0.62752, 0.030533, 0.049482], [0.03369]),
    ],
)
def test_standard_errors_are_gretls(shared, name, divisor, of_beta, of_alpha):
    regression = ReducedRank(*textbook(shared, name[0]))
    errors = errors_of(*CASES[name][:2], regression)
    alpha, beta = (x.T.ravel() * (regression.nobs / divisor) ** 0.5 for x in errors)
    assert_allclose(beta[beta != 0], of_beta, rtol=5e-4)
    assert_allclose(alpha[: len(of_alpha)], of_alpha, rtol=5e-4)


def test_a_normalisation_is_no_restriction_and_gives_statsmodels_fit():
    pattern, theirs = (
        "1 0 * * *; 0 1 * * *",
        VECM(LEVELS, None, None, k_ar_diff=0, coint_rank=2, deterministic="ci").fit(),
    )
    solver = solver_of(pattern)
    found, (of_alpha, of_beta) = solver.solve(REGRESSION), errors_of(pattern)
    assert (solver.df, solver.identified, solver.closed_form, found.statistic) == (0, True, True, 0)
    assert_array_equal(found.beta[:2], np.eye(2))
    assert_allclose(found.beta[:4], theirs.beta, atol=1e-9)
    assert_allclose(REGRESSION.fit_at(*found[:2]).residuals, theirs.resid, atol=1e-9)
    assert_allclose(of_alpha, theirs.stderr_alpha)
    # statsmodels 0.15 lays the rows' errors out by columns, so only the values are compared.
    assert_allclose(np.sort(of_beta, axis=None), np.sort(theirs.stderr_coint, axis=None))


@pytest.mark.parametrize("seed", range(12))
def test_random_restrictions_do_as_well_as_scipy(seed):
    rng, rank = np.random.default_rng(seed), 1 + seed % 3
    while True:
        beta, alpha = map(rule, random_patterns(rng, rank))
        try:
            solver = Solver(REGRESSION, rank, beta, alpha)
            break
        except ContradictionError:
            continue
    found = solver.solve(REGRESSION, starts=24)
    least, df = direct(LEVELS, TERMS[1], rank, beta, alpha, rng, starts=1)
    assert solver.df == df
    assert found.statistic <= least + 1e-5
    assert found.statistic == pytest.approx(
        literal_statistic(LEVELS, TERMS[1], *found[:2])[0], abs=1e-6
    )
    assert_meets(beta, found.beta)
    assert_meets(alpha, found.alpha)


@pytest.mark.parametrize("beta", ["1 -1 * * *; 0 0 1 * *", "1 * 0 0 *; 0 0 1 * 0"])
def test_a_batch_is_its_samples_and_a_degenerate_one_is_nan(beta):
    batch = np.array([simulated(np.random.default_rng(seed))[0] for seed in range(3)])
    batch[2, :, 1] = batch[2, :, 0]
    solver = solver_of(beta)
    found = solver.solve(ReducedRank(batch, *TERMS), solver.solve(REGRESSION)[:2])
    assert found.converged.tolist() == [True, True, False]
    assert np.isnan(found.statistic[2])
    for j in range(2):
        alone = solver.solve(ReducedRank(batch[j], *TERMS))
        assert found.statistic[j] == pytest.approx(alone.statistic, abs=1e-7)


@pytest.mark.parametrize("second", ["* * * * *", "0 * 0 * 0"])
def test_a_normalising_entry_near_zero_costs_nothing(second):
    free = solver_of(f"* * * 0 0; {second}").solve(REGRESSION)
    # Adding x0 to x2 so that x0's coefficient all but cancels keeps the first vector's zeros.
    levels, first = LEVELS.copy(), free.beta[:, 0]
    levels[:, 2] += levels[:, 0] * first[0] / first[2] * (1 - 1e-7)
    regression = ReducedRank(levels, *TERMS)
    found = solver_of(f"1 * * 0 0; {second}", None, regression).solve(regression)
    assert found.converged
    assert abs(found.beta[:, 0]).max() > 1e4
    assert found.statistic == pytest.approx(free.statistic, abs=1e-6)


def test_a_fixed_sum_across_vectors():
    zeros = rule("1 0 * 0 *; 0 1 * 0 *")
    both = Linear(np.vstack([zeros.matrix, np.tile(np.eye(5)[2], 2)]), np.r_[zeros.constants, 0.7])
    solver = Solver(REGRESSION, 2, both, None)
    found = solver.solve(REGRESSION)
    least, df = direct(LEVELS, TERMS[1], 2, both, rule("* " * 8), np.random.default_rng(0), 6)
    assert (solver.df, solver.identified, found.converged) == (df, True, True)
    assert found.statistic == pytest.approx(least, abs=1e-4)
    assert found.beta[2].sum() == pytest.approx(0.7, abs=1e-12)


def test_the_best_start_goes_on_along_a_narrow_ridge():
    levels, *terms = simulated(np.random.default_rng(67))
    regression = ReducedRank(levels, *terms)
    found = solver_of("* * a b a; a 0 -1 1 0", None, regression).solve(regression)
    value, _, slope = literal_statistic(levels, terms[1], *found[:2])
    assert found.converged
    assert found.statistic == pytest.approx(value)
    # The likelihood is flat in the free entries and the tied one, relative to their sizes.
    moves = slope * found.beta
    assert_allclose([*moves[[0, 1, 3], 0], moves[[2, 4, 0], [0, 0, 1]].sum()], 0, atol=1e-2)


def test_rank_zero_and_full_rank():
    none = Solver(REGRESSION, 0, None, None)
    assert (none.df, none.identified, none.solve(REGRESSION).beta.shape) == (0, True, (5, 0))
    full = solver_of("; ".join(["* * * * 0"] * 4))
    expected = REGRESSION.statistics[0, 0] - ReducedRank(LEVELS, 0).statistics[0, 0]
    assert (full.df, full.closed_form) == (4, True)
    assert full.solve(REGRESSION).statistic == pytest.approx(expected)


def test_everything_fixed():
    found = solver_of("1 -1 0 0 2", "-0.1 0 0 0").solve(REGRESSION)
    literal = literal_statistic(LEVELS, TERMS[1], np.c_[[-0.1, 0, 0, 0]], np.c_[[1, -1, 0, 0, 2]])
    assert found.statistic == pytest.approx(literal[0])
    assert not any(x.any() for x in errors_of("1 -1 0 0 2", "-0.1 0 0 0"))


@pytest.mark.parametrize(
    ("beta", "alpha", "message"),
    [
        (Linear(np.eye(10)[[0, 0]], np.array([1.0, 2.0])), None, "beta contradict"),
        (rule("1 -1 0 0 0; a -a 0 0 0"), None, "beta a rank of at most 1"),
        (None, rule("* 0 0 0; * 0 0 0"), "alpha a rank of at most 1"),
    ],
)
def test_contradictions(beta, alpha, message):
    with pytest.raises(ContradictionError, match=message):
        Solver(REGRESSION, 2, beta, alpha)


def test_only_identified_entries_have_standard_errors():
    of_alpha, of_beta = errors_of("1 -1 0 0 *; * * 1 * *")
    assert_array_equal(np.isnan(of_alpha), [[True, False]] * 4)
    assert_array_equal(np.isnan(of_beta.T), [[0, 0, 0, 0, 0], [1, 1, 0, 0, 1]])


@pytest.mark.parametrize("alpha", [None, "0 * * *; * * * *"])
def test_a_rule_as_wide_as_one_vector_holds_for_each(alpha):
    beta = "1 0 * * *; 0 1 * * *"
    found = solver_of(beta, alpha).solve(REGRESSION)
    errors = standard_errors(REGRESSION, *found[:2], rule("0 0 * * *"), rule(alpha))
    assert_allclose(np.vstack(errors), np.vstack(errors_of(beta, alpha)))


def test_a_length_fixed_by_alpha_passes_its_error_to_beta():
    of_alpha = errors_of("1 -1 0 0 0")[0][0, 0]
    of_beta = errors_of(
        "a -a 0 0 0", "-0.5 * * *", rows=np.array([[1, 0, 0, 0, 0], [1, 1, 0, 0, 0.0]])
    )[1]
    assert_allclose(of_beta[:, 0], [of_alpha / 0.5, 0])


@pytest.mark.parametrize(
    ("beta", "alpha"),
    [("* * 0 * *; * * 0 * *", None), (None, "* 0 * *; * 0 * *"), ("1 0 * * *; 0 1 * * *", None)],
)
def test_restrictions_shared_by_the_vectors_give_the_same_written_as_any_others(beta, alpha):
    shared = rule(beta), rule(alpha)
    rng = np.random.default_rng(0)
    general = [mixed(linear, rng) for linear in shared]
    first, second = (Solver(REGRESSION, 2, *rules) for rules in (shared, general))
    assert (first.df, first.identified) == (second.df, second.identified)
    found, expected = first.solve(REGRESSION), second.solve(REGRESSION)
    assert_allclose(found.statistic, expected.statistic, atol=1e-8)
    assert_allclose(found.alpha @ found.beta.T, expected.alpha @ expected.beta.T, atol=1e-9)
    errors = [standard_errors(REGRESSION, *found[:2], *rules) for rules in (shared, general)]
    for own, other in zip(*errors, strict=True):
        assert_allclose(own, other, atol=1e-9)
