"""The time and memory of a forecast beside a fit's: `python tests/benchmarks/forecast_speed.py`."""

import time
import tracemalloc
import warnings

import numpy as np

import sm_vrtrends as vrt

STEPS = 12


def draw(nobs, neqs):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((nobs, neqs))
    walks = rng.standard_normal((nobs, 3)).cumsum(axis=0)
    for block in np.array_split(values, 20, axis=1):
        block += walks @ rng.standard_normal((3, block.shape[1]))
    return values


def timed(func):
    start = time.process_time()
    return func(), time.process_time() - start


def measure(nobs, neqs):
    values = draw(nobs, neqs)
    res, fit = timed(lambda: vrt.CommonTrends(values).fit())
    _, pointwise = timed(lambda: res.get_forecast(STEPS).conf_int())
    tracemalloc.start()
    fc = res.get_forecast(STEPS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    _, band = timed(lambda: fc.conf_int(simultaneous=True))
    return (
        f"{nobs:,} x {neqs:,}: fit {fit:.2f} s, forecast with intervals {pointwise:.2f} s and "
        f"{peak / 1e6:.0f} MB, simultaneous band {band:.2f} s"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    measure(100, 5)  # pays for the imports
    for shape in ((600, 120), (1_000, 100_000)):
        print(measure(*shape), flush=True)
