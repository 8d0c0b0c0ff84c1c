"""The values of flags."""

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
    """A list of numbers between commas, or the word "labels"."""
    return text if text == "labels" else [value(part) for part in text.split(",")]
