"""Linear equations in given names, read from text.

Names may hold any character, so a text can be cut into names, numbers and operators in several
ways. All are tried. If those that make sense disagree, the longest names win with a warning, unless
even that leaves a doubt.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np

from ..._typing import Array, Indices
from ...data.intake.labels import Labels
from ...data.intake.names import NUMBER, spellings
from ...exceptions import VRTrendsWarning, warn

#: Each text that names an unknown, with the positions of all the unknowns that it names.
Names = Mapping[str, Collection[int]]
_Token = int | str  # an unknown's position, or a number or an operator
_State = tuple[int, bool]  # the place in the text, and whether an operand comes next

_MOST_CUTS = 64


class UnreadableError(ValueError):
    """The text is no list of linear equations in the names."""


def names_in(text: str, labels: Labels, columns: Indices) -> dict[str, list[int]]:
    """The names of these columns that occur in ``text``, with their positions in ``columns``."""
    known = spellings(labels.given_columns, labels.columns[columns])
    return {name: places for name, places in known.items() if name in text}


def entry_names(vectors: Names, series: Names, n_series: int) -> dict[str, set[int]]:
    """``vector:series`` for the entries of a matrix of vectors by series, in C order."""
    found: dict[str, set[int]] = {}
    for first, rows in vectors.items():
        for second, columns in series.items():
            places = found.setdefault(f"{first}:{second}", set())
            places.update(row * n_series + column for row in rows for column in columns)
    return found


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
                onward[state] = sorted(steps, key=lambda s: (s[1][0], isinstance(s[0], int)))
    tokens: list[tuple[_Token, _State]] = []
    stack = [(0, *step) for step in onward.get((0, True), [])]
    while stack:
        depth, token, state = stack.pop()
        tokens[depth:] = [(token, state)]
        if state == end:
            yield list(tokens)
        stack += [(depth + 1, *step) for step in onward[state]]


def _evaluate(tokens: list[_Token], size: int, two_sided: bool) -> tuple[Array, Array]:
    from patsy import DesignInfo, PatsyError

    used = sorted({token for token in tokens if isinstance(token, int)})
    if not used:
        raise UnreadableError("they name no coefficient")
    code = " ".join(f"_{token}_" if isinstance(token, int) else token for token in tokens)
    if two_sided and not all("=" in part for part in code.split(",")):
        raise UnreadableError(
            "each equation needs '='. The relation a - b is 'a = 1, b = -1' with 0 for any other "
            "series, since a name stands for that series' coefficient"
        )
    try:
        with np.errstate(all="ignore"):
            parsed = DesignInfo([f"_{place}_" for place in used]).linear_constraint(code)
    except PatsyError as error:
        raise UnreadableError(error.message) from None
    if not (np.isfinite(parsed.coefs).all() and np.isfinite(parsed.constants).all()):
        raise UnreadableError("a number in them is not finite")
    matrix = np.zeros((len(parsed.coefs), size))
    matrix[:, used] = parsed.coefs
    return matrix, parsed.constants[:, 0]


def _names_taken(text: str, names: Names, cut: list[tuple[_Token, _State]]) -> list[str]:
    """The names in a cut; none if one has two meanings, or is a number where constants stand."""
    taken, start, right = [], 0, False
    for token, (stop, _) in cut:
        right = token == "=" or (right and token != ",")
        if isinstance(token, int):
            name = text[start:stop]
            if len(names[name]) > 1 or (right and NUMBER.fullmatch(name.strip("+- "))):
                return []
            taken.append(name)
        start = stop
    return list(dict.fromkeys(taken))


def read_equations(
    text: str, names: Names, size: int, two_sided: bool = False
) -> tuple[Array, Array]:
    """``R`` and ``q`` of ``R @ x = q``, for ``size`` unknowns and equations separated by commas.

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
            reading = _evaluate([token for token, _ in cut], size, two_sided)
        except UnreadableError as error:
            failure = error
        else:
            ambiguous = found is not None and not all(map(np.array_equal, found, reading))
            found = reading
    if ambiguous and (taken := _names_taken(text, names, cuts[0])):
        with suppress(UnreadableError):
            reading = _evaluate([token for token, _ in cuts[0]], size, two_sided)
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


def read_with_short_names(
    text: str, full: Names, short: Names, size: int, two_sided: bool = False
) -> tuple[Array, Array]:
    """:func:`read_equations`, where a series' name alone will also do for ``vector:series``.

    But a text that can be read without such bare names, as "10:1 = -1", means numbers by its
    numbers.
    """

    def read(bare: list[str]) -> tuple[Array, Array]:
        names = {**full, **{name: {*full.get(name, ()), *short[name]} for name in bare}}
        return read_equations(text, names, size, two_sided)

    bare = list(short)
    if numerals := {name for name in bare if NUMBER.fullmatch(name.strip("+- "))}:
        with suppress(UnreadableError):
            read([name for name in bare if name.startswith("y[")])
            # A term on the left, or beside an entry as in "-2 = c:5 + 10", may still be a series.
            equations = [part.split("=") for part in re.split("[,\n]", text) if "=" in part]
            sides = [
                s for p in equations for i, s in enumerate(p) if not i or ":" in s or "y[" in s
            ]
            terms = {term.split("*")[-1].strip() for term in re.split(r"[-+()]", "+".join(sides))}
            bare = [name for name in bare if name not in numerals - terms]
    return read(bare)
