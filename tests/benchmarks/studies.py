"""The simulations behind the docs: `python tests/benchmarks/studies.py STUDY [--reps N]`."""

import argparse
from functools import partial

import numpy as np

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected
from sm_vrtrends.simulation import Draw, cointegrated_var, monte_carlo, persistent_errors
from sm_vrtrends.simulation.experiments import legendre_ar1


def quietly(statistic, draw):
    with collected():
        return statistic(draw)


def run(title, process, statistic, reps, **params):
    out = monte_carlo(
        process, partial(quietly, statistic), reps, params=params, rng=0, n_jobs=-1, progress=False
    )
    table = out["mean"].to_series().unstack("statistic")[out["statistic"].values]
    print(f"\n{title}; {reps} samples, standard errors up to {float(out['std_error'].max()):.3f}")
    print(table.to_string(float_format="{:.3f}".format), flush=True)


def rejects(model, null, **options):
    """The test of one null. A table would also bootstrap every smaller one."""
    from sm_vrtrends.inference.common.settings import TestSettings
    from sm_vrtrends.inference.rank_tests.rows import Decision

    spec = TestSettings(**options).spec(False, model.nobs)
    return model._analysis.row(spec, null).rejects(Decision(0.05, "trace"))


def bootstrap_rates(excess, draw):
    model, null = vrt.CommonTrends(draw.data), draw.n_trends + excess
    seed = int(abs(draw.data[0, 0]) * 1e9)
    rates = {}
    for orders in ((1, 0), (2, 0)):
        for bw_left in (0, None):
            name = f"VR{orders[0]}0 h_L={'0' if bw_left == 0 else 'T^1/3'}"
            rates[name] = rejects(model, null, orders=orders, bw_left=bw_left)
            rates[f"{name} boot"] = rejects(
                model, null, orders=orders, bw_left=bw_left, n_boot=99, rng=seed
            )
    return rates


def vr21_bootstrap(draw):
    model, null = vrt.CommonTrends(draw.data), draw.n_trends
    boot = {"n_boot": 99, "rng": int(abs(draw.data[0, 0]) * 1e9)}
    return {
        f"{name}{suffix}": rejects(model, null + excess, **options)
        for name, excess in (("size", 0), ("power", 1))
        for suffix, options in (("", {}), (" boot", boot))
    }


def bootstrap(reps=2000):
    cells = {"nobs": [250, 500], "n_trends": [1, 3, 5, 7]}
    run("Size", legendre_ar1, partial(bootstrap_rates, 0), reps, **cells)
    run(
        "Power against one trend fewer",
        legendre_ar1,
        partial(bootstrap_rates, 1),
        reps // 4,
        nobs=250,
        n_trends=cells["n_trends"],
    )
    run(
        "VR(2,1), the paper's process",
        legendre_ar1,
        vr21_bootstrap,
        reps // 2,
        nobs=250,
        n_trends=[3, 7],
    )
    run(
        "VR(2,1), persistent errors",
        persistent_errors,
        vr21_bootstrap,
        reps // 2,
        nobs=250,
        n_trends=[1, 3],
    )


def by_level(draw):
    model = vrt.CommonTrends(draw.data)
    return {
        str(level): model.fit(signif=level).n_trends == draw.n_trends for level in (0.05, "auto")
    }


def auto(reps=4000):
    run(
        "Up-down is right, the paper's process",
        legendre_ar1,
        by_level,
        reps,
        nobs=[100, 250, 500],
        n_trends=[0, 1, 3, 5, 7],
    )
    run(
        "Up-down is right, persistent errors",
        persistent_errors,
        by_level,
        reps // 2,
        nobs=[250, 500],
        n_trends=[1, 3],
    )


def by_order(draw):
    model = vrt.CommonTrends(draw.data)
    return {f"VR({d},1)": model.fit(orders=(d, 1)).n_trends == draw.n_trends for d in (2, 1.3)}


def walks(rng, nobs, n_trends):
    return Draw(rng.standard_normal((nobs, n_trends)).cumsum(axis=0), np.eye(n_trends))


def fractional_size(draw):
    return {"VR(1.3,1)": rejects(vrt.CommonTrends(draw.data), draw.n_trends, orders=(1.3, 1))}


