"""The options in messages, as they are typed on the command line."""

import re
from collections.abc import Container
from contextlib import AbstractContextManager
from typing import Any

from .._options import NAME_ONLY, as_keyword, translating

_SWITCHES = {
    ("date", False): "--no-date",
    ("dayfirst", False): "--monthfirst",
    ("grid", "labels"): "--curve",
    ("grid", None): "no --curve, no --grid",
}
_BETWEEN_COMMAS = ("grid", "to_grid", "weights", "orders")


def _word(item: object) -> str:
    """A value as the shell needs it. Double quotes also work on Windows."""
    text = str(item)
    if re.fullmatch(r"[\w+-]+(=[\w+-]+)?|-?\d+\.\d+", text):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def as_flag(options: Container[str], name: str, value: Any) -> str:
    """Spell an option for a command that has flags for ``options``."""
    if name.removesuffix("=") not in options:
        return as_keyword(name, value)
    flag = "--" + name.removesuffix("=").replace("_", "-")
    if value is NAME_ONLY or value is True:
        return flag
    if isinstance(value, dict):
        lists = {key: item if isinstance(item, list) else [item] for key, item in value.items()}
        value = [f"{key}={item}" for key, items in lists.items() for item in items]
    if not isinstance(value, list | tuple):
        if switch := _SWITCHES.get((name, value)):
            return switch
        if value is None or value is False:
            return f"no {flag}"
        value = [value]
    elif list(value) == [...]:
        return f"{flag} X,X,..."
    words = ["..." if item is ... else _word(item) for item in value]
    if name == "outliers":
        spans = (item if isinstance(item, tuple | list) else [item] for item in value)
        words = [":".join(map(_word, span)) for span in spans]
    if name in _BETWEEN_COMMAS:
        words = [",".join(words)]
    # argparse takes a word that starts with a dash for a flag, unless it is a plain number.
    if any(re.match(r"""["']?-(?![\d.]+$)""", word) for word in words):
        return " ".join(f"{flag}={word}" for word in words)
    return " ".join([flag, *words])


def renamed(old: str, new: str) -> AbstractContextManager[None]:
    """For a function whose option ``old`` is set by the flag for ``new``."""
    return translating(lambda name, value: (new if name.removesuffix("=") == old else name, value))
