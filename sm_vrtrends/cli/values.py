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
    """Numbers between commas, where ``0,2,...,10`` fills in even steps; or the word "labels"."""
    if text == "labels":
        return text
    parts = [value(part.strip()) for part in text.strip("[]()").split(",")]
    while "..." in parts:
        at = parts.index("...")
        try:
            before, start, _, stop = parts[max(at - 2, 0) : at + 2]
            steps = (stop - start) / (start - before)
            count = round(steps)
        except (ArithmeticError, TypeError, ValueError):
            steps = count = 0
        if not 1 <= count <= 1e6 or abs(steps - count) > 1e-6:
            raise ArgumentTypeError(
                f"dots need two numbers before them and one after, in even steps, as in "
                f"0,2,...,10; got {text!r}"
            )
        parts[at : at + 1] = [start + (stop - start) * i / count for i in range(1, count)]
    return parts
