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
from ...core.threads import ordered_map
from ...core.variance import gram
from ...distributions.bootstraps.top_down import BootstrapDistribution, draw_counts, is_close
from ..common.analysis import Analysis
from ..common.settings import MIN_BOOT, TestSpec

#: The level of each test. It is lenient, as the top-down tests can only lower the bound.
LEVEL = 0.1
_ROWS_PER_COMPONENT = 5
_COMPONENTS = 100  # so many leading components, or twice the factors, show what the noise is like


@stored
class NoiseCap(NamedTuple):
    """The tests of direction 1, 2, ... against noise, up to the first that is not told from it."""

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


def _shows_further_out(
    scores: Array, regressors: Array, number: int, narrow: int, rng: np.random.Generator
) -> bool:
    """Whether direction ``number`` differs from noise at 1% among more than ``narrow`` components.

    A trend may move less than much of the noise, above all once that is filtered.
    """
    width = min(scores.shape[1], len(scores) // _ROWS_PER_COMPONENT)
    if width <= narrow:
        return False
    test = NoiseTest(scores[:, :width], regressors, number)
    return all((draws < test.statistic).all() for draws in test.draws(MIN_BOOT, rng))


def _filtered(analysis: Analysis, width: int, n_factors: int) -> tuple[Array, Array, float]:
    """The principal components and the regressors, rid of the noise's AR(1); and its root."""
    decomposition, regressors = analysis.decomposition(), analysis.sample.terms.regressors
    scores = decomposition.extract(PLAIN, width).scores[:, :width]
    sizes = decomposition.singular_values[:width] / decomposition.singular_values[0]
    root = noise_root(scores * sizes, n_factors) if n_factors else 0.0
    if not root:
        return scores, regressors, root
    scores = whitened(scores * sizes, root)
    return scores @ np.linalg.eigh(gram(scores))[1][:, ::-1], span(whitened(regressors, root)), root


def noise_cap(analysis: Analysis, spec: TestSpec, cap: int, n_factors: int) -> NoiseCap | None:
    """The tests, if one of the first ``cap`` directions cannot be told from noise.

    Beyond ``n_factors`` principal components the data are known to be stationary, and show the
    noise's autocorrelation. With 0, the noise is taken to be white.
    """
    width = min(max(_COMPONENTS, 2 * n_factors, analysis.size(spec, cap)), analysis.rank)
    scores, regressors, root = _filtered(analysis, width, n_factors)
    pvalues = []
    with ordered_map(2, enough=2) as each:
        for number in range(1, cap + 1):
            size = analysis.size(spec, number)
            test = NoiseTest(scores[:, :size], regressors, number)
            rng, draws = np.random.default_rng([spec.seed, number, 1]), np.empty(0)
            for count in draw_counts(spec.n_boot, spec.most_boot):
                draws = np.concatenate([draws, *test.draws(count - len(draws), rng, each)])
                pvalue = BootstrapDistribution(np.sort(draws)).pvalue(test.statistic)
                if not is_close(pvalue, LEVEL, count):
                    break
            pvalues.append(pvalue)
            if pvalue > LEVEL and not _shows_further_out(scores, regressors, number, size, rng):
                return NoiseCap(tuple(pvalues), len(draws), root)
    return None
