"""How often the 5% tests of autocorrelation and of Granger causality reject.

python tests/benchmarks/diagnostics.py [samples]
"""

import sys
import warnings

import numpy as np

import sm_vrtrends as vrt
from sm_vrtrends.inference.ecm import diagnostics

SHOCKS = ("normal", "garch", "break", "one break", "correlated")


def shocks(rng, kind, nobs, neqs):
    """GARCH(0.15, 0.8); all or one tripled in the last third; or 0.3 times the second lag added."""
    values = rng.standard_normal((nobs, neqs))
    if kind == "garch":
        variance = np.ones(neqs)
        for row in values:
            row *= variance**0.5
            variance = 0.05 + 0.15 * row**2 + 0.8 * variance
    elif kind == "correlated":
        values[2:] += 0.3 * values[:-2]
    elif kind != "normal":
        values[2 * nobs // 3 :, : neqs if kind == "break" else 1] *= 3
    return values


def sample(rng, kind, nobs, neqs):
    """One lagged difference. The first series adjusts to the second, and causes none."""
    steps, levels = shocks(rng, kind, nobs, neqs), np.zeros((nobs, neqs))
    for t in range(2, nobs):
        levels[t] = levels[t - 1] + 0.3 * (levels[t - 1] - levels[t - 2]) + steps[t]
        levels[t, 0] -= 0.3 * (levels[t - 1, 0] - levels[t - 1, 1])
    return levels


def rejections(kind, nobs, neqs, samples, n_boot=39):
    """Robust LM by bootstrap and approximate, the usual LM and F, and causality from the first."""
    rng, pvalues = np.random.default_rng([nobs, neqs]), []
    for seed in range(samples):
        ecm = vrt.johansen(sample(rng, kind, nobs, neqs), "ci", 1).ecm(1, n_boot=99, rng=seed)
        tests = [diagnostics.autocorrelation(ecm._record, None, n) for n in (n_boot, None)]
        tests += diagnostics._breusch_godfrey(ecm._record, None)
        tests.append(ecm.test_granger_causality(range(1, neqs), 0))
        pvalues.append([*(test.pvalue for test in tests), tests[-1].bootstrap_pvalue])
    return (np.array(pvalues) <= 0.05).mean(axis=0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    print("rows series shocks: bootstrap approximate LM F causality its-bootstrap")
    for size in (60, 4), (150, 2):
        for name in SHOCKS:
            print(*size, name, *rejections(name, *size, count).round(3), flush=True)
