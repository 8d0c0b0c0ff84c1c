"""What a fitted result can be asked next. The result labels the answers and computes none."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import integer
from .._typing import Array
from ..core.kernels import PLAIN
from ..data.intake.labels import Labels
from ..data.new_rows import read_new_rows, regressors_for
from ..data.sample import differenced
from . import subspaces
from .analysis import Analysis
from .estimates import Estimates
from .rank_tests import DEFAULT_BUFFER
from .report import report
from .rows import Decision
from .sequential import eigenvalue_ratios, fit, variance_ratios
from .settings import TEST_KEYS, TestSpec, check_names, companion_options, make_spec, parse_signif
from .vecm import to_vecm

if TYPE_CHECKING:
    from ..results.fit import CommonTrendsResults
    from ..results.report import Report
    from ..results.subspace import ResidualTrendsResults, SubspaceTestResults


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A fit's data, estimate and settings."""

    analysis: Analysis
    n_trends: int
    method: str
    decision: Decision
    spec: TestSpec  # of the deciding stage
    options: dict[str, Any]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def estimates(self) -> Estimates:
        """The loadings, the trends and the parts of the data."""
        return Estimates(self.analysis, self.n_trends, self.spec.slack)

    def _options(self, inverse: bool) -> dict[str, Any]:
        """The fit's options that apply to inverse tests, or to top-down ones."""
        if self.spec.inverse != inverse:
            return companion_options(self.options)
        return self.options | ({"rng": self.spec.seed} if self.spec.n_boot else {})

    def _decision(self, signif: Any) -> Decision:
        if signif is None:
            return self.decision
        return self.decision._replace(signif=parse_signif(signif, self.analysis.sample.nobs))

    def subspace_test(
        self, subspace: Any, null: str, n_trends: int | None, signif: Any, options: Any
    ) -> "SubspaceTestResults":
        """A subspace test with the fit's number of trends and settings."""
        check_names(options, TEST_KEYS, "subspace_test")
        inherited = self._options(inverse=True)
        if null == "stationary":
            inherited = {k: v for k, v in inherited.items() if k not in ("slack", "bw_extractor")}
        count, source = (self.n_trends, self.method) if n_trends is None else (n_trends, "")
        return subspaces.subspace_test(
            self.analysis,
            subspace,
            null,
            count,
            source,
            self._decision(signif),
            inherited | options,
        )

    def residual_trends(
        self, subspace: Any, n_trends: int | None, signif: Any, options: Any
    ) -> "ResidualTrendsResults":
        """The trends outside a subspace; ``options`` go to the stages as in an up-down fit."""
        check_names(options, TEST_KEYS, "residual_trends")
        nobs = self.analysis.sample.nobs
        count = (
            self.n_trends
            if n_trends is None
            else integer(n_trends, "n_trends", 0, self.analysis.rank)
        )
        top_down = make_spec(self._options(inverse=False) | options, False, nobs)
        inverse = make_spec(self._options(inverse=True) | companion_options(options), True, nobs)
        return subspaces.residual_trends(
            self.analysis, subspace, count, self._decision(signif), top_down, inverse
        )

    def report(self, max_trends: int | None, residual_of: Any) -> "Report":
        """The paper's table with the fit's slack, kernel and functional."""
        options = companion_options(self.options)
        return report(self.analysis, max_trends, residual_of, self.decision, options)

    def i2_check(self) -> "CommonTrendsResults":
        """An up-down fit to the first differences."""
        analysis = Analysis(differenced(self.analysis.sample))
        options = self._options(inverse=False)
        result = fit(analysis, "up-down", self.decision, None, DEFAULT_BUFFER, options)
        return replace(result, differenced=True)

    def to_vecm(self, k_ar_diff: int) -> Any:
        """A statsmodels VECM with the estimated rank."""
        return to_vecm(self.analysis, self.n_trends, k_ar_diff)

    def transform(self, new_data: Any, start: Any, exog: Any) -> tuple[Array, Labels]:
        """The trends in new rows, and labels for those rows."""
        sample = self.analysis.sample
        panel = read_new_rows(new_data, sample)
        trends = self.estimates.new_trends(panel.values, regressors_for(panel, sample, start, exog))
        return trends, replace(sample.labels, time=panel.labels.time)

    def stationary_scores(self, count: int) -> Array:
        """The leading principal components of the stationary part."""
        leading = self.estimates.leading(self.n_trends + integer(count, "count", 0))
        return self.estimates.detrended_scores(leading[:, self.n_trends :])[0]

    def scree(self, bound: int) -> tuple[Array, Array, Array]:
        """The variance's eigenvalues per observation, and both kinds of eigenvalue ratio."""
        analysis = self.analysis
        options = (
            self._options(inverse=False)
            if self.method == "ratio"
            else companion_options(self.options)
        )
        spec = make_spec(options, False, analysis.sample.nobs)
        bound = min(bound, analysis.highest_null(spec))
        variances = analysis.decomposition().eigenvalues(PLAIN)[: bound + 1] / analysis.sample.nobs
        return (
            variances,
            eigenvalue_ratios(analysis, spec, bound)[0],
            variance_ratios(analysis, bound),
        )

    def eigenvalue_gaps(self, bound: int) -> pd.DataFrame:
        """The extractor's eigenvalue gaps, for each K up to the largest that the fit could use."""
        analysis, lags = self.analysis, self.spec.tuning.extractor_window
        nobs, largest = analysis.sample.nobs, analysis.size(self.spec, bound)
        tau = np.append(analysis.decomposition().eigenvalues(lags) / nobs, 0.0)[: largest + 1]
        tau = np.maximum(tau, 0.0)  # a kernel estimate of a zero eigenvalue can fall below it
        gap = tau[:-1] - tau[1:]
        relative = np.divide(gap, tau[:-1], out=np.zeros(largest), where=tau[:-1] > 0)
        scaled = (nobs / max(lags.bandwidth, 1)) ** (1 / 3) * relative
        sizes = pd.RangeIndex(1, largest + 1, name="K")
        close = (scaled < 1) & (sizes > self.n_trends) & (sizes < analysis.rank)
        columns = {"eigenvalue": tau[:-1], "gap": gap, "relative_gap": relative}
        return pd.DataFrame(columns | {"scaled_gap": scaled, "close": close}, sizes)
