"""A 4 GB field on two Dask workers of 1 GB each: `python tests/benchmarks/field.py`.

Chunked by time, the field goes through a temporary file of 4 GB.
"""

import resource
import time
import tracemalloc
import warnings

import dask.array as da
import numpy as np
import xarray as xr
from distributed import Client, LocalCluster

import sm_vrtrends as vrt

SHAPE = (1_000, 500, 1_000)


def field(chunks):
    """Three trends plus noise. Chunks are generated when they are read, and never stored."""
    rng = np.random.default_rng(0)
    walks = da.from_array(rng.standard_normal((SHAPE[0], 3)).cumsum(axis=0), (chunks[0], -1))
    loadings = da.random.default_rng(1).standard_normal((3, *SHAPE[1:]), chunks=(-1, *chunks[1:]))
    signal = da.blockwise(
        np.tensordot, "tyx", walks, "tk", loadings, "kyx", axes=1, concatenate=True, dtype=float
    )
    noise = da.random.default_rng(2).standard_normal(SHAPE, chunks=chunks)
    return xr.DataArray(signal + noise, dims=("time", "lat", "lon"))


def peak_memory():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main():
    warnings.simplefilter("ignore")
    options = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "1GB"}
    for name, chunks in (("latitude", (-1, 4, -1)), ("time", (8, -1, -1))):
        with (
            LocalCluster(
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                **options,
            ) as cluster,
            Client(cluster) as client,
        ):
            data = field(chunks)
            workers = set(client.nthreads())
            start = time.perf_counter()
            data.sum().compute()
            read = time.perf_counter() - start
            tracemalloc.start()
            result = vrt.CommonTrends(data).fit()
            allocated = tracemalloc.get_traced_memory()[1] / 1e9
            tracemalloc.stop()
            fitted = time.perf_counter() - start - read
            print(
                f"{data.nbytes / 1e9:.0f} GB chunked by {name}: {result.n_trends} trends in "
                f"{fitted:.0f} s, {fitted / read:.1f} times one pass; peak memory "
                f"{max(client.run(peak_memory).values()):.2f} GB in a worker and "
                f"{allocated:.2f} GB allocated in the client; "
                f"{len(workers - set(client.nthreads()))} workers restarted",
                flush=True,
            )


if __name__ == "__main__":
    main()
