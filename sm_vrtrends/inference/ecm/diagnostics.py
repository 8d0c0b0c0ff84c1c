"""Tests of an error-correction model's residuals, and of Granger causality."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...core.ecm import residual_tests as formulas
from ...core.ecm.residual_tests import Auxiliary, rao_f
from ...core.ecm.short_run import free_adjustments
from ...core.regressions.reduced_rank import span
from ...core.variance import gram, upper_factor
from ...distributions.bootstraps.wild import wild_samples
from ..johansen.error_correction import ErrorCorrection, Infeasible
from .record import Ecm

_LM_LAGS, _PORTMANTEAU_LAGS, _ARCH_LAGS = 4, 12, 2
_FEWEST_DRAWS = 19  # with fewer, no test at 5% can reject
#: A summary bootstraps up to this many products in the draws' regressions.
_QUICK = 3e8
_SHORT = "too few rows for so many series and lags"


@stored
class ResidualTest(NamedTuple):
    """One row of the table. A test that cannot be run has NaN, and a note that says why."""

    lags: int
    statistic: float = math.nan
    df: float = math.nan
    df_denom: float = math.nan
    pvalue: float = math.nan
    n_boot: int = 0  # the draws behind the p-value
    note: str = ""


def _chi_square(lags: int, statistic: float, df: int) -> ResidualTest:
    return ResidualTest(lags, statistic, df, pvalue=float(chdtrc(df, statistic)))


def _lm_lags(record: Ecm, lags: int | None) -> tuple[int, int]:
    """The lags, and the residual df with them. By default they take at most half of the df."""
    regression = record.null_model.regression
    spare = regression.nobs - regression.n_regressors
    lags = lags or max(min(_LM_LAGS, spare // (2 * regression.neqs)), 1)
    return lags, spare - lags * regression.neqs


def _regressors(model: ErrorCorrection, levels: Array) -> Array:
    """Columns that span the levels' autoregression, in the rows used; also for a batch."""
    rows = model.equations.rows
    terms = span(np.hstack([model.free, model.restricted])[rows])
    lagged = (levels[..., rows - lag, :] for lag in range(model.lags + 1, 0, -1))
    return np.concatenate([np.broadcast_to(terms, levels.shape[:-2] + terms.shape), *lagged], -1)


def _auxiliary(record: Ecm, lags: int) -> Auxiliary:
    model = record.model
    return Auxiliary.of(record.residuals, _regressors(model, model.levels), model.used, lags)


def _drawn_traces(record: Ecm, lags: int, n_boot: int) -> Array:
    """The robust statistic in wild samples of the fit, each fitted under the same rules."""
    model, null = record.model, record.null_model
    found: list[Array] = [np.empty(0)]
    rng = np.random.default_rng(record.seed)
    with np.errstate(over="ignore", invalid="ignore"):  # the samples of an explosive fit
        for batch in wild_samples(null.fit, n_boot, rng, model.levels, used=model.used):
            levels = batch[np.isfinite((batch**2).sum(axis=(1, 2)))]
            if not len(levels):
                continue
            regression = model.regress(levels)
            solution = null.solver.solve(regression, (null.fit.alpha, null.fit.beta))
            kept = solution.converged & ~regression.degenerate
            residuals = regression.fit_at(solution.alpha, solution.beta).residuals[kept]
            drawn = Auxiliary.of(residuals, _regressors(model, levels[kept]), model.used, lags)
            found.append(drawn.robust_trace)
    return np.concatenate(found)


def is_quick(record: Ecm) -> bool:
    """Whether a summary can wait for the bootstrap of :func:`autocorrelation`."""
    regression = record.null_model.regression
    width = regression.n_regressors + regression.neqs * (_lm_lags(record, None)[0] + 1)
    return (record.n_boot or 0) * regression.nobs * width**2 <= _QUICK


