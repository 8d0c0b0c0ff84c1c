"""The largest jump in the eigenvalues of the variance ratio."""

from ...._notes import warned
from ...._options import option
from ...._typing import Array
from ....core.ratios import growth_estimate, growth_ratios
from ....exceptions import IndefiniteVarianceWarning
from ...common.analysis import Analysis
from ...common.settings import FitSettings, TestSpec
from ...rank_tests.caps import starting_bound, zero_trends_test
from ..record import Count, Criteria


def eigenvalue_ratios(analysis: Analysis, spec: TestSpec, bound: int) -> tuple[Array, str]:
    """``mu_{j+1} / mu_j`` for ``j`` up to ``bound``, and the kernel that was used."""
    size = analysis.check(spec, bound)
    eigenvalues, tuning = analysis.solve(spec, size)
    return growth_ratios(eigenvalues)[:bound], tuning.kernel


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """It cannot be 0, so the inverse test of zero trends goes with it."""
    ratio = option("method", "ratio")
    settings.test.refuse(("n_boot", "rng"), f"{ratio}, which has no top-down test")
    spec = settings.test.spec(False, analysis.sample.nobs)
    if spec.slack == 0:
        raise ValueError(f"{ratio} needs a slack of at least 1; got {option('slack', 0)}.")
    bound, bottom_up = starting_bound(analysis, spec, settings)
    bottom_up = bottom_up or zero_trends_test(analysis, settings)
    ratios, kernel = eigenvalue_ratios(analysis, spec, bound)
    notes = []
    if kernel != spec.tuning.kernel:
        notes.append(
            warned(
                "A long-run variance was indefinite; the ratios use the Parzen kernel. Pass "
                f"{option('kernel', 'parzen')} to use it throughout.",
                IndefiniteVarianceWarning,
            )
        )
    criteria, pick = Criteria.of_ratios("ratio", ratios.tolist()), growth_estimate(ratios)
    return Count(analysis, settings, spec, pick, bound, None, bottom_up, criteria, tuple(notes))
