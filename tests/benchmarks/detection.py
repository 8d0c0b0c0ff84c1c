"""Check ``detectable_half_life`` by simulation: ``python tests/benchmarks/detection.py``.

Each case fits one sample with the given number of trends and reads its half-life. It then
replaces a trend by an AR(1) with that half-life, and counts the fits that find fewer trends.
"""

import argparse
import warnings
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter

import sm_vrtrends as vrt


@dataclass
class Case:
    nobs: int
    neqs: int
    n_trends: int
    data: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)
    signal: float = 1.0  # the size of the trends' shocks beside the noise's
    draws: int = 500

    def __str__(self) -> str:
        options = {k: "a break" if k == "exog" else v for k, v in (self.data | self.fit).items()}
        words = ", ".join(f"{name}={value}" for name, value in options.items())
        return f"{self.nobs:,} x {self.neqs} | {self.n_trends} | {words}"


def step(nobs):
    return {"exog": np.arange(nobs) > nobs // 3}


BOOTSTRAP = {"n_boot": 99, "rng": 0}
COMBINED = {"method": "combined", "n_boot": 199}
CASES = [
    Case(25, 1, 1),
    Case(40, 4, 1),
    Case(55, 4, 4, {"seasons": 4}),
    Case(60, 6, 2),
    Case(84, 4, 4, {"det_order": 1}),
    Case(100, 6, 3, {"det_order": -1}, {"signif": 0.1}),
    Case(100, 60, 2, signal=8),
    Case(250, 6, 3),
    Case(250, 3, 2, step(250), {"functional": "maxeig"}),
    Case(250, 5, 2, {"det_order": 2}, {"slack": "all", "signif": 0.01}),
    Case(1000, 6, 3),
    Case(1000, 2, 2, step(1000)),
    Case(1040, 4, 2, {"seasons": 52}, {"functional": "maxeig"}),
    Case(10_000, 3, 1),
    Case(200, 4, 2, fit={"orders": (1.1, 1)}),
    Case(1200, 4, 2, fit={"orders": (1.1, 1)}),
    Case(200, 4, 2, fit={"orders": (1, 0)}),
    Case(200, 3, 3, fit={"orders": (2, 0), "kernel": "parzen"}),
    Case(150, 100, 1, fit={"orders": (2, 0)}, signal=8),
    Case(1500, 5, 3, fit={"orders": (1, 0)}),
    Case(600, 4, 2, fit={"bw_left": 10, "bw_right": 10}),
    Case(250, 12, 10),
    Case(2000, 12, 12),
    Case(400, 22, 20),
    Case(1000, 60, 2, fit={"slack": "all"}, draws=300),
    Case(30, 60, 6, draws=300),
    Case(800, 26, 24),
    Case(800, 24, 24, fit={"functional": "maxeig"}),
    Case(2000, 26, 24, fit={"orders": (2, 0)}, draws=300),
    Case(600, 42, 40, draws=300),
    Case(2500, 102, 100, draws=200),
    Case(2500, 100, 100, fit={"functional": "maxeig"}, draws=200),
    Case(60, 3, 2, fit=BOOTSTRAP),
    Case(200, 4, 2, fit=BOOTSTRAP, draws=300),
    Case(600, 3, 3, fit=BOOTSTRAP, draws=300),
    Case(700, 24, 24, fit=BOOTSTRAP, draws=100),
    Case(25, 2, 2, fit=COMBINED),
    Case(40, 3, 2, fit=COMBINED),
    Case(100, 4, 4, {"det_order": 1, "seasons": 4}, COMBINED),
    Case(250, 6, 3, fit=COMBINED, draws=300),
    Case(800, 2, 2, fit=COMBINED, draws=300),
    Case(250, 30, 2, fit=COMBINED, signal=8, draws=300),
    Case(700, 24, 24, fit=COMBINED, draws=100),
    Case(28, 6, 1, fit=COMBINED, draws=300),
    Case(48, 10, 10, fit=COMBINED, draws=300),
]


def fit(case, root, rng):
    """A fit of walks, one AR(1) and white noise, mixed by a rotation."""
    series, last = rng.standard_normal((case.nobs, case.neqs)), case.n_trends - 1
    series[:, :last] = series[:, :last].cumsum(axis=0)
    series[:, last] = lfilter([1], [1, -root], series[:, last])
    series[:, : last + 1] *= case.signal
    series = series @ np.linalg.qr(rng.standard_normal((case.neqs, case.neqs)))[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vrt.exceptions.VRTrendsWarning)
        return vrt.CommonTrends(series, **case.data).fit(**case.fit)


def check(case, rng):
    """The half-life that a fit states, and the share of samples in which such a one is found."""
    fits = (fit(case, 1.0, rng) for _ in range(200))
    res = next(res for res in fits if res.n_trends == case.n_trends)
    half_life = res.detectable_half_life
    root = 0.5 ** (1 / half_life) if half_life else 0.0
    counts = np.array([fit(case, root, rng).n_trends for _ in range(case.draws)])
    return half_life, np.mean(counts < case.n_trends)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=int, nargs="*", default=range(len(CASES)), help="by number")
    for number in parser.parse_args().cases:
        case = CASES[number]
        half_life, power = check(case, np.random.default_rng(number))
        print(f"| {number} | {case} | {half_life:.3g} | {power:.2f} | {case.draws} |", flush=True)
