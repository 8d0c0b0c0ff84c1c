"""A user's restrictions on alpha and beta, read into equations and then into linear systems."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..._checks import listing
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices
from ...core.ecm.restrictions import ContradictionError, Linear
from ...core.ecm.solver import Solver
from ...data.intake.names import equation_names
from ...exceptions import VRTrendsWarning, warn
from ..common.equations import UnreadableError, entry_names, names_in, read_with_short_names
from ..johansen.error_correction import ErrorCorrection
from .patterns import Shape, read_pattern, term_names


@stored
class Restriction(NamedTuple):
    """One equation in the entries of alpha or beta."""

    of: str  # "alpha" or "beta"
    weights: Array  # vector by row; one-dimensional where it holds in every vector
    constant: float
    normalizes: bool = False  # it comes from ``normalize``

    @property
    def vectors(self) -> list[int]:
        """The vectors that it singles out; none if it holds in each."""
        return np.flatnonzero(self.weights.any(axis=1)).tolist() if self.weights.ndim > 1 else []

    def text(self, names: Sequence[str], numbered: bool = True) -> str:
        """The equation, in words that read back as itself; ``names`` are those of the rows."""
        left = ""
        for place in np.argwhere(self.weights):
            weight = self.weights[tuple(place)]
            sign = (" - " if weight < 0 else " + ") if left else "-" * int(weight < 0)
            factor = "" if abs(weight) == 1 else f"{abs(weight):.10g} * "
            vector = f"{place[0] + 1}:" * (numbered and len(place) > 1)
            left += f"{sign}{factor}{vector}{names[place[-1]]}"
        return f"{left or 0} = {self.constant + 0.0:.10g}"


def row_names(model: ErrorCorrection) -> list[str]:
    """What equations call the rows of beta; those of alpha come first."""
    return equation_names(model.sample.labels, np.arange(model.sample.neqs)) + term_names(model)


def _fixed(shape: Shape, vector: int, row: int, value: float) -> Restriction:
    weights = np.zeros((shape.rank, shape.height))
    weights[vector, row] = 1.0
    return Restriction(shape.name, weights, float(value))


class _Reading(NamedTuple):
    """The equations of one argument, and how the user called the vectors."""

    found: list[Restriction]
    by_series: bool = False
    titles: tuple[str, ...] = ()


def _warn_of_lost_number(found: list[Restriction], names: list[str]) -> None:
    """In "1:a = 1, b = -1" the 1: looks as if it went on, and it does not."""
    numbered = None
    for item in found:
        if item.vectors:
            numbered = item.vectors[-1] + 1
        elif numbered and item.weights.ndim == 1:
            name = names[np.flatnonzero(item.weights)[0]]
            warn(
                f"In {item.of}, '{item.text(names)}' has no vector's number, so it holds in every "
                f"vector. For vector {numbered} alone, write '{numbered}:{name}'. If it is meant "
                "for all, put it before the equations that have numbers.",
                VRTrendsWarning,
            )
            return


def _from_text(text: str, shape: Shape, names: list[str]) -> _Reading:
    labels, rank, height = shape.labels, shape.rank, shape.height
    neqs = len(labels.columns)
    rows = names_in(text, labels, np.arange(neqs))
    rows |= {text: [neqs + shape.terms.index(term)] for text, term in shape.term_spellings.items()}
    # The unknowns are the entries of any vector, of each by its number, and of each by its series.
    vectors = {number: [1 + place] for number, (place,) in shape.numbers.items()}
    if shape.named is not None:
        for name, places in names_in(text, labels, shape.named).items():
            vectors[name] = [*vectors.get(name, ()), *(1 + rank + place for place in places)]
    entries, size = entry_names(vectors, rows, height), (1 + 2 * rank) * height
    try:
        # Without "=", "a - b" would be read as a = b, the opposite of the relation that it shows.
        matrix, constants = read_with_short_names(text, entries, rows, size, two_sided=True)
    except UnreadableError as error:
        raise ValueError(
            f"Cannot read {option(shape.name, str(text))}: {error}. Write linear equations in "
            f"{listing(names[:height], 12)}, separated by commas."
            + (
                f" '{names[0]} = 0' holds in every vector, and '{rank}:{names[0]} = 0' in vector "
                f"{rank} of {rank}."
            )
            * (rank > 1 or ":" in text)
            + f" With {option('normalize')}, a vector also goes by its series."
            * (":" in text and shape.named is None)
        ) from None
    found, matrix = [], matrix.reshape(len(matrix), -1, height)
    for weights, constant in zip(matrix, constants.tolist(), strict=True):
        every, each = weights[0], weights[1 : 1 + rank] + weights[1 + rank :]
        if rank > 1 and every.any() and each.any():
            bare = names[np.flatnonzero(every)[0]]
            raise ValueError(
                f"An equation of {option(shape.name, str(text))} gives the vector of some entries, "
                f"but not that of {bare}. Give it for all, as in '1:{bare}', or for none."
            )
        weights = every if rank > 1 and not each.any() else each + every
        found.append(Restriction(shape.name, weights, constant))
    _warn_of_lost_number(found, names)
    return _Reading(found, bool(matrix[:, 1 + rank :].any()))


def _read(given: Any, shape: Shape, names: list[str]) -> _Reading:
    if given is None:
        return _Reading([])
    if not shape.rank:
        raise ValueError(
            f"At rank 0 there is no {shape.name} to restrict. Pass the rank that your theory "
            f"has, such as {option('rank', 1)}."
        )
    if isinstance(given, list | tuple) and given and all(isinstance(item, str) for item in given):
        given = ", ".join(given)
    if isinstance(given, str):
        return _from_text(given, shape, names)
    pattern, by_series, titles = read_pattern(given, shape)
    places = np.argwhere(~np.isnan(pattern.T))
    found = [_fixed(shape, vector, row, pattern[row, vector]) for vector, row in places]
    return _Reading(found, by_series, titles)


def _normalizing(found: list[Restriction], beta: Shape, whole: bool) -> Iterator[Restriction]:
    """What ``normalize`` adds to the hypothesis.

    A number, or a tie between vectors, means something only beside the vectors' 1s. A vector that
    is called by its series is that of ``wald_test``, which also has zeros for the other series of
    ``normalize``.
    """
    if beta.named is None:
        return
    sized = [item for item in found if item.constant or len(item.vectors) > 1]
    scaled = {vector for item in sized for vector in item.vectors or range(beta.rank)}
    for vector in range(beta.rank):
        for other, row in enumerate(beta.named):
            new = _fixed(beta, vector, row, vector == other)
            known = any(
                (item.of, item.constant) == (new.of, new.constant)
                and np.array_equal(item.weights, new.weights)
                for item in found
            )
            if not known and (whole or (vector == other and vector in scaled)):
                yield new._replace(normalizes=True)


def _warn_of_second_one(added: list[Restriction], own: list[Restriction], names: list[str]) -> None:
    """In ``beta=[1, -1, None]`` the 1 is a normalisation, and a second one changes the null."""
    for new, item in product(added, own):
        rows = [np.nonzero(each.weights)[-1] for each in (new, item)]
        is_one = len(rows[1]) == 1 and item.weights.sum() == item.constant
        if new.constant and is_one and item.vectors in ([], new.vectors) and rows[0] != rows[1]:
            first, second = (names[row[0]] for row in rows)
            beta, normalize = option("beta"), option("normalize")
            warn(
                f"Vector {new.vectors[0] + 1} has 1 for {second} from {beta} and 1 for {first} "
                f"from {normalize}, so the hypothesis includes that the two are equal. If it "
                f"should not, leave {normalize} out; if it should, give both in {beta}.",
                VRTrendsWarning,
            )
            return


def read_restrictions(
    model: ErrorCorrection, rank: int, beta: Any, alpha: Any, named: Indices | None
) -> tuple[Restriction, ...]:
    """The equations that text or patterns stand for; ``named`` are the series of ``normalize``."""
    names, numbered = row_names(model), tuple(term_names(model, numbered=True))
    shape = Shape("beta", model.sample.labels, term_names(model), rank, named, numbered=numbered)
    on_beta, first, titles = _read(beta, shape, names)
    on_alpha, second, _ = _read(alpha, shape._replace(name="alpha", terms=[], titles=titles), names)
    added = list(_normalizing([*on_beta, *on_alpha], shape, first or second))
    if not first:
        _warn_of_second_one(added, on_beta, names)
    return (*added, *on_beta, *on_alpha)


def mere_scales(restrictions: Sequence[Restriction], rank: int) -> list[Restriction]:
    """Those with a vector's only number other than 0, which any data meet by rescaling it.

    An entry of 1 is left out, since it is meant as a scale.
    """
    found = {}
    for vector in range(rank):
        own = [item for item in restrictions if vector in (item.vectors or [vector])]
        sized = [item for item in own if item.constant]
        if len(sized) == 1 and all(len(item.vectors) < 2 for item in own):
            (item,) = sized
            if item.weights[item.weights != 0].tolist() != [item.constant]:
                found[id(item)] = item
    return list(found.values())


def linear(restrictions: Sequence[Restriction], of: str, rank: int) -> Linear | None:
    """Those on alpha or on beta as one system; None if there are none."""
    chosen = [item for item in restrictions if item.of == of]
    if not chosen:
        return None
    rows = [
        np.kron(np.eye(rank), item.weights)
        if item.weights.ndim == 1
        else item.weights.reshape(1, -1)
        for item in chosen
    ]
    constants = np.repeat([item.constant for item in chosen], list(map(len, rows)))
    return Linear(np.vstack(rows), constants)


def contradiction(
    model: ErrorCorrection,
    rank: int,
    restrictions: Sequence[Restriction],
    error: ContradictionError,
) -> ValueError:
    """The error again, with the equations at fault: a set from which none can be spared."""
    regression, names = model.regress(), row_names(model)
    guilty = list(restrictions)
    for item in reversed(restrictions):
        rest = [other for other in guilty if other is not item]
        try:
            Solver(regression, rank, linear(rest, "beta", rank), linear(rest, "alpha", rank))
        except ContradictionError as smaller:
            guilty, error = rest, smaller
    texts = [
        f"'{item.text(names, rank > 1)}'" + " (from normalize)" * item.normalizes for item in guilty
    ]
    return ValueError(f"{error} At fault in {guilty[0].of}: {listing(texts, 12)}.")
