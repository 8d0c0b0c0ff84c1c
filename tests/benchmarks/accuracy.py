"""The tables against independent values: `python tests/benchmarks/accuracy.py`.

The exact quantiles and the authors' tables are read from `$VRTRENDS_DATA/reference`.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import sm_vrtrends as vrt

LEVELS = np.array([0.90, 0.95, 0.99])

# test, trends, det_order, orders, slack, steps of the walks, draws. Most lie between knots.
# A walk needs about 200 steps for each trend before its own error is below 0.1%.
CELLS = [
    ("vr", 1, 0, (2, 1), 2, 300, 3_000_000),
    ("vr", 5, 1, (2, 1), 2, 1_200, 400_000),
    ("vr", 35, 0, (2, 1), 2, 6_000, 10_000),
    ("vr", 2, -1, (2, 0), 2, 400, 2_000_000),
    ("vr", 11, 0, (2, 0), 2, 2_000, 100_000),
    ("vr", 7, 1, (1, 0), 2, 1_500, 100_000),
    ("vr", 23, -1, (1, 0), 2, 4_000, 15_000),
    ("inverse", 5, 1, (2, 1), 1, 1_200, 300_000),
    ("inverse", 16, 0, (2, 1), 2, 3_000, 40_000),
    ("inverse", 1, -1, (2, 1), 8, 500, 500_000),
    ("johansen", 2, 0, (2, 1), 2, 400, 1_000_000),
    ("johansen", 16, 1, (2, 1), 2, 3_000, 20_000),
]


def against_walks(seed, test, n_trends, det_order, orders, slack, nobs, count):
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from literal import limit_draws

    rng, batch = np.random.default_rng(seed), max(200_000 // nobs // (n_trends + slack), 1)
    parts = [
        limit_draws(rng, batch, nobs, test, n_trends, det_order, orders, slack)
        for _ in range(count // batch)
    ]
    rows = []
    for draws, functional in zip(np.hstack(parts), ("trace", "maxeig"), strict=True):
        ours = vrt.critical_values(
            test, n_trends, det_order, functional=functional, orders=orders, slack=slack
        )
        spread = np.sqrt(LEVELS * (1 - LEVELS) / len(draws))
        low, quantile, high = np.quantile(draws, [LEVELS - 2 * spread, LEVELS, LEVELS + 2 * spread])
        name = f"{test} {orders} d={n_trends} det={det_order}" + f" slack={slack}" * (
            test == "inverse"
        )
        rows.append((name, functional, *100 * (ours / quantile - 1), *25 * (high - low) / quantile))
    return rows


def main():
    if "VRTRENDS_DATA" in os.environ:
        folder = Path(os.environ["VRTRENDS_DATA"], "reference")
        exact = pd.read_csv(folder / "exact_quantiles.csv").itertuples(index=False)
        errors = [
            vrt.critical_values("inverse", 0, det, slack=slack) / q - 1 for det, slack, *q in exact
        ]
        print(
            "Largest error against the exact quantiles, %:",
            np.round(100 * np.abs(errors).max(0), 2),
        )

        theirs = pd.read_csv(folder / "authors_critical_values.csv").query("d_left <= 2")
        theirs["ours"] = [
            vrt.critical_values(
                row.test,
                row.n_trends,
                row.det_order,
                signif=0.05,
                functional="trace" if row.functional == "trace" else "maxeig",
                orders=(row.d_left, row.d_right),
                slack=2 if np.isnan(row.slack) else int(row.slack),
            )
            for row in theirs.itertuples()
        ]
        gaps = (100 * (theirs.q95 / theirs.ours - 1)).groupby([theirs.test, theirs.n_trends > 8])
        print("\nThe authors' 5% values against ours, %, up to 8 trends and above:")
        print(gaps.agg(["size", "min", "mean", "max"]).round(1))

    results = Parallel(-1)(delayed(against_walks)(i, *cell) for i, cell in enumerate(CELLS))
    columns = ["law", "functional", "90", "95", "99", "se 90", "se 95", "se 99"]
    table = pd.DataFrame([row for rows in results for row in rows], columns=columns)
    print("\nOurs against long random walks, %, and the walks' standard errors:")
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    main()
