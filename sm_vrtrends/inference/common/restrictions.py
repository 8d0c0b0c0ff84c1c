"""Restrictions as text, for ``ecm`` and ``wald_test``: what the names in the equations mean."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from ..._checks import listing
from ..._options import option
from ..._typing import Indices
from ...data.intake.names import equation_names, spellings
from ...exceptions import VRTrendsWarning, warn
from .equations import Entry, Equation, UnreadableError, read_with_short_names
from .patterns import Reading, Shape

_Places = Mapping[str, list[int]]


def as_text(given: Any) -> str | None:
    """A text, or a list of them as one; None for anything else."""
    items = given if isinstance(given, list | tuple) and given else [given]
    return ", ".join(items) if all(isinstance(item, str) for item in items) else None


def _equations(text: str, shape: Shape, free: Indices | None) -> list[Equation]:
    """A vector that is called by its series has the rank added to its position."""
    labels, rank, neqs = shape.labels, shape.rank, len(shape.labels.columns)

    def named_in_text(columns: Indices, places: Any) -> _Places:
        known = spellings(labels.given_columns, labels.columns[columns])
        return {name: [int(places[i]) for i in own] for name, own in known.items() if name in text}

    def read(vectors: _Places, rows: _Places, bare: bool, two_sided: bool) -> list[Equation]:
        full: dict[str, set[Entry]] = defaultdict(set)
        for (first, own), (second, places) in product(vectors.items(), rows.items()):
            full[f"{first}:{second}"].update(product(own, places))
        short = {name: [(None, row) for row in rows[name]] for name in rows if bare}
        return read_with_short_names(text, full, short, two_sided)

    vectors = {} if shape.named is None else named_in_text(shape.named, range(rank, 2 * rank))
    if free is not None:
        with suppress(UnreadableError):
            return read(vectors, named_in_text(free, free), bare=rank == 1, two_sided=False)
    numbers = {n: [*own, *vectors.get(n, ())] for n, own in shape.numbers.items() if n in text}
    terms = {name: [neqs + shape.terms.index(term)] for name, term in shape.term_spellings.items()}
    rows = {**named_in_text(np.arange(neqs), range(neqs)), **terms}
    # Without "=", "a - b" would be read as a = b, the opposite of the relation that it shows.
    return read({**vectors, **numbers}, rows, bare=True, two_sided=True)


def _names(shape: Shape) -> list[str]:
    return equation_names(shape.labels, np.arange(len(shape.labels.columns))) + shape.terms


def _unreadable(text: str, shape: Shape, reason: UnreadableError) -> ValueError:
    names, rank = _names(shape), shape.rank
    message = (
        f"Cannot read {option(shape.name, text)}: {reason}. Write linear equations in "
        f"{listing(names, 12)}, separated by commas."
    )
    if rank > 1 or ":" in text:
        message += (
            f" '{names[0]} = 0' holds in every vector, and '{rank}:{names[0]} = 0' in vector "
            f"{rank} of {rank}."
        )
    if shape.named is not None:
        message += f" '{names[shape.named[0]]}:{names[-1]}' is an entry of vector 1."
    elif ":" in text:
        message += f" With {option('normalize')}, a vector also goes by its series."
    return ValueError(message)


def _by_number(equation: Equation, text: str, shape: Shape) -> Equation:
    """The equation with each entry once and in order, however its vector was called."""
    summed: dict[Entry, float] = defaultdict(float)
    for (vector, row), weight in equation.weights.items():
        in_every = vector is None and shape.rank > 1
        summed[None if in_every else (vector or 0) % shape.rank, row] += weight
    weights = {entry: weight for entry, weight in summed.items() if weight}
    bare = [row for vector, row in weights if vector is None]
    if 0 < len(bare) < len(weights):
        name = _names(shape)[min(bare)]
        raise ValueError(
            f"An equation of {option(shape.name, text)} gives the vector of some entries, but not "
            f"that of {name}. Give it for all, as in '1:{name}', or for none."
        )
    return Equation(dict(sorted(weights.items())), equation.constant)


def _warn_of_lost_number(found: list[Equation], shape: Shape) -> None:
    """In "1:a = 1, b = -1" the 1: looks as if it went on, and it does not."""
    numbered = None
    for item in found:
        if vectors := [vector for vector, _ in item.weights if vector is not None]:
            numbered = vectors[-1] + 1
        elif numbered and item.weights:
            names = _names(shape)
            name = names[min(row for _, row in item.weights)]
            warn(
                f"In {shape.name}, '{item.text(names)}' has no vector's number, so it holds in "
                f"every vector. For vector {numbered} alone, write '{numbered}:{name}'. If it is "
                "meant for all, put it before the equations that have numbers.",
                VRTrendsWarning,
            )
            return


def read_text(text: str, shape: Shape, free: Indices | None = None) -> Reading:
    """The equations in a text.

    Where a normalisation leaves only the rows ``free`` to be estimated, a reading in those entries
    alone comes first, and in it an expression without ``=`` is 0.
    """
    try:
        written = _equations(text, shape, free)
    except UnreadableError as error:
        raise _unreadable(text, shape, error) from None
    found = [_by_number(equation, text, shape) for equation in written]
    _warn_of_lost_number(found, shape)
    vectors = {vector or 0 for equation in written for vector, _ in equation.weights}
    return Reading(found, max(vectors, default=0) >= shape.rank)
