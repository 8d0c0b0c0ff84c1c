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
from .asymptotics import far_series
from .laws import Law, sampler
from .quantiles import SCORES, log_quantiles
from .tables import FAMILIES, MAX_LISTED, MAX_SLACK, PATH, generator, table_name

#: The numbers of trends that are simulated. Log quantiles are smooth in the log of the
#: number, so a cubic spline gives the others.
KNOTS = (0, 1, 2, 3, 4, 6, 9, 13, 19, 28, MAX_LISTED)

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


def _jobs(family: Law) -> list[tuple[Law, tuple[int, ...]]]:
    if family.test != "inverse":
        return [(family._replace(n_trends=knot), ()) for knot in KNOTS[1:]]
    groups = [group for group in _SLACK_GROUPS if group[-1] <= family.slack]
    return [
        (family._replace(n_trends=k, slack=group[-1]), group) for k in KNOTS for group in groups
    ]


def _fill(family: Law, knots: dict[int, list[Array]]) -> Array:
    """A table of shape (n_trends, slack, functional, score); it starts at the first knot."""
    counts = np.array(sorted(knots))
    curves = np.array([np.concatenate(knots[count]) for count in counts])
    # A drift leaves no walk in the law of one trend, which so does not continue the others.
    apart = int(family.roles.drifts > 0)
    spline = CubicSpline(np.log1p(counts[apart:]), curves[apart:])
    table = np.concatenate([curves[:apart], spline(np.log1p(range(counts[apart], counts[-1] + 1)))])
    # In the far tails, the knots' noise can make neighbouring quantiles cross.
    return np.sort(table).astype(np.float32)


def extend(family: Law, table: Array) -> Array:
    """The series for the counts beyond a table, of shape (slack, functional, score, degree)."""
    inverse, counts = family.test == "inverse", np.array(KNOTS[1:])
    knots = table[counts - 1 + inverse].swapaxes(0, 1)
    laws = [family._replace(slack=position + inverse) for position in range(len(knots))]
    series = [far_series(law, counts, logs) for law, logs in zip(laws, knots, strict=True)]
    return np.array(series, dtype=np.float32)


def main(argv: Sequence[str] | None = None) -> None:
    """Simulate every shipped law and write the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default: all cores)")
    parser.add_argument("--output", type=Path, default=PATH, help="default: the shipped file")
    parser.add_argument("--cache", help="a folder that keeps finished laws, to resume a build")
    parser.add_argument(
        "--keep", action="store_true", help="simulate only the families that are not yet shipped"
    )
    args = parser.parse_args(argv)
    laws = [Law(test, 0, det, orders, slack) for (test, det, orders), slack in FAMILIES.items()]
    families = {table_name(law): law for law in laws}
    tables: dict = {}
    if args.keep:
        with np.load(PATH) as shipped:
            tables = {name: shipped[name] for name in families if name in shipped}
    work = Memory(args.cache, verbose=0).cache(simulate)
    jobs = [job for name, law in families.items() if name not in tables for job in _jobs(law)]
    results = Parallel(args.jobs, return_as="generator")(delayed(work)(*job) for job in jobs)
    knots: dict[str, dict[int, list[Array]]] = defaultdict(lambda: defaultdict(list))
    for (law, _), curves in zip(jobs, progress_bar("Laws", results, len(jobs)), strict=True):
        knots[table_name(law)][law.n_trends].append(curves)
    tables |= {name: _fill(families[name], family) for name, family in knots.items()}
    tables |= {f"{name}_far": extend(law, tables[name]) for name, law in families.items()}
    np.savez_compressed(args.output, **tables)


if __name__ == "__main__":
    main()
