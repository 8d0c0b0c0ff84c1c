"""Patterns of series by vector, in which a number fixes an entry and NaN leaves it free."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import listing, plural
from ..._options import option
from ..._typing import Array, Indices
from ...data.intake.labels import Labels, is_positions, plain, unused
from ...data.intake.matching import locate
from ...data.intake.names import spellings
from .equations import Equation


class Shape(NamedTuple):
    """What the rows and the columns of alpha or beta are called."""

    name: str
    labels: Labels
    terms: list[str]  # the rows below the series
    rank: int
    named: Indices | None  # the series on which the user normalised the vectors
    titles: tuple[str, ...] = ()  # the user's own names for the first vectors
    numbered: tuple[str, ...] = ()  # other names for the terms

    @property
    def term_spellings(self) -> dict[str, str]:
        """Each text that names a term, with that term."""
        return dict(zip(self.numbered, self.terms, strict=False)) | {t: t for t in self.terms}

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.labels.columns) + len(self.terms)

    @property
    def numbers(self) -> dict[str, list[int]]:
        """The vectors' positions by their numbers."""
        return {str(vector + 1): [vector] for vector in range(self.rank)}


def _is_labelled(item: Any) -> bool:
    return isinstance(item, Mapping | pd.Series) or hasattr(item, "dims")


def leaves_free(given: Any) -> bool:
    """Whether it has labels and open entries, as a pattern can have and weights cannot."""
    if isinstance(given, list):
        return all(map(_is_labelled, given)) and any(map(leaves_free, given))
    if isinstance(given, Mapping):
        return True
    return (_is_labelled(given) or isinstance(given, pd.DataFrame)) and pd.isna(given.values).any()


def _numbers(values: Any, name: str) -> Array:
    """Finite numbers, with NaN for whatever is missing."""
    try:
        cells: Any = np.ma.array(values, dtype=object).filled(np.nan)
        cells = np.where(pd.isna(cells), np.nan, cells)
        if any(isinstance(cell, bool | np.bool_ | str) for cell in cells.flat):
            raise TypeError
        numbers = cells.astype(float)
        if np.isinf(numbers).any():
            raise ValueError
    except (TypeError, ValueError):
        raise ValueError(
            f"{option(name)} must be equations as text, or a pattern of series by vector that "
            "holds finite numbers for the fixed entries, and NaN or None for the free ones."
        ) from None
    return numbers


def _by_position(values: Array, shape: Shape) -> Array:
    """Rows without labels, filled up with free ones for the restricted terms."""
    neqs, name = len(shape.labels.columns), shape.name
    if neqs < shape.labels.n_given:
        raise ValueError(
            f"Some series were set aside, so the rows of {name} cannot be matched by position. "
            "Label them, or write equations."
        )
    heights, (height, width) = (neqs, shape.height), values.shape
    transposed = width in heights and height <= shape.rank
    if height not in heights or width > shape.rank:
        then = f", and may have one more for each of {listing(shape.terms)}" * bool(shape.terms)
        raise ValueError(
            f"{name} needs a row for each of the {neqs:,} series{then}; and at most "
            f"{plural(shape.rank, 'column')}, one for each vector. It has {plural(height, 'row')} "
            f"and {plural(width, 'column')}." + " Transpose it." * transposed
        )
    if transposed and not np.array_equal(values, values.T, equal_nan=True):
        raise ValueError(
            f"{name} is square, so its vectors could be its rows or its columns. Give a DataFrame "
            "with the series as its index, or write equations."
        )
    return np.vstack([values, np.full((shape.height - height, width), np.nan)])


def _by_label(values: Array, keys: list[Any], shape: Shape) -> Array:
    """The rows in the model's order; those left out are free."""
    labels, name = shape.labels, shape.name
    whole = np.full((labels.n_given + len(shape.terms), values.shape[1]), np.nan)
    known = shape.term_spellings
    keys = [known.get(key, key) if isinstance(key, str) else key for key in keys]
    is_term = np.array([isinstance(key, str) and key in shape.terms for key in keys], dtype=bool)
    for chosen, index, first in (
        (~is_term, labels.given_columns, 0),
        (is_term, pd.Index(shape.terms), labels.n_given),
    ):
        if not (wanted := [key for key, taken in zip(keys, chosen, strict=True) if taken]):
            continue
        try:
            whole[first + locate(wanted, index, name)] = values[chosen]
        except ValueError as error:
            terms = f" or the terms {listing(shape.terms)}" * bool(shape.terms)
            raise ValueError(
                f"{error} The rows of {name} are the series{terms}, and its columns the vectors."
            ) from None
    if labels.kept is None:
        return whole
    aside = np.setdiff1d(np.arange(labels.n_given), labels.kept)
    if len(fixed := aside[~np.isnan(whole[aside]).all(axis=1)]):
        raise ValueError(
            f"{name} fixes an entry of {plain(labels.given_columns[fixed[0]])!r}, which was set "
            "aside. Leave it out."
        )
    return np.delete(whole, aside, axis=0)


def _as_pandas(array: Any, labels: Labels) -> Any:
    """A DataArray with its series down the rows, whatever the order of its dimensions."""
    if len(labels.dims) > 1 and set(labels.dims) <= set(array.dims):
        array = array.stack({unused("cell", {*array.dims, *array.coords}): labels.dims}).T
    own = [dim for dim in array.dims if dim in labels.dims]
    own = own or [dim for dim in array.dims if not str(dim).startswith("vector")]
    array = array.transpose(*own[:1], ...)
    return array.to_pandas() if array.ndim in (1, 2) else array.values


