"""Whether ``missing="patch"`` makes a screen find relations among unrelated random walks."""

import warnings

import numpy as np

import sm_vrtrends as vrt

PANELS, SERIES = 150, 30


def main():
    warnings.simplefilter("ignore")
    for nobs in (100, 500):
        rng, found = np.random.default_rng(0), {}
        for _ in range(PANELS):
            walks = rng.standard_normal((nobs, SERIES)).cumsum(axis=0)
            holes = {
                "none": False,
                "scattered": rng.random(walks.shape) < 0.05,
                "shared": (np.arange(nobs)[:, None] % 50 >= 45) & (np.arange(SERIES) % 2 == 0),
            }
            for name, absent in holes.items():
                res = vrt.screen(np.where(absent, np.nan, walks), missing="patch")
                rejected = (res.to_frame()["pvalue"] <= 0.05).mean()
                found.setdefault(name, []).append((rejected, res.n_discoveries > 0))
        for name, rows in found.items():
            print(
                nobs, name, "pairs at 5%: {:.3f}, any discovery: {:.3f}".format(*np.mean(rows, 0))
            )


if __name__ == "__main__":
    main()
