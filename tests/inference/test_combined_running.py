"""How the combined test runs: its threads and its progress bars."""

import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from systems import NOISES, noisy_curves
from threadpoolctl import threadpool_info, threadpool_limits

import sm_vrtrends as vrt
from sm_vrtrends import _progress
from sm_vrtrends.core import threads
from sm_vrtrends.distributions.bootstraps import combined

WALKS = np.random.default_rng(0).standard_normal((80, 2)).cumsum(axis=0)


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_two_threads_give_the_results_of_one_and_leave_blas_one_each(monkeypatch):
    data = noisy_curves(1, 0.3, NOISES["white"], 80, np.random.default_rng(0), 20)
    seen, statistics = set(), combined.four_statistics

    def watched(*args):
        if threading.current_thread() is not threading.main_thread():
            seen.update(blas_threads())
        return statistics(*args)

    monkeypatch.setattr(combined, "four_statistics", watched)
    monkeypatch.setattr(threads, "_in_worker", lambda: False)
    fits = []
    for limit in (1, 2):
        with threadpool_limits(limit, "blas"):
            if blas_threads() != {limit}:
                pytest.skip("BLAS cannot be given two threads here")
            fits.append(vrt.CommonTrends(data).fit("combined", n_boot=299))
            assert blas_threads() == {limit}
    assert seen == {1}
    assert_array_equal(fits[0].pvalues, fits[1].pvalues)
    assert fits[0]._count.top_down.noise == fits[1]._count.top_down.noise is not None


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.parametrize("progress", [None, True, False])
def test_progress_is_turned_on_and_off(progress, terminal, capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    shown = terminal if progress is None else progress
    result = vrt.CommonTrends(WALKS).fit("combined", n_boot=99, progress=progress)
    assert ("Bootstrap" in capsys.readouterr().err) == shown
    result.backtest(1, n_origins=1, progress=progress)
    text = capsys.readouterr().err
    assert "Origins" in text if shown else not text