def _rows(given: Any, shape: Shape) -> Array:
    """A table's or a single vector's entries, with the model's rows."""
    if isinstance(given, Mapping):
        keys, given = list(given), list(given.values())
    elif isinstance(given, pd.Series | pd.DataFrame):
        keys, columns = list(given.index), shape.labels.given_columns
        if is_positions(given.index) and not is_positions(columns):
            if set(keys) <= set(columns):
                raise ValueError(
                    f"The index of {shape.name} is 0, 1, 2 and so on, which could be positions or "
                    "the series' labels. Name the series as y[label], or give a list."
                )
            keys = []
        given = given.to_numpy(dtype=object)
    else:
        keys = []
    values = _numbers(given, shape.name)
    if values.ndim not in (1, 2) or not values.size:
        raise ValueError(
            f"{option(shape.name)} must be equations as text, or a pattern of series by vector; "
            f"got the shape {values.shape}. Leave it out for no restrictions."
        )
    values = values.reshape(len(values), -1)
    return _by_label(values, keys, shape) if keys else _by_position(values, shape)


def _are_titles(keys: pd.Index, shape: Shape) -> bool:
    """Whether the columns have names of the user's own, which count in order."""
    if not all(isinstance(key, str) and not key.isdigit() for key in keys):
        return False
    if shape.named is not None and set(keys) & set(spellings(shape.labels.given_columns)):
        return False
    # "ec2" or "Vector 2" in another place than the second leaves a doubt.
    endings = [re.sub(r"^.*\D", "", key) for key in keys]
    return endings == [str(place) for place in range(len(keys))] or all(
        shape.numbers.get(ending, [place]) == [place] for place, ending in enumerate(endings)
    )


def _vectors(keys: pd.Index, shape: Shape) -> Iterator[tuple[int, bool]]:
    """Each column's vector, and whether it goes by its series."""
    labels, named = shape.labels, () if shape.named is None else shape.named
    own = labels.columns[list(named)]
    by_series = spellings(labels.given_columns, own) | {key: [i] for i, key in enumerate(own)}
    known = {title: [place] for place, title in enumerate(shape.titles)} | shape.numbers
    for place, key in enumerate(keys):
        number = [place] if is_positions(keys) else known.get(str(key), [])
        name = by_series.get(key, [])
        if len({*number, *name}) != 1:
            titles = f", or use those of beta: {listing(shape.titles)}" * bool(shape.titles)
            raise ValueError(
                f"The column {plain(key)!r} of {shape.name} does not name exactly one vector. "
                f"Number the columns from 1 to {shape.rank}, each once{titles}; or write equations."
            )
        yield (number or name)[0], not number


def _column_label(given: Any, shape: Shape) -> pd.Index | None:
    """The number, title or series that a single column keeps of the table that it came from."""
    label = given.name if isinstance(given, pd.Series) else None
    if hasattr(given, "dims") and "vector" in given.coords and not given["vector"].ndim:
        label = given["vector"].item()
    named = [] if shape.named is None or shape.rank < 2 else list(shape.labels.columns[shape.named])
    known = str(label) in (*shape.numbers, *shape.titles) or label in named
    return pd.Index([label], tupleize_cols=False) if known else None


class Reading(NamedTuple):
    """The equations of one argument, and how the user called the vectors."""

    equations: list[Equation]
    by_series: bool = False
    titles: tuple[str, ...] = ()


def read_pattern(given: Any, shape: Shape) -> Reading:
    """An equation for each fixed entry of any table or vector."""

    def table(item: Any) -> Any:
        return _as_pandas(item, shape.labels) if hasattr(item, "dims") else item

    given, keys = table(given), _column_label(given, shape)
    if isinstance(given, Mapping) and any(map(_is_labelled, given.values())):
        keys, parts = pd.Index(list(given), tupleize_cols=False), list(given.values())
    elif isinstance(given, list | tuple) and any(map(_is_labelled, given)):
        parts = list(given)
    else:
        keys, parts = given.columns if isinstance(given, pd.DataFrame) else keys, [given]
    values = np.hstack([_rows(table(part), shape) for part in parts])
    width = values.shape[1]
    if width > shape.rank or (keys is not None and len(keys) != width):
        raise ValueError(
            f"{shape.name} has {plural(width, 'vector')}, but the rank is {shape.rank}. Give one "
            "column for each vector, or fewer, or pass another rank."
        )
    titles: tuple[str, ...] = ()
    if keys is not None and not shape.titles and _are_titles(keys, shape):
        titles, keys = tuple(keys) * (shape.rank > 1), None
    in_order = ((vector, False) for vector in range(width))
    vectors, by_series = zip(*(in_order if keys is None else _vectors(keys, shape)), strict=True)
    if len(set(vectors)) < width or len(set(titles)) < len(titles):
        raise ValueError(f"Two columns of {shape.name} name the same vector. Give each once.")
    found = [
        Equation({(vector, int(row)): 1.0}, float(values[row, column]))
        for vector, column in sorted(zip(vectors, range(width), strict=True))
        for row in np.flatnonzero(~np.isnan(values[:, column]))
    ]
    return Reading(found, any(by_series), titles)
