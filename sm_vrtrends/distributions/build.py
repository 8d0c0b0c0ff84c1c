"""Build the shipped tables: ``python -m sm_vrtrends.distributions.build``.

Every law has its own seed, so the tables do not depend on ``--jobs``.
"""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import NormalDist

import numpy as np
from joblib import Memory, Parallel, delayed
from scipy.interpolate import CubicSpline

from .._progress import progress_bar
from .._typing import Array
from .laws import Law, sampler
from .quantiles import SCORES, log_quantiles
from .tables import DET_ORDERS, FAMILIES, MAX_SLACK, MAX_TRENDS, PATH, generator, table_name

#: The numbers of trends that are simulated. Log quantiles are smooth in the log of the
#: number, so a cubic spline gives the others.
KNOTS = (0, 1, 2, 3, 4, 6, 9, 13, 19, 28, MAX_TRENDS)

#: The relative standard error aimed for at each level: a quarter of the stated accuracy.
PRECISION = {0.10: 0.00125, 0.05: 0.00125, 0.01: 0.0025}
FEWEST_DRAWS = 50_000

# Small slacks need many more draws than large ones, and their draws are cheaper.
_SLACK_GROUPS = ((1, 2), (3, 4), tuple(range(5, MAX_SLACK + 1)))


def draws_needed(curve: Array) -> int:
    """The number of draws that reaches ``PRECISION`` for a law with these log quantiles."""
    normal, needed = NormalDist(), FEWEST_DRAWS
    for level, precision in PRECISION.items():
        score = -normal.inv_cdf(level)
        slope = np.diff(np.interp([score - 0.3, score + 0.3], SCORES, curve))[0] / 0.6
        variance = (slope / normal.pdf(score)) ** 2 * level * (1 - level)
        needed = max(needed, int(variance / precision**2))
    return needed


def simulate(law: Law, slacks: Sequence[int] = ()) -> Array:
    """Log quantiles of shape (slack, functional, score), from as many draws as needed."""
    draw, batch = sampler(law, slacks)
    rng = generator(law)
    parts: list[Array] = []
    needed = FEWEST_DRAWS
    while len(parts) * batch < needed:
        parts += [draw(rng, batch) for _ in range(needed // batch + 1 - len(parts))]
        curves = np.apply_along_axis(log_quantiles, -1, np.concatenate(parts, axis=-1))
        needed = max(map(draws_needed, curves.reshape(-1, len(SCORES))))
    return curves


def _jobs() -> list[tuple[Law, tuple[int, ...]]]:
    jobs: list[tuple[Law, tuple[int, ...]]] = []
    for det_order in DET_ORDERS:
        for test, orders in FAMILIES:
            for knot in KNOTS:
                law = Law(test, knot, det_order, orders)
                if test == "inverse":
                    jobs += [(law._replace(slack=group[-1]), group) for group in _SLACK_GROUPS]
                elif knot > 0:
                    jobs.append((law, ()))
    return jobs


def _fill(knots: dict[int, list[Array]]) -> Array:
    """A table of shape (n_trends, slack, functional, score); it starts at the first knot."""
    counts = np.array(sorted(knots))
    curves = np.array([np.concatenate(knots[count]) for count in counts])
    table = CubicSpline(np.log1p(counts), curves)(np.log1p(np.arange(counts[0], counts[-1] + 1)))
    # In the far tails, the knots' noise can make neighbouring quantiles cross.
    return np.sort(table).astype(np.float32)


def main(argv: Sequence[str] | None = None) -> None:
    """Simulate every shipped law and write the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default: all cores)")
    parser.add_argument("--output", type=Path, default=PATH, help="default: the shipped file")
    parser.add_argument("--cache", help="a folder that keeps finished laws, to resume a build")
    args = parser.parse_args(argv)
    work = Memory(args.cache, verbose=0).cache(simulate)
    jobs = _jobs()
    results = Parallel(args.jobs, return_as="generator")(delayed(work)(*job) for job in jobs)
    knots: dict[str, dict[int, list[Array]]] = defaultdict(lambda: defaultdict(list))
    for (law, _), curves in zip(jobs, progress_bar("Laws", results, len(jobs)), strict=True):
        knots[table_name(law)][law.n_trends].append(curves)
    tables: dict = {name: _fill(family) for name, family in knots.items()}
    np.savez_compressed(args.output, **tables)


if __name__ == "__main__":
    main()
