"""Lend the threads of BLAS to whole blocks, so that their copies and filters use every core."""

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial
from typing import Any

# This many threads on whole blocks beat any number on the products alone, which are about
# two thirds of the work.
_ENOUGH = 4

OrderedMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


def _in_worker() -> bool:
    """Whether someone else, such as joblib or Dask, has already shared out the cores.

    Leaving other threads out also keeps two fits from changing the limit of BLAS at once.
    """
    if threading.current_thread() is not threading.main_thread():
        return True
    processes = sys.modules.get("multiprocessing")
    return processes is not None and processes.parent_process() is not None


def _in_order(
    pool: Any, ahead: int, func: Callable[[Any], Any], items: Iterable[Any]
) -> Iterator[Any]:
    """Unlike ``pool.map``, this lets no more than ``ahead`` results wait in memory."""
    pending: deque[Any] = deque()
    for item in items:
        pending.append(pool.submit(copy_context().run, func, item))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _use_one_thread(libraries: list[Any]) -> None:
    for library in libraries:
        library.set_num_threads(1)


@contextmanager
def ordered_map(most: int, enough: int = _ENOUGH) -> Iterator[OrderedMap]:
    """A ``map`` on at most ``most`` threads, and no more than BLAS may use at present.

    Each has one BLAS thread, and the results come in the order of the items. Where BLAS has more
    and ``most`` is not ``enough`` to beat it, it is the built-in ``map`` and BLAS is left alone.
    """
    if most < 2 or _in_worker():
        yield map
        return
    from concurrent.futures import ThreadPoolExecutor

    from threadpoolctl import ThreadpoolController

    blas = ThreadpoolController().select(user_api="blas")
    allowed = min((library.num_threads or 1 for library in blas.lib_controllers), default=1)
    if allowed < 2 or most < min(allowed, enough):
        yield map
        return
    count = min(allowed, most)
    # Some libraries keep one limit for the process, and others one for each thread.
    limit = partial(_use_one_thread, blas.lib_controllers)
    with blas.limit(limits=1), ThreadPoolExecutor(count, initializer=limit) as pool:
        yield partial(_in_order, pool, count)
