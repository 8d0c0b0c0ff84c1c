"""The time and memory of `read_table` beside pandas': ``python tests/benchmarks/reading.py``."""

import sys
import tempfile
import time
import tracemalloc
from contextlib import suppress
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from sm_vrtrends.io import read_table


def cases(folder, rows, digits=None, series=200):
    """For each kind of file: our reading and pandas' of the same random walks."""
    values = 100 + np.random.default_rng(0).standard_normal((rows, series)).cumsum(axis=0)
    frame = pd.DataFrame(
        values if digits is None else values.round(digits),
        pd.date_range("1970-01-01", periods=rows, name="date"),
        pd.Index([f"s{i}" for i in range(series)], name="key"),
    )
    wide, typed, long = (Path(folder, name) for name in ("wide.csv", "wide.parquet", "long.csv"))
    frame.to_csv(wide)
    frame.to_parquet(typed)
    frame.stack().rename("value").to_csv(long)

    def pivoted():
        table = pd.read_csv(long, parse_dates=["date"])
        return table.pivot(index="date", columns="key", values="value")

    def refused():
        with suppress(ValueError):
            read_table(long)

    return frame, {
        "CSV": (lambda: read_table(wide), lambda: pd.read_csv(wide, index_col=0, parse_dates=True)),
        "Parquet": (lambda: read_table(typed), lambda: pd.read_parquet(typed)),
        "long CSV": (lambda: read_table(long, pivot="key"), pivoted),
        "long CSV, refused": (refused, pivoted),
    }


def seconds(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def speed(folder):
    for digits in (None, 4):
        frame, readers = cases(folder, 2000, digits)
        for name, (ours, theirs) in readers.items():
            found = ours()
            assert found is None or np.array_equal(found, frame)
            a, b = np.min([(seconds(ours, 1), seconds(theirs, 1)) for _ in range(5)], axis=0)
            print(f"{name}, {digits or 'all'} decimals: {a:.3f} s, {a / b:.1f} times pandas")


def slower(folder):
    """Files whose every cell needs a close look, and reading without pyarrow."""
    frame, readers = cases(folder, 2000, 4)
    commas, singles = Path(folder, "commas.csv"), Path(folder, "singles.parquet")
    frame.to_csv(commas, sep=";", decimal=",")
    frame.astype("f4").to_parquet(singles)
    for file in (commas, singles):
        print(f"{file.name}: {seconds(partial(read_table, file), 1):.2f} s")
    with mock.patch("sm_vrtrends.io.formats.lines._by_arrow", return_value=None):
        for name in ("CSV", "long CSV"):
            a, b = (seconds(work, 3) for work in readers[name])
            print(f"{name} without pyarrow: {a:.2f} s, {a / b:.1f} times pandas")


def growth(folder):
    """Ten times the rows, of 20 series."""
    found = {}
    for rows in (2000, 20_000):
        for name, (ours, _) in cases(folder, rows, series=20)[1].items():
            found.setdefault(name, []).append(np.array([seconds(ours, 2), megabytes(ours)]))
    for name, (small, large) in found.items():
        time_ratio, memory_ratio = large / small
        print(
            f"{name}: {time_ratio:.1f} times the time, {memory_ratio:.1f} times the memory", end=""
        )
        print(f" ({large[1]:.0f} MB)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        for study in sys.argv[1:] or ("speed", "slower", "growth"):
            {"speed": speed, "slower": slower, "growth": growth}[study](place)
