"""The one entry point of pickles. Its module and the name of :func:`restore` never change.

A pickle holds each object of this package as a kind and a dict of fields, so classes can move
freely. To keep old pickles opening, never rename a kind or a field, and give a new field a
default. Any other change raises ``VERSION``, with a migration in :func:`restore`.
"""

import copyreg
import sys
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

#: Version 1 is that of 0.1, whose pickles name classes by their modules: see ``_aliases``.
VERSION = 2

_KINDS: dict[str, Any] = {}
_C = TypeVar("_C", bound=type)


def _reduce(item: Any) -> tuple[Any, ...]:
    if is_dataclass(item):  # what was built on first use is built again
        state = {field.name: getattr(item, field.name) for field in fields(item) if field.init}
    else:
        state = item._asdict() if hasattr(item, "_asdict") else vars(item)
    return restore, (VERSION, type(item).__name__, state)


def stored(cls: _C) -> _C:
    """Mark a class that results hold, so that it is pickled under its bare name."""
    _KINDS[cls.__name__] = cls
    copyreg.pickle(cls, _reduce)
    return cls


def find(kind: str) -> Any:
    """The class of a kind; None if there is none."""
    package = sys.modules[__package__]
    for name in package.__all__:
        if kind not in _KINDS:
            getattr(package, name)  # names are imported on first use
    return _KINDS.get(kind)


def restore(version: int, kind: str, state: dict[str, Any]) -> Any:
    """Rebuild a pickled object."""
    if version > VERSION or (cls := find(kind)) is None:
        raise ValueError(f"This pickle holds a {kind} of a later sm_vrtrends; upgrade to open it.")
    if is_dataclass(cls) or issubclass(cls, tuple):
        return cls(**state)
    item = cls.__new__(cls)
    vars(item).update(state)
    return item
