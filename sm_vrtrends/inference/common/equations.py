"""Linear equations in given names, read from text.

Names may hold any character, so a text can be cut into names, numbers and operators in several
ways. All are tried. If those that make sense disagree, the longest names win with a warning, unless
even that leaves a doubt.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...data.intake.names import NUMBER
from ...exceptions import VRTrendsWarning, warn

#: A vector's position, or None for any vector, and a row.
Entry = tuple[int | None, int]
#: Each text that names an unknown, with all the unknowns that it names.
Names = Mapping[str, Collection[Entry]]
_Token = Entry | str  # an unknown, or a number or an operator
_State = tuple[int, bool]  # the place in the text, and whether an operand comes next

_MOST_CUTS = 64


class UnreadableError(ValueError):
    """The text is no list of linear equations in the names."""


class Equation(NamedTuple):
    """The weighted sum of some entries equals the constant. No weight is 0."""

    weights: dict[Entry, float]
    constant: float

    def text(self, names: Sequence[str]) -> str:
        """The equation, in words that read back as itself; ``names`` are those of the rows."""
        left = ""
        for (vector, row), weight in self.weights.items():
            sign = (" - " if weight < 0 else " + ") if left else "-" * int(weight < 0)
            factor = "" if abs(weight) == 1 else f"{abs(weight):.10g} * "
            number = "" if vector is None else f"{vector + 1}:"
            left += f"{sign}{factor}{number}{names[row]}"
        return f"{left or 0} = {self.constant + 0.0:.10g}"


def _ends_equation(text: str, at: int) -> bool:
    """Whether a line breaks here between two equations, and so stands for a comma."""
    if text[at] != "\n":
        return False
    before, after = text[:at].rpartition(",")[2], text[at:].lstrip().partition(",")[0]
    return "=" in before and after.partition("\n")[0].find("=") > 0


def _steps(text: str, names: Names, state: _State) -> Iterator[tuple[_Token, _State]]:
    at, operand = state
    if not operand and _ends_equation(text, at):
        yield ",", (at + 1, True)
    elif text[at].isspace():
        yield "", (at + 1, operand)
    elif text[at] in ("(+-" if operand else "+-*/=,)"):
        yield text[at], (at + 1, text[at] != ")")
    if operand:
        if number := NUMBER.match(text, at):
            yield repr(float(number[0])), (number.end(), False)
        for name, places in names.items():
            if name and text.startswith(name, at):
                yield from ((place, (at + len(name), False)) for place in places)


def _cuts(text: str, names: Names) -> Iterator[list[tuple[_Token, _State]]]:
    """Each way to cut the text so that operands and operators take turns, longest names first."""
    end = len(text), False
    # Found from the end backwards, so that no step leads into a dead end.
    onward: dict[_State, list[tuple[_Token, _State]]] = {end: []}
    for at in reversed(range(len(text))):
        for state in (at, True), (at, False):
            if steps := [step for step in _steps(text, names, state) if step[1] in onward]:
                onward[state] = sorted(steps, key=lambda s: (s[1][0], isinstance(s[0], tuple)))
    tokens: list[tuple[_Token, _State]] = []
    stack = [(0, *step) for step in onward.get((0, True), [])]
    while stack:
        depth, token, state = stack.pop()
        tokens[depth:] = [(token, state)]
        if state == end:
            yield list(tokens)
        stack += [(depth + 1, *step) for step in onward[state]]


def _evaluate(tokens: list[_Token], two_sided: bool) -> list[Equation]:
    from patsy import DesignInfo, PatsyError

    used = {token: f"_{at}_" for at, token in enumerate(tokens) if isinstance(token, tuple)}
    if not used:
        raise UnreadableError("they name no coefficient")
    code = " ".join(used[token] if isinstance(token, tuple) else token for token in tokens)
    if two_sided and not all("=" in part for part in code.split(",")):
        raise UnreadableError(
            "each equation needs '='. The relation a - b is 'a = 1, b = -1' with 0 for any other "
            "series, since a name stands for that series' coefficient"
        )
    try:
        with np.errstate(all="ignore"):
            parsed = DesignInfo(list(used.values())).linear_constraint(code)
    except PatsyError as error:
        raise UnreadableError(error.message) from None
    if not (np.isfinite(parsed.coefs).all() and np.isfinite(parsed.constants).all()):
        raise UnreadableError("a number in them is not finite")
    return [
        Equation({entry: x for entry, x in zip(used, row, strict=True) if x}, constant)
        for row, (constant,) in zip(parsed.coefs.tolist(), parsed.constants.tolist(), strict=True)
    ]


def _names_taken(text: str, names: Names, cut: list[tuple[_Token, _State]]) -> list[str]:
    """The names in a cut; none if one has two meanings, or is a number where constants stand."""
    taken, start, right = [], 0, False
    for token, (stop, _) in cut:
        right = token == "=" or (right and token != ",")
        if isinstance(token, tuple):
            name = text[start:stop]
            if len(names[name]) > 1 or (right and NUMBER.fullmatch(name.strip("+- "))):
                return []
            taken.append(name)
        start = stop
    return list(dict.fromkeys(taken))


def read_equations(text: str, names: Names, two_sided: bool) -> list[Equation]:
    """The equations, which commas or lines separate.

    An expression without ``=`` is set to 0, or with ``two_sided`` refused.

    Raises UnreadableError, with the reason alone, if the text has no reading, and a plain
    ValueError if it has several and the longest names do not settle it.
    """
    cuts = list(islice(_cuts(text, {n: p for n, p in names.items() if n in text}), _MOST_CUTS + 1))
    failure = UnreadableError("a name is unknown, or an operator is missing or out of place")
    found, ambiguous = None, len(cuts) > _MOST_CUTS
    for cut in cuts:
        if ambiguous:
            break
        try:
            reading = _evaluate([token for token, _ in cut], two_sided)
        except UnreadableError as error:
            failure = error
        else:
            ambiguous = found is not None and found != reading
            found = reading
    if ambiguous and (taken := _names_taken(text, names, cuts[0])):
        with suppress(UnreadableError):
            reading = _evaluate([token for token, _ in cuts[0]], two_sided)
            warn(
                f"The restrictions {text!r} can be read in more than one way. They were read "
                f"with {', '.join(map(repr, taken))} as names, not as numbers or arithmetic. To "
                "leave no doubt, write each series as y[label] with spaces around operators.",
                VRTrendsWarning,
            )
            return reading
    if ambiguous:
        raise ValueError(
            f"The restrictions {text!r} can be read in more than one way, since a name in them "
            "is also a number, an expression or another name. Write each series as y[label] with "
            "spaces around operators, rename the series, or give the restrictions as numbers."
        )
    if found is None:
        raise failure
    return found


def read_with_short_names(text: str, full: Names, short: Names, two_sided: bool) -> list[Equation]:
    """:func:`read_equations`, where a series' name alone will also do for ``vector:series``.

    But a text that can be read without such bare names, as "10:1 = -1", means numbers by its
    numbers.
    """

    def read(bare: list[str]) -> list[Equation]:
        names = {**full, **{name: {*full.get(name, ()), *short[name]} for name in bare}}
        return read_equations(text, names, two_sided)

    bare = list(short)
    if numerals := {name for name in bare if NUMBER.fullmatch(name.strip("+- "))}:
        with suppress(UnreadableError):
            read([name for name in bare if name.startswith("y[")])
            # A term on the left, or beside an entry as in "-2 = c:5 + 10", may still be a series.
            parts = re.split("[,\n]" if two_sided else ",", text)
            equations = [part.split("=") for part in parts if "=" in part]
            sides = [
                s for p in equations for i, s in enumerate(p) if not i or ":" in s or "y[" in s
            ]
            terms = {term.split("*")[-1].strip() for term in re.split(r"[-+()]", "+".join(sides))}
            bare = [name for name in bare if name not in numerals - terms]
    return read(bare)
