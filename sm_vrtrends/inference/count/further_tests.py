"""Further tests on a fit's data, with its estimate and its settings."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import integer
from ..._notes import warned
from ..._options import option
from ..._typing import Array
from ...core.kernels import PLAIN
from ...data.sample import differenced
from ...exceptions import MaxTrendsWarning
from ..common.analysis import Analysis
from ..common.settings import FitSettings, TestSettings, TestSpec, make_decision
from ..rank_tests.rows import Decision
from ..rank_tests.table import RankTable
from ..rank_tests.variance_ratio import table
from ..subspaces import hypotheses
from . import methods
from .methods.combined import below_cap, combined_spec
from .methods.lrs import variance_ratios
from .methods.ratio import eigenvalue_ratios
from .record import Count


def _inherited(count: Count, inverse: bool) -> TestSettings:
    """The fit's options that apply to inverse tests, or to top-down ones."""
    test = count.settings.test
    if count.spec.inverse != inverse:
        return test.companion()
    return replace(test, rng=count.spec.seed if count.spec.n_boot else None)


def _decision(count: Count, signif: Any) -> Decision:
    if signif is None:
        return count.decision
    return make_decision(signif, count.settings.functional, count.analysis.sample.nobs)


def _cap_notes(count: Count, n_trends: int | None) -> tuple[str, ...]:
    """A warning where a test takes a count that a cap decided for the number of trends."""
    if n_trends is not None or not (count.at_bound or count.above_first_cap):
        return ()
    fault, remedy = "sits at a cap, so it is no estimate", "Fit again with a higher cap, or set"
    if not count.at_bound:
        fault, remedy = "rose with its cap, and may be far too high", "Set"
    message = (
        f"The fit's count of {count.n_trends} {fault}, but this test takes it for the number of "
        f"trends. {remedy} {option('n_trends')}."
    )
    return (warned(message, MaxTrendsWarning),)


def subspace_test(
    count: Count, subspace: Any, null: str, n_trends: int | None, signif: Any, test: TestSettings
) -> hypotheses.SubspaceTest:
    """A subspace test with the fit's number of trends."""
    inherited = _inherited(count, inverse=True)
    if null == "stationary":
        inherited = replace(inherited, slack=None, bw_extractor=None)
    known = (count.n_trends, count.settings.method) if n_trends is None else (n_trends, "")
    found = hypotheses.subspace_test(
        count.analysis, subspace, null, *known, _decision(count, signif), test.over(inherited)
    )
    if null != "in-nonstationary":  # the other nulls need no count
        return found
    return found._replace(test=found.test.with_notes(_cap_notes(count, n_trends)))


def _combined(
    test: TestSettings, analysis: Analysis, nulls: range, decision: Decision
) -> RankTable:
    return below_cap(analysis, combined_spec(analysis, test), nulls, decision)


def _variance_ratio(
    spec: TestSpec, analysis: Analysis, nulls: range, decision: Decision
) -> RankTable:
    return table(analysis, spec, nulls, decision)


def residual_trends(
    count: Count, subspace: Any, n_trends: int | None, signif: Any, test: TestSettings
) -> hypotheses.ResidualTrends:
    """The trends outside a subspace; the options go to the stages as in an up-down fit."""
    analysis, nobs = count.analysis, count.analysis.sample.nobs
    total = count.n_trends if n_trends is None else integer(n_trends, "n_trends", 0, analysis.rank)
    down = test.over(_inherited(count, inverse=False))
    if count.settings.method == "combined":
        top_down = partial(_combined, down)
    else:
        top_down = partial(_variance_ratio, down.spec(False, nobs))
    inverse = test.companion().over(_inherited(count, inverse=True)).spec(True, nobs)
    decision = _decision(count, signif)
    found = hypotheses.residual_trends(analysis, subspace, total, decision, top_down, inverse)
    return found._replace(notes=_cap_notes(count, n_trends))


def i2_check(count: Count) -> Count:
    """A fit to the first differences: combined after a combined fit, else up-down."""
    method: Any = "combined" if count.settings.method == "combined" else "up-down"
    settings = FitSettings(method, *count.decision, test=_inherited(count, inverse=False))
    analysis = Analysis(differenced(count.analysis.sample))
    return replace(methods.fit(analysis, settings), differenced=True)


def scree(count: Count) -> tuple[Array, Array, Array]:
    """The variance's eigenvalues per observation, and both kinds of eigenvalue ratio."""
    analysis = count.analysis
    test = (
        _inherited(count, False)
        if count.settings.method == "ratio"
        else count.settings.test.companion()
    )
    spec = test.spec(False, analysis.sample.nobs)
    bound = min(count.max_trends, analysis.highest_null(spec))
    variances = analysis.decomposition().eigenvalues(PLAIN)[: bound + 1] / analysis.sample.nobs
    return (
        variances,
        eigenvalue_ratios(analysis, spec, bound)[0],
        variance_ratios(analysis, bound),
    )


def eigenvalue_gaps(count: Count) -> pd.DataFrame:
    """The extractor's eigenvalue gaps, for each K up to the largest that the fit could use."""
    analysis, lags = count.analysis, count.spec.tuning.extractor_window
    nobs, largest = analysis.sample.nobs, analysis.size(count.spec, count.max_trends)
    tau = np.append(analysis.decomposition().eigenvalues(lags) / nobs, 0.0)[: largest + 1]
    tau = np.maximum(tau, 0.0)  # a kernel estimate of a zero eigenvalue can fall below it
    gap = tau[:-1] - tau[1:]
    relative = np.divide(gap, tau[:-1], out=np.zeros(largest), where=tau[:-1] > 0)
    scaled = (nobs / max(lags.bandwidth, 1)) ** (1 / 3) * relative
    sizes = pd.RangeIndex(1, largest + 1, name="K")
    close = (scaled < 1) & (sizes > count.n_trends) & (sizes < analysis.rank)
    columns = {"eigenvalue": tau[:-1], "gap": gap, "relative_gap": relative}
    return pd.DataFrame(columns | {"scaled_gap": scaled, "close": close}, sizes)
