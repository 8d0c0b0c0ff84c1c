"""Open the pickles of 0.1, which name classes by the modules and fields that they had then."""

import sys
from types import ModuleType
from typing import Any

from ._pickles import find

_GONE = (
    *("data.blocks", "data.deterministic", "data.diagnostics", "data.labels", "data.space"),
    *("inference.model", "inference.options", "results.rows"),
)


class _Alias(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name[0].isupper() and (cls := find(name)) is not None:
            return cls
        raise AttributeError(f"{self.__name__} exists only for old pickles; it has no {name!r}.")


def install() -> None:
    """Let ``pickle`` import the modules that no longer exist."""
    for name in _GONE:
        sys.modules.setdefault(f"{__package__}.{name}", _Alias(f"{__package__}.{name}"))
