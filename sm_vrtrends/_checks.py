"""Checks of single arguments. Each error gives the name, the rule and the value received."""

import importlib
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral, Real
from types import ModuleType
from typing import Any

from ._options import option


def integer(value: Any, name: str, low: int, high: int | None = None, *, also: str = "") -> int:
    """Return ``value`` as an integer within the bounds; ``also`` names other valid values."""
    whole = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    if not whole or value < low or (high is not None and value > high):
        bounds = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise ValueError(f"{option(name)} must be an integer {bounds}{also}; got {value!r}.")
    return int(value)


def choice(value: Any, name: str, choices: Collection[str]) -> Any:
    """Return ``value`` if it is one of ``choices``."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        got = f"got {value!r}.{hint(value, choices)}"
        raise ValueError(f"{option(name)} must be one of {listed}; {got}")
    return value


def level(value: Any, *, also: str = "") -> float:
    """Return ``value`` as a significance level."""
    if not isinstance(value, float | Real) or not 0 < float(value) < 1:
        raise ValueError(
            f"{option('signif')} must be a number between 0 and 1, such as 0.05{also}; "
            f"got {value!r}."
        )
    return float(value)


def hint(value: Any, choices: Collection[Any]) -> str:
    """A sentence that offers the closest of ``choices``, or nothing."""
    close = get_close_matches(str(value), [str(item) for item in choices], n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def listing(items: Collection[Any], most: int = 5) -> str:
    """The first few of ``items``, and how many more there are."""
    shown = ", ".join(str(item) for _, item in zip(range(most), items, strict=False))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def plural(count: int, noun: str) -> str:
    """``count`` with its noun, as in "1 trend" and "2 trends"."""
    return f"{count:,} {noun}" + ("" if count == 1 or noun.endswith("s") else "s")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"{purpose} needs {package}. Install it with `pip install {package}`, "
            f"or install this package with its extra: sm_vrtrends[{extra}]."
        ) from error
