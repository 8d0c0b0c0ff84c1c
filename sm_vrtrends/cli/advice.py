"""The options in messages, as they are typed on the command line."""

import re
from collections.abc import Callable, Container
from typing import Any

from .._options import NAME_ONLY, as_keyword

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


def _typed(name: str, flag: str, value: Any) -> str:
    if isinstance(value, dict):
        lists = {key: item if isinstance(item, list) else [item] for key, item in value.items()}
        value = [f"{key}={item}" for key, items in lists.items() for item in items]
    if not isinstance(value, list | tuple):
        if switch := _SWITCHES.get((name, value)):
            return switch
        if value is ...:
            return f"{flag} ..."
        if value is None or isinstance(value, bool):
            return flag if value else f"no {flag}"
        value = [value]
    if list(value) == [...]:
        return f"{flag} X,X,..."
    words = ["..." if item is ... else _word(item) for item in value]
    if name in _BETWEEN_COMMAS:
        words = [",".join(words)]
    # argparse takes a word that starts with a dash for a flag, unless it is a plain number.
    if any(re.match(r"""["']?-(?![\d.]+$)""", word) for word in words):
        return " ".join(f"{flag}={word}" for word in words)
    return " ".join([flag, *words])


def as_flag(options: Container[str], name: str, value: Any) -> str:
    """Spell an option for a command that has flags for ``options``."""
    if name.removesuffix("=") not in options:
        return as_keyword(name, value)
    flag = "--" + name.removesuffix("=").replace("_", "-")
    return flag if value is NAME_ONLY else _typed(name, flag, value)


def renaming(old: str, new: str) -> Callable[[str, Any], tuple[str, Any]]:
    """For ``translating``, where a function's option ``old`` is set by the flag for ``new``."""
    return lambda name, value: (new if name.removesuffix("=") == old else name, value)