def autocorrelation(record: Ecm, lags: int | None, n_boot: int | None) -> ResidualTest:
    """Breusch and Godfrey's LM test, rescaled for changing variance.

    Without draws, the p-value is that of the F approximation to Pillai's trace, if that holds.
    """
    (lags, left), neqs = _lm_lags(record, lags), len(record.omega)
    if left < neqs:
        return ResidualTest(lags, note=_SHORT)
    trace, df = float(_auxiliary(record, lags).robust_trace), neqs**2 * lags
    test = ResidualTest(lags, trace * int(record.model.used.sum()), df)
    drawn = _drawn_traces(record, lags, n_boot) if n_boot else np.empty(0)
    lost = (n_boot or 0) - len(drawn)
    note = f"{lost:,} of {n_boot:,} draws could not be fitted" if lost else ""
    if len(drawn) >= _FEWEST_DRAWS:
        pvalue = (int((drawn >= trace).sum()) + 1) / (len(drawn) + 1)
        return test._replace(pvalue=pvalue, n_boot=len(drawn), note=note)
    # The statistic's bias, in standard deviations, grows as this does.
    regression = record.null_model.regression
    if (df / 2) ** 0.5 * regression.n_regressors > regression.nobs:
        return test._replace(note=note or "with so few rows, only a bootstrap gives a p-value")
    ratio = trace / (neqs - trace) * neqs * left / df if trace < neqs else math.inf
    pvalue = float(fdtrc(df, neqs * left, ratio))
    return test._replace(pvalue=pvalue, note=note or "approximate p-value, without a bootstrap")


def _breusch_godfrey(record: Ecm, lags: int | None) -> tuple[ResidualTest, ResidualTest]:
    (lags, left), neqs = _lm_lags(record, lags), len(record.omega)
    if left < neqs:
        return (ResidualTest(lags, note=_SHORT),) * 2
    auxiliary, df = _auxiliary(record, lags), neqs**2 * lags
    statistic, denominator = rao_f(auxiliary.log_ratio, neqs, neqs * lags, left)
    denominator = math.floor(denominator + 1e-9)  # a whole number may be computed just below itself
    return (
        _chi_square(lags, float(auxiliary.trace * record.model.used.sum()), df),
        ResidualTest(lags, statistic, df, denominator, float(fdtrc(df, denominator, statistic))),
    )


