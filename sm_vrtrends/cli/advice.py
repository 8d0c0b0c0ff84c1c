"""The library's advice, reworded so that it can be typed on the command line."""

import ast
import re
from argparse import ArgumentParser
from collections.abc import Callable, Container
from functools import cache
from typing import Any

from .._options import NAME_ONLY, as_keyword
from .flags import analysis_parser, replicate_parser

_SWITCHES = {
    ("date", False): "--no-date",
    ("dayfirst", False): "--monthfirst",
    ("grid", "labels"): "--curve",
    ("grid", None): "no --curve, no --grid",
}
_BETWEEN_COMMAS = ("grid", "to_grid", "weights", "orders")
# Advice in Python that is no keyword of a flag.
_PHRASES = {
    r"see \.notes, or the stored results": "see --json",
    r"pass data(\.set_index\(.*?\))?\.T\b": "pass --transpose",
    r"pass shape=([\d.]*\d)": r"pass nelson-siegel:\1 to --subspace",
    r"\bvrt\.to_grid(?= makes)": "vrtrends FILE --pivot NAME --to-grid",
}

_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?\b"
_DICT = rf"\{{(?:{_TEXT}|[^}}'\"])*\}}"
_TO_GRID = re.compile(rf"vrt\.to_grid\(\w+, time=.*?, position=({_TEXT}), value=({_TEXT})\)")
_LITERAL = rf"{_TEXT}|{_DICT}|\[(?:{_TEXT}|[^]'\"])*\]|\([-\d., ]+\)|{_NUMBER}|True|False|None"
# Quoted text is matched too, so that nothing in a name or a cell is taken for an option.
_OPTION = re.compile(
    rf"(?<![\w/.-])(?:{_TEXT}|(?P<name>[a-z]\w*)\b(?!'|\.\w)"
    rf"(?:(?P<equals>=)(?P<value>{_LITERAL}|(?=[^\s,.;)]))?)?)"
)


def _word(item: object) -> str:
    """A value as the shell needs it. Double quotes also work on Windows."""
    text = str(item)
    if re.fullmatch(r"[\w+-]+(=[\w+-]+)?|-?\d+\.\d+", text):
        return text
    if re.search(r'["$`\\!]', text):
        return "'" + text.replace("'", "'\\''") + "'"
    return f'"{text}"'


def _with_value(name: str, flag: str, literal: str) -> str:
    try:
        value = ast.literal_eval(literal)
    except (ValueError, SyntaxError):
        return f"{flag} {literal}"
    return _typed(name, flag, value)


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


def _flags(*parsers: ArgumentParser) -> set[str]:
    return set(re.findall(r"--[\w-]+", " ".join(parser.format_help() for parser in parsers)))


@cache
def _usual_flags() -> set[str]:
    return _flags(analysis_parser(), replicate_parser())


def as_flags(message: str, *parsers: ArgumentParser) -> str:
    """A library's message with the options of these commands, or the usual ones, as flags."""
    flags = _flags(*parsers) if parsers else _usual_flags()

    def reword(match: re.Match[str]) -> str:
        name, literal = match["name"] or "", match["value"]
        flag = "--" + name.replace("_", "-")
        meant = match["equals"] or "_" in name or message.startswith(" must", match.end())
        if flag not in flags or not meant:
            return match[0]  # an ordinary word, such as "missing"
        if literal is None:
            return flag
        return _with_value(name, flag, literal) if literal else f"{flag} "

    command = "" if "--to-grid" in flags else "vrtrends FILE "  # the screen takes no curves
    message = _TO_GRID.sub(rf"{command}pivot=\1 values=\2 --to-grid", message)
    for phrase, typed in _PHRASES.items():
        message = re.sub(phrase, typed, message)
    return _OPTION.sub(reword, message)
