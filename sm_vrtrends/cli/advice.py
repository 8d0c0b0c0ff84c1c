"""The library's advice, reworded for the command line."""

import re

from .data_flags import DATA, READER
from .flags import FIT, TEST

_OTHERS = ("columns", "det_order", "k_ar_diff", "n_trends", "exog", "data", "reps", "n_jobs")

_SWITCHES = {
    "date=False": "--no-date",
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "standardize=True": "--standardize",
    "transpose=True": "--transpose",
}
_NAMES = "|".join((*READER, *DATA, *TEST, *FIT, *_OTHERS))
_OPTION = re.compile(
    rf"(?<![\w'\"-])(?P<name>{_NAMES})(?:(?P<equals>=)(?P<value>'[\w-]+'|(?=[^\s,.;)]))?|\b(?!'))"
)


def as_flags(message: str) -> str:
    """A library's message with its options written as flags."""

    def flag(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        if (
            not match["equals"]
            and "_" not in name
            and not message[match.end() :].startswith(" must")
        ):
            return name  # an ordinary word, such as "missing"
        text = "--" + name.replace("_", "-")
        return text if value is None else f"{text} " + value.strip("'")

    for option, switch in _SWITCHES.items():
        message = message.replace(option, switch)
    return _OPTION.sub(flag, message)