def _portmanteau(record: Ecm, lags: int | None) -> list[ResidualTest]:
    model, neqs = record.model, len(record.omega)
    nobs = int(model.used.sum())
    lags = lags or max(min(_PORTMANTEAU_LAGS, nobs // 4), model.lags + _LM_LAGS)
    # Each free entry of alpha takes a degree of freedom, as those of gamma do.
    rules = record.alpha_rule, record.beta_rule
    free = free_adjustments(record.alpha, record.beta, record.omega, rules)
    df = neqs**2 * (lags - model.lags) - free
    if df <= 0 or lags >= nobs:
        return [ResidualTest(lags, note=_SHORT if df > 0 else "needs more lags than the model")] * 2
    statistics = formulas.portmanteau(record.residuals, model.used, lags)
    return [_chi_square(lags, statistic, df) for statistic in statistics]


def _arch(record: Ecm, lags: int | None) -> ResidualTest:
    used, width = record.model.used, math.comb(len(record.omega) + 1, 2)
    for tried in [lags] if lags else range(_ARCH_LAGS, 0, -1):
        if formulas.complete_rows(used, tried).sum() > width * (tried + 1):
            statistic = formulas.arch_lm(record.residuals, used, tried)
            return _chi_square(tried, statistic, tried * width**2)
    return ResidualTest(tried, note=_SHORT)


def classical(record: Ecm, lags: int | None) -> dict[str, ResidualTest]:
    """The textbook's tests, by name. Those of autocorrelation suppose a constant variance."""
    names = "Breusch-Godfrey LM", "Edgerton-Shukur F", "portmanteau", "adjusted portmanteau"
    serial = *_breusch_godfrey(record, lags), *_portmanteau(record, lags)
    tests = {f"autocorrelation, {name}": test for name, test in zip(names, serial, strict=True)}
    rows, df = record.residuals[record.model.used], 2 * len(record.omega)
    for name, formula in (
        ("normality, Doornik-Hansen", formulas.doornik_hansen),
        ("normality, Jarque-Bera", formulas.jarque_bera),
    ):
        short = len(rows) < 8
        tests[name] = ResidualTest(0, note=_SHORT) if short else _chi_square(0, formula(rows), df)
    return tests | {"ARCH, LM": _arch(record, lags)}


@stored
class Causality(NamedTuple):
    """Toda and Yamamoto's test. The series are given by their positions."""

    model: ErrorCorrection  # with the extra lag
    caused: tuple[int, ...]
    causing: tuple[int, ...]
    statistic: float
    df: tuple[int, float]
    pvalue: float
    bootstrap_pvalue: float = math.nan
    n_boot: int = 0


def _drawn_ratios(columns: Array, kept: int, width: int, n_boot: int, seed: int) -> Iterator[float]:
    """The log ratio of residual moments, with random signs on the rows of the null's residuals.

    The first ``kept`` columns are the null's regressors, and the first ``width`` all of them.
    """
    basis, rng = np.linalg.qr(columns[:, :width])[0], np.random.default_rng(seed)
    null = basis[:, :kept]
    residuals = columns[:, width:] - null @ (null.T @ columns[:, width:])
    residuals /= np.sqrt(np.maximum(1 - (null**2).sum(axis=1, keepdims=True), 1e-12))
    for _ in range(n_boot):
        drawn = residuals * rng.choice([-1.0, 1.0], (len(residuals), 1))
        fitted = basis.T @ drawn
        moments = gram(drawn) - np.array([gram(fitted[:kept]), gram(fitted)])
        yield float(-np.diff(np.linalg.slogdet(moments)[1])[0])


def granger(record: Ecm, caused: list[int], causing: list[int]) -> Causality:
    """In the levels' autoregression with one lag more, test all of the causes' lags but that."""
    fitted, n_boot = record.model, record.n_boot or 0
    lead = "Granger causality cannot be tested, since with the test's extra lag"
    try:
        model = replace(fitted, lags=fitted.lags + 1).pruned()[0]
    except Infeasible as error:
        raise ValueError(f"{lead} {error.reason}. {error.remedy}") from None
    rows, levels, neqs = model.equations.rows, model.levels, model.sample.dimension
    regressors = _regressors(model, levels)
    width = regressors.shape[1]
    if (left := len(rows) - width) < len(caused):
        raise ValueError(
            f"{lead} {len(rows):,} rows are too few for {width:,} regressors. Use fewer series, "
            f"or a lower {option('k_ar_diff')}."
        )
    tested = [width - lag * neqs + i for lag in range(1, model.lags + 1) for i in causing]
    rest = np.delete(regressors, tested, axis=1)
    columns = np.hstack([rest, regressors[:, tested], levels[rows][:, caused]])
    factor = upper_factor(columns)
    if (abs(factor.diagonal()) <= 1e-10 * np.linalg.norm(columns, axis=0)).any():
        raise ValueError(
            f"{lead} the series are collinear with their own lags. Leave out a series that is a "
            "lag of another."
        )
    added = len(tested)
    without = upper_factor(factor[width - added :, width:])
    log_ratio = 2 * np.log(abs(without.diagonal() / factor.diagonal()[width:])).sum()
    statistic, denominator = rao_f(log_ratio, len(caused), added, left)
    df = len(caused) * added, int(denominator) if denominator.is_integer() else denominator
    pvalue = float(fdtrc(*df, statistic))
    drawn = _drawn_ratios(columns, width - added, width, n_boot, record.seed)
    wild = (sum(ratio >= log_ratio for ratio in drawn) + 1) / (n_boot + 1) if n_boot else math.nan
    return Causality(model, tuple(caused), tuple(causing), statistic, df, pvalue, wild, n_boot)
