"""How often the search of a bootstrap draw misses the maximum, and how long 499 draws take.

python tests/benchmarks/ecm_search.py [CASE ...], with VRTRENDS_DATA set.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np

from sm_vrtrends.core.ecm.solver import Solver
from sm_vrtrends.core.regressions.reduced_rank import ReducedRank
from sm_vrtrends.distributions.bootstraps.wild import wild_samples

sys.path.insert(0, str(Path(__file__).parents[1]))
from ecm_cases import CASES, rank_of, rule, textbook

DRAWS, MANY = 499, 64
# Further hypotheses without a closed form; the letter gives the data.
HARD = {
    "U-zeros": ("1 -1 * * 0; 0 * 1 * -1", "* 0 * 0 *; 0 * * * *"),
    "F-tied": ("1 0 c 0; 0 1 c *", None),
}


def measure(name):
    beta, alpha = (CASES | HARD)[name][:2]
    levels, *terms = textbook(Path(os.environ["VRTRENDS_DATA"]), name[0])
    regression = ReducedRank(levels, *terms)
    solver = Solver(regression, rank_of(beta, alpha), rule(beta), rule(alpha))
    own = solver.solve(regression)
    began = time.process_time()
    fit = regression.fit_at(*own[:2])
    samples = np.concatenate(list(wild_samples(fit, DRAWS, np.random.default_rng(0), levels)))
    draws = ReducedRank(samples, *terms)
    found = solver.solve(draws, own[:2])
    seconds = time.process_time() - began
    single = solver.solve(draws, own[:2], starts=1).statistic
    best = np.minimum(found.statistic, solver.solve(draws, starts=MANY).statistic)
    missed = [int((values > best + 0.001).sum()) for values in (single, found.statistic)]
    pvalues = [(values >= own.statistic).mean() for values in (found.statistic, best)]
    print(
        f"{name:8} {seconds:5.2f} s; missed by one start {missed[0]}, by the default {missed[1]}; "
        f"not converged {(~found.converged).sum()}; p {pvalues[0]:.3f}, at best {pvalues[1]:.3f}",
        flush=True,
    )


if __name__ == "__main__":
    for case in sys.argv[1:] or ["D2", "U5", "E1", "E2", "E3", *HARD]:
        measure(case)
