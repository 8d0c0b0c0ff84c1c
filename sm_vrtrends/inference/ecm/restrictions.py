"""A user's restrictions on alpha and beta, with what ``normalize`` adds, as linear systems."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import listing
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices
from ...core.ecm.restrictions import ContradictionError, Linear
from ...core.ecm.solver import Solver
from ...data.intake.labels import unused
from ...data.intake.names import equation_names, spellings
from ...exceptions import VRTrendsWarning, warn
from ..common.equations import Entry, Equation
from ..common.patterns import Shape, read_pattern
from ..common.restrictions import as_text, read_text
from ..johansen.error_correction import ErrorCorrection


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
        """The equation in words; without ``numbered``, for one that concerns a single vector."""
        weights: dict[Entry, float] = {
            (place[0] if numbered and len(place) > 1 else None, place[-1]): self.weights[place]
            for place in zip(*np.nonzero(self.weights), strict=True)
        }
        return Equation(weights, self.constant).text(names)


def term_names(model: ErrorCorrection, numbered: bool = False) -> list[str]:
    """The restricted terms' names, with an underscore where a series has the same.

    With ``numbered``, the user's regressors are ``exog_coint1`` and so on.
    """
    taken = spellings(model.sample.labels.given_columns)
    names = model.numbered_names if numbered else model.restricted_names
    return [unused(name, taken) for name in names]


def row_names(model: ErrorCorrection) -> list[str]:
    """What equations call the rows of beta; those of alpha come first."""
    return equation_names(model.sample.labels, np.arange(model.sample.neqs)) + term_names(model)


def _dense(equation: Equation, shape: Shape) -> Restriction:
    in_every = any(vector is None for vector, _ in equation.weights)
    weights = np.zeros(shape.height if in_every else (shape.rank, shape.height))
    for (vector, row), weight in equation.weights.items():
        weights[row if vector is None else (vector, row)] = weight
    return Restriction(shape.name, weights, equation.constant)


def _warn_of_guess(names: Sequence[str], shape: Shape) -> None:
    """Names that are no vector's count in order, which a misspelt series was not meant to do."""
    series = [] if shape.named is None else list(shape.labels.columns[shape.named])
    known = [str(label).lower() for label in series]
    for place, name in enumerate(names):
        near = [known.index(match) for match in get_close_matches(name.lower(), known, 1)]
        is_series = name in spellings(shape.labels.given_columns)
        in_doubt = len(names) < shape.rank and (series or is_series)
        if not name.endswith(str(place + 1)) and (near != [place] if near else in_doubt):
            warn(
                f"{name!r} in {option(shape.name)} names no relation, so by its place it is read "
                f"as vector {place + 1}. Call each relation by its number from 1, or by its series "
                f"in {option('normalize')}.",
                VRTrendsWarning,
            )
            return


def _read(given: Any, shape: Shape) -> tuple[list[Restriction], bool, tuple[str, ...]]:
    if given is None:
        return [], False, ()
    if not shape.rank:
        raise ValueError(
            f"At rank 0 there is no {shape.name} to restrict. Pass the rank that your theory "
            f"has, such as {option('rank', 1)}."
        )
    text = as_text(given)
    reading = read_pattern(given, shape) if text is None else read_text(text, shape)
    name = given.name if isinstance(given, pd.Series) and not reading.by_series else None
    is_unknown = isinstance(name, str) and name not in (*shape.numbers, *shape.titles)
    _warn_of_guess([str(name)] if is_unknown and shape.rank > 1 else reading.titles, shape)
    return [_dense(item, shape) for item in reading.equations], reading.by_series, reading.titles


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
            new = _dense(Equation({(vector, row): 1.0}, float(vector == other)), beta)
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
    on_beta, first, titles = _read(beta, shape)
    on_alpha, second, _ = _read(alpha, shape._replace(name="alpha", terms=[], titles=titles))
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
