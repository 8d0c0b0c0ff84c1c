"""Progress bars, which stay out of logs."""

import sys
from collections.abc import Iterable
from typing import Any

_PATIENCE = 2.0  # seconds before a bar that was not asked for appears


def progress_bar(
    label: str, steps: Iterable[Any] | None = None, total: int | None = None, show: Any = None
) -> Any:
    """A tqdm bar. With ``show=None``, it appears for slow work on a terminal or in a notebook."""
    from tqdm import tqdm

    delay = _PATIENCE if show is None else 0
    if show is None:
        notebook = type(sys.stderr).__module__.startswith("ipykernel")
        show = notebook or getattr(sys.stderr, "isatty", bool)()
    return tqdm(steps, label, total, leave=False, disable=not show, delay=delay)
