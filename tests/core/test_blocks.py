"""Data that are handled in blocks give what data handled whole give."""

import threading
import tracemalloc
from functools import cache

import dask
import dask.array as da
import joblib
import literal
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from samples import factors, field
from threadpoolctl import threadpool_info, threadpool_limits

import sm_vrtrends as vrt
from sm_vrtrends.core import blocks
from sm_vrtrends.core.kernels import KERNELS, Window
from sm_vrtrends.core.variance import moments
from sm_vrtrends.exceptions import collected

SHAPES = {"long": (600, 14), "wide": (90, 300)}


def numbers(data, width, **options):
    with collected():
        model = vrt.CommonTrends(data, **options)
        result = model.fit()
        vectors = np.random.default_rng(1).standard_normal((width, 2))
        parts = [
            result.top_down.lr1,
            result.bottom_up.lr1,
            result.top_down.evec,
            result.loadings,
            result.trends,
            result.stationary,
            model.coint_vr(max_trends=3, orders=(1, 0), bw_extractor=30).lr1,
            model.subspace_test(vectors, "contains-nonstationary").statistic,
            model.subspace_test(vectors, "stationary").statistic,
        ]
    return [np.asarray(part) for part in parts]


def assert_same(first, second):
    for ours, expected in zip(first, second, strict=True):
        assert_allclose(ours, expected, rtol=1e-8, atol=1e-8 * np.nanmax(abs(expected)))


def variants(shape):
    y = factors(*shape) + 1000
    gappy = y.copy()
    gappy[5, 3] = np.nan
    return {
        "plain": (y, {}),
        "no terms": (y - 1000, {"det_order": -1}),
        "weighted": (
            y,
            {
                "det_order": 1,
                "seasons": 4,
                "standardize": True,
                "weights": np.linspace(1, 2, shape[1]),
            },
        ),
        "basis": (y, {"basis": "legendre", "n_basis": 9}),
        "collinear": (y[:, np.arange(shape[1]) % 9], {}),
        "dropped": (gappy, {"missing": "drop-columns"}),
    }


CASES = [(shape, name) for shape in SHAPES for name in variants((20, 9))]


def vectors_width(shape, name):
    return SHAPES[shape][1] - (name == "dropped")


@cache
def whole(shape, name):
    """The numbers from an array that is handled whole."""
    y, options = variants(SHAPES[shape])[name]
    assert blocks.is_small(y)
    return numbers(y, vectors_width(shape, name), **options)


@pytest.mark.parametrize(("shape", "name"), CASES)
def test_blocks_of_an_array(shape, name, monkeypatch):
    y, options = variants(SHAPES[shape])[name]
    expected = whole(shape, name)
    monkeypatch.setattr(blocks, "SMALL", 0)
    monkeypatch.setattr(blocks, "_BLOCK", 1000)
    assert_same(numbers(y, vectors_width(shape, name), **options), expected)


@pytest.mark.parametrize(("shape", "name"), CASES)
@pytest.mark.parametrize("chunks", [(25, -1), (-1, 5), (70, 110)])
def test_dask(shape, name, chunks):
    y, options = variants(SHAPES[shape])[name]
    chunks = tuple(size * (12 if shape == "wide" and size == 5 else 1) for size in chunks)
    lazy = xr.DataArray(da.from_array(y, chunks), dims=("time", "series"))
    with dask.config.set(scheduler="synchronous"):
        actual = numbers(lazy, vectors_width(shape, name), **options)
    assert_same(actual, whole(shape, name))


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bandwidth", [2, 9, 46])
def test_moments_of_many_columns_add_up_to_the_literal_long_run_variance(kernel, bandwidth, order):
    x, lags = np.asarray(factors(900, 100), order=order), Window(kernel, bandwidth)
    # The last block is too short to be filtered, and takes the other way.
    parts = [(x[:400], 0), (x[400 - bandwidth : 890], bandwidth), (x[890 - bandwidth :], bandwidth)]
    ours = sum(moments(block, skip, lags) for block, skip in parts).sum(axis=0)
    expected = literal.lrv(x, bandwidth, kernel)
    assert_allclose(ours, expected, rtol=0, atol=1e-13 * expected.max())


def blas_threads():
    return {info["num_threads"] for info in threadpool_info() if info["user_api"] == "blas"}


@pytest.fixture
def two_threads(monkeypatch):
    monkeypatch.setattr(blocks, "SMALL", 0)
    monkeypatch.setattr(blocks, "_BLOCK", 400)
    with threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS cannot be given two threads")
        yield


@pytest.mark.parametrize("name", variants((20, 9)))
def test_threads_change_no_digit(name, two_threads):
    y, options = variants(SHAPES["long"])[name]
    ours = numbers(y, vectors_width("long", name), **options)
    with threadpool_limits(1, "blas"):
        expected = numbers(y, vectors_width("long", name), **options)
    # The other parts pass through products that BLAS itself shares out.
    assert_array_equal(ours[0], expected[0])
    assert_same(ours, expected)


