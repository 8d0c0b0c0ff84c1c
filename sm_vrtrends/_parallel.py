"""Run independent jobs through joblib, behind a progress bar."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any

_PATIENCE = 2.0  # seconds before a bar that was not asked for appears


def run_batches(
    function: Callable[[Any], list[Any]],
    batches: Sequence[Any],
    total: int,
    n_jobs: int | None,
    progress: bool | None,
    label: str,
) -> list[Any]:
    """Join the lists that ``function`` returns, in order; they have ``total`` items in all.

    With ``progress=None``, the bar appears only if the work is slow.
    """
    from joblib import Parallel, delayed
    from tqdm import tqdm

    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a positive integer, or -1 for all cores; got {n_jobs!r}.")
    try:
        parallel = Parallel(n_jobs, return_as="generator")
    except ValueError:  # this back end returns its results only at the end
        parallel = Parallel(n_jobs)
    results: list[Any] = []
    delay = _PATIENCE if progress is None else 0
    with tqdm(total=total, desc=label, disable=progress is False, delay=delay, leave=False) as bar:
        parts: Iterable[list[Any]] = parallel(delayed(function)(batch) for batch in batches)
        for part in parts:
            results += part
            bar.update(len(part))
    return results


def split_evenly(count: int, largest: int) -> list[range]:
    """``range(count)`` in runs of at most ``largest``, enough of them to keep workers busy."""
    size = max(1, min(largest, count // 16))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
