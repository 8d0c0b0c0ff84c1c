"""Options in messages. A message names them through this module, and its reader spells them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeAlias

#: Stands for the value of an option that a message only names.
NAME_ONLY: Any = object()

Speller: TypeAlias = Callable[[str, Any], str]


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return "..." if value is ... else repr(value)


def as_keyword(name: str, value: Any) -> str:
    """Python's spelling."""
    return name if value is NAME_ONLY else f"{name}={_literal(value)}"


_SPELLER: ContextVar[Speller] = ContextVar("speller", default=as_keyword)
_IN_SHELL: ContextVar[bool] = ContextVar("in_shell", default=False)


def option(name: str, value: Any = NAME_ONLY) -> str:
    """An option as the user would type it: ``missing='auto'``, or ``--missing auto``.

    Without a value, a name may end in ``=``, which sets it off from a plain word in Python.
    """
    return _SPELLER.get()(name, value)


def advice(python: str, shell: str) -> str:
    """Advice that is no option, and so is written once for each kind of user."""
    return shell if _IN_SHELL.get() else python


@contextmanager
def spelling(speller: Speller, in_shell: bool = False) -> Iterator[None]:
    """Spell the options of the messages made meanwhile with ``speller``."""
    tokens = _SPELLER.set(speller), _IN_SHELL.set(in_shell or _IN_SHELL.get())
    try:
        yield
    finally:
        _SPELLER.reset(tokens[0])
        _IN_SHELL.reset(tokens[1])


@contextmanager
def translating(translate: Callable[[str, Any], tuple[str, Any]]) -> Iterator[None]:
    """For a caller whose options differ from its callee's: map each name and value to its own."""
    outer = _SPELLER.get()
    with spelling(lambda name, value: outer(*translate(name, value))):
        yield


def _call_spelling(speller: Speller, in_shell: bool, function: Callable[..., Any], job: Any) -> Any:
    with spelling(speller, in_shell):
        return function(job)


def carried(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """``function`` with the present spelling, which a worker would not inherit."""
    return partial(_call_spelling, _SPELLER.get(), _IN_SHELL.get(), function)