def test_a_fit_takes_blocks_on_threads_with_one_blas_thread_each(two_threads, monkeypatch):
    seen = {}

    def watched(*args, **options):
        if threading.get_ident() not in seen:
            seen[threading.get_ident()] = blas_threads()
        return moments(*args, **options)

    monkeypatch.setattr("sm_vrtrends.core.decomposition.moments", watched)
    vrt.CommonTrends(factors(600, 14)).fit()
    assert set(map(frozenset, seen.values())) == {frozenset({1})}
    assert threading.get_ident() not in seen
    assert blas_threads() == {2}


def test_blocks_are_added_in_order_whichever_ends_first(two_threads):
    third_began = threading.Event()

    def start(block, span):
        if span.start == 0:
            assert third_began.wait(30)
        elif span.start == 200:
            third_began.set()
        return [span.start]

    starts = blocks.block_sum(np.zeros((2000, 4)), 0, start, parallel=True)
    assert starts == list(range(0, 2000, 100))


def test_an_error_in_a_block_restores_blas_and_leaves_no_thread(two_threads):
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        blocks.block_sum(np.zeros((2000, 4)), 0, lambda _, s: 1 / (s.start - 500), parallel=True)
    assert blas_threads() == {2}
    assert set(threading.enumerate()) <= before


def test_no_threads_are_started_under_a_limit_or_in_a_worker(two_threads):
    def starts_threads(limit=2):
        from sm_vrtrends.core.threads import ordered_map

        with threadpool_limits(limit, "blas"), ordered_map(8) as each:
            return set(each(lambda _: threading.get_ident(), range(4))) != {threading.get_ident()}

    assert starts_threads()
    assert not starts_threads(limit=1)
    assert dask.delayed(starts_threads)().compute(scheduler="threads") is False
    for backend in ("threading", "loky"):
        assert joblib.Parallel(2, backend)([joblib.delayed(starts_threads)()]) == [False]


@pytest.fixture(scope="class")
def cluster():
    """Closed after one class of tests, since even idle workers keep using the processor."""
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        LocalCluster(host="127.0.0.1", **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
class TestCluster:
    @pytest.mark.parametrize("nobs", [60, 400])
    @pytest.mark.parametrize("chunks", [{"time": 20}, {"lat": 3}, {"lat": 5, "lon": 5}])
    def test_a_field_on_a_cluster(self, cluster, nobs, chunks):
        data = field(nobs, 9, 10)
        expected = vrt.CommonTrends(data).fit()
        with cluster.as_current(), dask.config.set(scheduler=cluster):
            result = vrt.CommonTrends(data.chunk(chunks)).fit()
            assert_allclose(result.top_down.lr1, expected.top_down.lr1, rtol=1e-8)
            xr.testing.assert_allclose(result.loadings, expected.loadings)
            for part in ("stationary", "nonstationary", "deterministic"):
                assert dask.is_dask_collection(getattr(result, part))
            xr.testing.assert_allclose(result.stationary.compute(), expected.stationary)


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.fixture(scope="module", params=[(60_000, 300), (300, 60_000)], ids=["long", "wide"])
def stored(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "y.npy"
    np.save(path, factors(*request.param))
    return np.load(path, mmap_mode="r+")


@pytest.mark.parametrize("axis", [0, 1, None])
@pytest.mark.slow
def test_large_data_are_read_in_a_few_passes_and_never_whole(stored, axis):
    reads = []

    def read(block):
        reads.append(block.size)
        return block.copy()

    data = stored
    if axis is not None:
        chunks = [size // 20 if i == axis else -1 for i, size in enumerate(stored.shape)]
        data = da.from_array(stored, chunks, name=False).map_blocks(read, meta=np.empty((0, 0)))
    with dask.config.set(scheduler="synchronous"):
        assert peak_of(lambda: vrt.CommonTrends(data).fit().test_stats) < stored.nbytes / 2
    assert sum(reads) <= 5 * stored.size


def test_checks_reach_the_columns_of_very_wide_data():
    y = factors(100, 30_001)
    y[:, 7], y[:, 11] = 3.0, y[:, 11] * 1e6
    with collected() as log:
        vrt.CommonTrends(y + np.arange(100)[:, None] * (np.arange(30_001) > 100) * 3).fit()
    text = " ".join(message for message, _ in log)
    assert "Constant column: 7." in text
    assert "evident drift" in text
    assert "Column 11 moves" in text


def test_a_large_array_that_changes_is_noticed():
    y = factors(100, 30_000)
    result = vrt.CommonTrends(y).fit()
    y *= 2
    with pytest.raises(ValueError, match="have changed"):
        _ = result.loadings


def test_wide_results_build_no_square_matrix():
    result = vrt.CommonTrends(factors(60, 30_000)).fit()
    assert (
        peak_of(lambda: (result.loadings, result.stationary, result.dataset, result.summary()))
        < 1e8
    )
    with pytest.raises(ValueError, match=r"7\.2 GB"):
        result.coint_vectors()


def test_two_long_sides_are_refused_at_once():
    def never(block):
        raise AssertionError("the data were read")

    huge = da.zeros((300_000, 200_000), chunks=20_000).map_blocks(never, meta=np.empty((0, 0)))
    with pytest.raises(ValueError, match=r"Gram matrix.*Coarsen"):
        vrt.CommonTrends(huge)