def fractional(reps=4000):
    run(
        "Up-down is right, persistent errors",
        persistent_errors,
        by_order,
        reps,
        nobs=250,
        n_trends=[1, 3],
    )
    run(
        "Up-down is right, the paper's process",
        legendre_ar1,
        by_order,
        reps // 2,
        nobs=250,
        n_trends=[1, 3, 5, 7],
    )
    run(
        "Size on random walks",
        walks,
        fractional_size,
        reps,
        nobs=[100, 250, 5000],
        n_trends=[1, 3, 6],
    )


def break_sizes(draw):
    nobs, null = len(draw.data), draw.n_trends
    time = np.arange(nobs) - int(0.4 * nobs)
    exog = np.c_[time >= 0, np.maximum(time, 0)]
    broken = draw.data + exog @ np.array([[3.0], [0.05]])
    rates = {}
    for name, model in (
        ("no break", vrt.CommonTrends(draw.data, 1)),
        ("exog", vrt.CommonTrends(broken, 1, exog=exog)),
        ("ignored", vrt.CommonTrends(broken, 1)),
    ):
        rates[f"VR21 {name}"] = rejects(model, null)
        rates[f"VR10 {name}"] = rejects(model, null, orders=(1, 0))
        rates[f"inverse {name}"] = (
            model.coint_inverse_vr(max_trends=null).trace_stat_pvalues[-1] < 0.05
        )
    return rates


def exog(reps=3000):
    run(
        "Size with a break, the paper's process",
        legendre_ar1,
        break_sizes,
        reps,
        nobs=[250, 500],
        n_trends=[1, 3],
    )
    run(
        "Size with a break, white-noise errors",
        partial(persistent_errors, rho=0),
        break_sizes,
        reps,
        nobs=[250, 500],
        n_trends=[1, 3],
    )


def every_method(draw):
    model, bound = vrt.CommonTrends(draw.data), min(draw.n_trends + 5, draw.data.shape[1])
    counts = {
        "up-down": model.fit().n_trends,
        "auto": model.fit(signif="auto").n_trends,
        "top-down": model.fit("top-down", max_trends=bound).n_trends,
        "bottom-up": model.fit("bottom-up").n_trends,
        "ratio": model.fit("ratio", max_trends=bound).n_trends,
        "lrs": model.fit("lrs", max_trends=bound).n_trends,
    }
    return {name: count == draw.n_trends for name, count in counts.items()}


def methods(reps=1000):
    sizes = [100, 250, 500]
    run("The paper's curves", legendre_ar1, every_method, reps, n_trends=[1, 3, 5], nobs=sizes)
    run("The paper's VAR", cointegrated_var, every_method, reps, n_trends=[3, 5], nobs=sizes)
    run("Persistent errors", persistent_errors, every_method, reps, n_trends=[1, 3], nobs=sizes)


def noisy_factors(rng, nobs, neqs):
    loadings = rng.standard_normal((neqs, 2))
    trends = rng.standard_normal((nobs, 2)).cumsum(axis=0)
    return Draw(trends @ loadings.T + rng.standard_normal((nobs, neqs)), loadings)


def crowded_rates(draw):
    model = vrt.CommonTrends(draw.data)
    rates = {
        f"inverse size, {name} extractor": model.coint_inverse_vr(
            max_trends=2, bw_extractor=h
        ).trace_stat_pvalues[2]
        < 0.05
        for name, h in (("default", None), ("plain", 0))
    }
    return rates | {f"{m} right": model.fit(m).n_trends == 2 for m in ("up-down", "lrs")}


def crowded(reps=400):
    run(
        "Two trends in white noise",
        noisy_factors,
        crowded_rates,
        reps,
        nobs=[50, 100, 500],
        neqs=[10, 30, 120],
    )


if __name__ == "__main__":
    studies = {
        study.__name__: study for study in (bootstrap, auto, fractional, exog, methods, crowded)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=studies)
    parser.add_argument("--reps", type=int)
    args = parser.parse_args()
    for name in args.studies:
        studies[name](*[args.reps] * bool(args.reps))
