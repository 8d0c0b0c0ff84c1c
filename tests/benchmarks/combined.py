"""The combined test's counts and speed: `python tests/benchmarks/combined.py STUDY`.

`counts`, `others`, `noisy` and `vecms` simulate the processes of systems.py, `textbook` fits the
data themselves, and `speed` wants an idle machine.
`release --old PATH` times this code beside the release in PATH, and wants an idle machine too.
`vecms`, `textbook` and `release` need VRTRENDS_DATA.
"""

import argparse
import os
import subprocess
import sys
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import systems
from speed import timed
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

METHODS = ("combined", "default", "johansen")
MOST_FOR_JOHANSEN = 12  # series


def three_counts(data, det_order, seasons=0, **options):
    """The counts of METHODS. Johansen's is the trace test with one lagged difference."""
    with collected():
        model, johansen = vrt.CommonTrends(data, det_order, seasons=seasons), np.nan
        if data.shape[1] <= MOST_FOR_JOHANSEN:
            johansen = vrt.johansen(data, ("ci", "coli")[det_order], seasons=seasons).n_trends
        return model.fit("combined", **options).n_trends, model.fit().n_trends, johansen


def shares(system, nobs, args):
    """How often each method is right, and how often it finds too few trends."""
    rng = np.random.default_rng(
        [args.seed, nobs, system.n_trends, zlib.crc32(system.name.encode())]
    )
    options = {"n_boot": args.n_boot, "rng": rng}
    counts = np.array(
        [
            three_counts(system.draw(nobs, rng), system.det_order, **options)
            for _ in range(args.reps)
        ]
    )
    errors = (counts - system.n_trends).T
    return {
        (method, outcome): np.nan if np.isnan(error).any() else np.mean(hit)
        for method, error in zip(METHODS, errors, strict=True)
        for outcome, hit in (("right", error == 0), ("few", error < 0), ("2 over", error > 1))
    }


def show(title, cells, args):
    rows = {f"{each.name} ({each.n_trends})": shares(each, nobs, args) for each, nobs in cells}
    table = pd.DataFrame(rows).T
    table.loc["Mean"], table.loc["Mean where all run"] = table.mean(), table.dropna().mean()
    print(f"\n{title}; {args.reps} samples, {args.n_boot} draws, seed {args.seed}")
    print(table.to_string(float_format="{:.3f}".format), flush=True)


def counts(args):
    for nobs in args.nobs:
        show(f"T = {nobs}", [(each, nobs) for each in systems.DESIGN], args)


def others(args):
    for nobs in args.nobs:
        show(f"Other processes, T = {nobs}", [(each, nobs) for each in systems.OTHERS], args)


def noisy(args):
    for noise in systems.NOISES:
        show(f"Short curves, {noise}", [(s, s.nobs) for s in systems.short_systems(noise)], args)


def vecms(args):
    show("Fitted VECMs", [(each, each.nobs) for each in systems.textbook_systems()], args)


def textbook(args):
    rows = {}
    for name, _, rank, det_order, seasons in [*systems.TEXTBOOK, ("us_zero_yields", 1, 1, 0, 0)]:
        data = systems.textbook_data(name)
        rows[name] = [rank, *(data.shape[1] - np.array(three_counts(data, det_order, seasons)))]
    print(pd.DataFrame(rows, ["listed rank", *METHODS]).T)


def speed(args):
    data = vrt.simulation.persistent_errors(250, 3, rho=0.5, rng=0).data
    calls = 499 * len(vrt.CommonTrends(data).fit("combined").pvalues)
    ours, theirs = timed(
        lambda: vrt.CommonTrends(data).fit("combined").pvalues,
        lambda: [coint_johansen(data, 0, 1) for _ in range(100)],
    )
    ratio = theirs / 100 * calls / ours
    verdict = "met" if ratio >= 15 else "MISSED"
    print(f"250 x 6: {ours:.3f} s, {ratio:.1f} times as fast as {calls} calls; 15 is {verdict}")

    data = vrt.simulation.persistent_errors(100_000, 6, rng=0).data
    tracemalloc.start()
    vrt.CommonTrends(data).fit("combined", n_boot=99)
    peak = tracemalloc.get_traced_memory()[1]
    print(f"100,000 x 6: {peak / 1e6:.0f} MB at the peak; the data are {data.nbytes / 1e6:.1f} MB")


# Both versions run this, each in a process of its own. It prints the best wall and CPU times.
TIMER = """
import os, sys, time, warnings
import numpy as np, pandas as pd, sm_vrtrends as vrt
warnings.simplefilter("ignore")
name, det_order, n_boot = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]) or None
if name == "500 x 5":
    rng = np.random.default_rng(0)
    data = rng.standard_normal((500, 2)).cumsum(axis=0) @ rng.standard_normal((2, 5))
    data += rng.standard_normal(data.shape)
else:
    path = f"{os.environ['VRTRENDS_DATA']}/data/curves/{name}.csv"
    data = pd.read_csv(path, index_col=0).to_numpy()
times = []
while len(times) < 2 or sum(wall for wall, _ in times) < 2:
    wall, cpu = time.perf_counter(), time.process_time()
    vrt.CommonTrends(data, det_order).fit("combined", n_boot=n_boot)
    times.append((time.perf_counter() - wall, time.process_time() - cpu))
print(*np.min(times[1:], axis=0))
"""
TARGETS = (("500 x 5", 0, 0.5), ("mort_usa_male", 1, 0.5), ("yield_ecb_daily", 0, 0.3))


def seconds(tree, threads, *work):
    """The wall and CPU times of a fit by the package in the folder ``tree``."""
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    env = os.environ | limits | {"PYTHONPATH": str(tree)}
    command = [sys.executable, "-c", TIMER, *map(str, work)]
    return np.array(subprocess.check_output(command, cwd=tree, env=env).split(), dtype=float)


def release(args):
    if not args.old or not (args.old / "sm_vrtrends").is_dir():
        sys.exit("release needs --old PATH, a folder that holds the old release's sm_vrtrends.")
    here = Path(vrt.__file__).parents[1]
    print("Ratios to the old release on one core: CPU time on one core, wall time on two")
    for name, det_order, most in TARGETS:
        for n_boot in (0, 499):
            old, one, two = (
                seconds(tree, threads, name, det_order, n_boot)
                for tree, threads in ((args.old.resolve(), 1), (here, 1), (here, 2))
            )
            ratio = two[0] / old[0]
            print(
                f"{name:<16}{n_boot or 'default':>8} draws: old {old[0]:.3f} s; one core "
                f"{one[1] / old[1]:.2f}, two {ratio:.2f}; {most} is "
                + ("met" if ratio <= most else "MISSED"),
                flush=True,
            )


if __name__ == "__main__":
    known = (counts, others, noisy, vecms, textbook, speed, release)
    studies = {study.__name__: study for study in known}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=studies)
    parser.add_argument("--nobs", type=int, nargs="+", default=[100, 250, 500])
    parser.add_argument("--reps", type=int, default=200)
    parser.add_argument("--n-boot", type=int, default=99)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--old", type=Path)
    arguments = parser.parse_args()
    for name in arguments.studies:
        studies[name](arguments)
