"""Outliers and breaks, from the words of their flags."""

import re
from argparse import Namespace
from typing import Any

from .values import UsageError

_OF_DIFFERENCES = (
    "With --diff, the events are those of the differences: an outlier in the levels lasts one row "
    "longer, a break in level is an outlier, and a break in trend is one in level."
)


def _date(text: str, word: str) -> str:
    if not text.strip():
        raise UsageError(
            f"A date is missing in {word!r}. Write, for example, --outliers 2020-03:2021-10 or "
            "--breaks 1973Q4=trend."
        )
    return text


def _outlier(word: str) -> Any:
    """A date, or a span. Among times of day, only the colon before a year parts its ends."""
    timed = re.search(r"\d[ T]\d\d?:\d\d", word)
    parts = re.split(r":(?=\d{4})" if timed else ":", word, maxsplit=1)
    dates = tuple(_date(part, word) for part in parts)
    return dates if len(dates) == 2 else dates[0]


def _breaks(words: list[str]) -> dict[str, str]:
    kinds: dict[str, str] = {}
    for word in words:
        text, sign, kind = word.partition("=")
        kind = kind if sign else "level"
        if kinds.setdefault(_date(text, word), kind) != kind:
            raise UsageError(f"--breaks gives {text} two kinds. Write it once, as {text}=both.")
    return kinds


def options(args: Namespace, data: Any) -> dict[str, Any]:
    """``outliers`` and ``breaks``, where given. Under ``--diff``, the data get a note on them."""
    found: dict[str, Any] = {}
    if args.outliers:
        found["outliers"] = [_outlier(word) for word in dict.fromkeys(args.outliers)]
    if args.breaks:
        found["breaks"] = _breaks(args.breaks)
    searched = {name: "auto" for name in found if set(getattr(args, name)) == {"auto"}}
    for name in found.keys() - searched.keys():
        if "auto" in getattr(args, name):
            raise UsageError(f"--{name} takes either auto or dates, not both.")
    if args.diff and len(searched) < len(found):
        data.attrs["notes"].append(_OF_DIFFERENCES)
    return found | searched
