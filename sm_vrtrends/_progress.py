"""Progress bars, which stay out of logs."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_PATIENCE = 2.0  # seconds before a bar that was not asked for appears
_SHOW: ContextVar[bool | None] = ContextVar("show", default=None)


@contextmanager
def showing(show: bool | None) -> Iterator[None]:
    """Turn on or off the bars that are made meanwhile without a choice of their own."""
    token = _SHOW.set(_SHOW.get() if show is None else show)
    try:
        yield
    finally:
        _SHOW.reset(token)


def progress_bar(
    label: str, steps: Iterable[Any] | None = None, total: int | None = None, show: Any = None
) -> Any:
    """A tqdm bar. With ``show=None``, it appears for slow work on a terminal or in a notebook."""
    from tqdm import tqdm

    show = _SHOW.get() if show is None else show
    delay = _PATIENCE if show is None else 0
    if show is None:
        notebook = type(sys.stderr).__module__.startswith("ipykernel")
        show = notebook or getattr(sys.stderr, "isatty", bool)()
    return tqdm(steps, label, total, leave=False, disable=not show, delay=delay)
