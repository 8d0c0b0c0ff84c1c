"""The values of flags."""

from argparse import ArgumentTypeError
from typing import Any


class UsageError(Exception):
    """The command line itself is wrong."""


def value(text: str) -> Any:
    """A number if the text is one. The library checks it, so that each rule stands once."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def numbers(text: str) -> Any:
    """A list of numbers between commas, perhaps with dots as in ``0,2,...,10``; or "labels"."""
    if text == "labels":
        return text
    parts = [value(part.strip()) for part in text.strip("[]()").split(",")]
    dotted = [part for part in parts if isinstance(part, str)] == ["..."]
    return [... if dotted and part == "..." else part for part in parts]


def positions(text: str) -> list[Any]:
    """The numbers after a flag that can also stand alone, and so could swallow the FILE."""
    parts = numbers(text)
    if any(isinstance(part, str) for part in parts):
        raise ArgumentTypeError(f"takes numbers between commas, or nothing; got {text!r}")
    return list(parts)
