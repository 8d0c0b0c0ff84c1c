"""Likelihood-ratio tests of restrictions on alpha and beta, at a rank that is taken as true."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array
from ...core.ecm.restrictions import ContradictionError, Linear
from ...distributions.bootstraps.top_down import BootstrapDistribution
from ...distributions.bootstraps.wild import largest_root
from .normalisation import extended
from .null_model import NullModel
from .record import Ecm

#: At 400 observations the chi-square test at 5% still rejects up to 12% of true nulls.
SHORT = 500


@stored
class LrTest(NamedTuple):
    """A test against the unrestricted model of the same rank. Without one, p-values are NaN."""

    statistic: float
    df: int
    pvalue: float  # the bootstrap's, or without draws the chi-square one
    pvalue_asymptotic: float
    notes: tuple[str, ...] = ()


def bootstrap_pvalue(null: NullModel, draws: Array, statistic: float) -> tuple[float, list[str]]:
    """The p-value, and its notes. A draw that failed, NaN or inf, can only raise it."""
    draws, n_boot = np.where(np.isnan(draws), np.inf, draws), len(draws)
    notes = []
    if largest_root(null.fit) >= 1:
        notes.append(
            doubt(
                "The model fitted under the null is explosive or has too many unit roots, so the "
                "bootstrap p-value is not reliable. The null may be false, or the rank too high: "
                "try a lower rank or fewer lags."
            )
        )
    if failed := int(np.isinf(draws).sum()):
        notes.append(
            doubt(
                f"{failed:,} of {n_boot:,} bootstrap samples could not be fitted. They count "
                "against rejecting, so the p-value may be too high. Try fewer lags or series."
            )
        )
    return BootstrapDistribution(np.sort(draws)).pvalue(statistic), notes


def _bootstrap(
    null: NullModel, statistic: float, n_boot: int, seed: int
) -> tuple[float, list[str]]:
    draws, done, stalled = np.full(n_boot, np.inf), 0, 0
    with progress_bar("Bootstrap", total=n_boot) as bar:
        for _, solution in null.draws(n_boot, seed):
            count = len(solution.alpha)
            draws[done : done + count] = solution.statistic
            stalled += int((~solution.converged).sum())
            done += count
            bar.update(count)
    pvalue, notes = bootstrap_pvalue(null, draws, statistic)
    if stalled:
        notes.append(
            f"The fit did not converge in {stalled:,} of {n_boot:,} bootstrap samples, which can "
            f"raise the p-value by up to {stalled / (n_boot + 1):.3f}."
        )
    return pvalue, notes


def _test(null: NullModel, n_boot: int | None, seed: int) -> LrTest:
    df, nobs = null.solver.df, null.regression.nobs
    statistic = float(null.solution.statistic)
    if not df:
        note = "There is no test: these restrictions have no degrees of freedom"
        if null.binds_without_df:
            return LrTest(statistic, 0, np.nan, np.nan, (f"{note}, though they worsen the fit.",))
        note += f", and the unrestricted fit of rank {null.rank} can be written to satisfy them."
        return LrTest(0.0, 0, np.nan, np.nan, (note,))
    pvalue = asymptotic = float(chdtrc(df, statistic))
    notes: list[str] = []
    if n_boot:
        pvalue, notes = _bootstrap(null, statistic, n_boot, seed)
    elif nobs < SHORT:
        notes.append(
            doubt(
                f"With {nobs:,} usable rows the chi-square test rejects a true null too often: at "
                "the 5% level, in 10% to 44% of simulated samples of 100 observations. "
                f"Pass {option('n_boot', 499)} for a bootstrap."
            )
        )
    return LrTest(statistic, df, pvalue, asymptotic, tuple(notes))


def lr_test(ecm: Ecm) -> LrTest | None:
    """The test of the fit's restrictions; None if it has none."""
    if ecm.beta_rule is None and ecm.alpha_rule is None:
        return None
    return _test(ecm.null_model, ecm.n_boot, ecm.seed)


def _zero_rows(shape: tuple[int, ...]) -> list[Linear]:
    """For each row of a matrix, the rule that it is 0."""
    rows, vectors = map(range, shape)
    return [extended(None, {(row, vector): 0.0 for vector in vectors}, shape) for row in rows]


def _each(ecm: Ecm, rules: Iterable[tuple[Linear | None, Linear | None]]) -> list[LrTest]:
    tests = []
    for beta, alpha in rules:
        try:
            tests.append(_test(NullModel(ecm.model, ecm.rank, beta, alpha), ecm.n_boot, ecm.seed))
        except ContradictionError:
            note = f"There is no test: with a row of zeros the rank cannot be {ecm.rank}."
            tests.append(LrTest(np.nan, 0, np.nan, np.nan, (note,)))
    return tests


def weak_exogeneity(ecm: Ecm) -> list[LrTest]:
    """For each series, the test that its row of alpha is 0, without the fit's restrictions."""
    return _each(ecm, ((None, rule) for rule in _zero_rows(ecm.alpha.shape)))


def exclusion(ecm: Ecm) -> list[LrTest]:
    """Likewise for each row of beta: the series, and then the restricted terms."""
    return _each(ecm, ((rule, None) for rule in _zero_rows(ecm.beta.shape)))
