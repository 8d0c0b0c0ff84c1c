"""Bound the number of trends by the number of directions that differ from noise.

No test can reject a trend that is weak enough, so a top-down test that allows for weak trends
takes noise for them. Here the burden of proof lies the other way.
"""

from typing import NamedTuple

import numpy as np

from ..._checks import plural
from ..._pickles import stored
from ..._typing import Array
from ...core.kernels import PLAIN
from ...core.noise import NoiseTest, noise_root, whitened
from ...core.regressions.reduced_rank import span
from ...core.variance import gram
from ...distributions.bootstraps.top_down import BootstrapDistribution, draw_counts, is_close
from ..common.analysis import Analysis
from ..common.settings import TestSpec

#: The level of each test. It is lenient, as the top-down tests can only lower the bound.
LEVEL = 0.1
_COMPONENTS = 100  # so many leading components, or twice the factors, show what the noise is like


@stored
class NoiseCap(NamedTuple):
    """The tests of direction 1, 2, ... against noise, up to the first that does not reject."""

    pvalues: tuple[float, ...]
    n_draws: int  # of the last test
    root: float  # the noise's AR(1) coefficient

    @property
    def n_trends(self) -> int:
        """The number of directions that differ from noise."""
        return len(self.pvalues) - 1

    def describe(self) -> str:
        """What was found, in a sentence."""
        most = plural(self.n_trends, "direction") if self.n_trends else "No direction"
        noise = f"AR(1) noise with the coefficient {self.root:g}" if self.root else "white noise"
        close = is_close(self.pvalues[-1], LEVEL, self.n_draws)
        error = f", within Monte Carlo error of it at {self.n_draws:,} draws" if close else ""
        return (
            f"{most} can be told from {noise} at the {LEVEL:.0%} level, which caps the count; "
            f"direction {self.n_trends + 1} has the p-value {self.pvalues[-1]:.3f}{error}."
        )


def _climb(
    analysis: Analysis, spec: TestSpec, cap: int, scores: Array, root: float
) -> NoiseCap | None:
    regressors = analysis.sample.terms.regressors
    if root:
        scores, regressors = whitened(scores, root), span(whitened(regressors, root))
        scores = scores @ np.linalg.eigh(gram(scores))[1][:, ::-1]
    pvalues = []
    for number in range(1, cap + 1):
        test = NoiseTest(scores[:, : analysis.size(spec, number)], regressors, number)
        rng, draws = np.random.default_rng([spec.seed, number, 1]), np.empty(0)
        for count in draw_counts(spec.n_boot, spec.most_boot):
            draws = np.concatenate([draws, *test.draws(count - len(draws), rng)])
            pvalue = BootstrapDistribution(np.sort(draws)).pvalue(test.statistic)
            if not is_close(pvalue, LEVEL, count):
                break
        pvalues.append(pvalue)
        if pvalue > LEVEL:
            return NoiseCap(tuple(pvalues), len(draws), root)
    return None


def noise_cap(analysis: Analysis, spec: TestSpec, cap: int, n_factors: int) -> NoiseCap | None:
    """The tests, if one of the first ``cap`` directions cannot be told from noise.

    Beyond ``n_factors`` principal components the data are known to be stationary, and show the
    noise's autocorrelation. With 0, the noise is taken to be white.
    """
    decomposition, n_terms = analysis.decomposition(), analysis.sample.terms.regressors.shape[1]
    width = min(max(_COMPONENTS, 2 * n_factors), analysis.rank)
    width = width if n_factors else analysis.size(spec, cap)
    scores = decomposition.extract(PLAIN, width).scores[:, :width]
    if not n_factors:
        return _climb(analysis, spec, cap, scores, 0.0)
    scores = scores * (decomposition.singular_values[:width] / decomposition.singular_values[0])
    found = _climb(analysis, spec, cap, scores, noise_root(scores, n_factors, n_terms))
    # Needless factors take the smoothest noise with them, so the bound improves the estimate.
    while found and analysis.size(spec, found.n_trends + 1) < n_factors:
        n_factors = analysis.size(spec, found.n_trends + 1)
        root = noise_root(scores, n_factors, n_terms)
        if root > found.root:
            found = _climb(analysis, spec, found.n_trends + 1, scores, root) or found
    return found
