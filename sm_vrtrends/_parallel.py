"""Run independent jobs through joblib, behind a progress bar."""

from collections.abc import Callable, Sequence
from numbers import Integral
from time import thread_time
from typing import Any

from ._options import carried, option
from ._progress import progress_bar, showing


def run_batches(
    function: Callable[[Any], list[Any]],
    batches: Sequence[Any],
    total: int,
    n_jobs: int | None,
    progress: bool | None,
    label: str,
    worth: float = 0.0,
) -> list[Any]:
    """Join the lists that ``function`` returns, in order; they have ``total`` items in all.

    With ``progress=None``, the bar appears only if the work is slow. Given ``worth``, batches run
    here until the last one suggests that the rest would take over so many CPU seconds.
    """
    from joblib import Parallel, delayed

    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        rule = "a positive integer, or -1 for all cores"
        raise ValueError(f"{option('n_jobs')} must be {rule}; got {n_jobs!r}.")
    try:
        parallel = Parallel(n_jobs, return_as="generator")
    except ValueError:  # this back end returns its results only at the end
        parallel = Parallel(n_jobs)
    results: list[Any] = []
    inner = showing(None if progress is None else False)
    with progress_bar(label, total=total, show=progress) as bar, inner:
        left = list(batches)
        while worth and left:
            start, part = thread_time(), function(left.pop(0))
            results += part
            bar.update(len(part))
            if len(left) > 1 and (thread_time() - start) * len(left) > worth:
                break
        for part in parallel(map(delayed(carried(function)), left)) if left else ():
            results += part
            bar.update(len(part))
    return results


def split_evenly(count: int, largest: int) -> list[range]:
    """``range(count)`` in runs of at most ``largest``, enough of them to keep workers busy."""
    size = max(1, min(largest, count // 16))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
