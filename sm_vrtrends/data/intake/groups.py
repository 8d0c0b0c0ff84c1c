"""The groups that a user puts the columns in, such as sectors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import hint
from ..._options import option
from ..._typing import Indices
from .labels import Labels, is_positions
from .matching import locate
from .names import as_labels


def _refuse(fault: str) -> ValueError:
    return ValueError(
        f"{option('groups')} must give each series' group: a dict or Series by name, a list in the "
        "columns' order, a dict of lists of names, or the name of a level or coordinate of the "
        f"columns; {fault}"
    )


def _by_name(name: str, labels: Labels) -> Any:
    """A level of the columns' labels, or a coordinate along them."""
    levels = [level for level in labels.given_columns.names if level is not None]
    if name in levels:
        return labels.given_columns.get_level_values(name)
    along = {key: data for key, (over, data) in labels.coords.items() if over == labels.dims}
    if name not in along:
        raise _refuse(f"got {name!r}.{hint(name, [*levels, *along])}")
    return np.ravel(along[name])


def _as_series(groups: Any, labels: Labels) -> Any:
    """A DataArray or DataFrame with its labels kept, which reading it as a list would lose."""
    if isinstance(groups, pd.DataFrame):
        rows = groups.iloc[:, 0] if groups.shape[1] == 1 else groups.apply(tuple, axis=1)
        # Row numbers name no series, unless the series are numbered too.
        listed = is_positions(rows.index) and not set(labels.given_columns) <= set(rows.index)
        return rows.to_numpy() if listed else rows
    if not (hasattr(groups, "to_series") and hasattr(groups, "dims")):
        return groups
    if set(groups.dims) == set(labels.dims):
        groups = groups.transpose(*labels.dims)
    elif groups.ndim > 1:
        raise ValueError(
            f"groups has the dimensions {groups.dims}, and the data's series have {labels.dims}. "
            "Give it the data's."
        )
    return groups.to_series() if groups.indexes else np.ravel(groups)


def _by_label(groups: Any, labels: Labels) -> Any:
    """A dict or Series. It may name series that the data do not have."""
    pairs, columns = list(groups.items()), labels.given_columns.to_flat_index()
    keys = as_labels((key for key, _ in pairs), columns, "groups")
    # A tuple beside a series' name is the name of its group.
    if all(
        pd.api.types.is_list_like(value) and not (isinstance(value, tuple) and key in columns)
        for key, (_, value) in zip(keys, pairs, strict=True)
    ):
        pairs = [(member, group) for group, members in pairs for member in members]
        keys = as_labels((member for member, _ in pairs), columns, "groups")
    known = [(key, group) for key, (_, group) in zip(keys, pairs, strict=True) if key in columns]
    if not known:
        raise ValueError(
            f"groups names none of the data's series, which are "
            f"{labels.column_names(np.arange(len(labels.columns)))}. Use those names, or pass a "
            "list in the columns' order."
        )
    values = np.full(labels.n_given, None)
    places = locate([member for member, _ in known], columns, "groups")
    for place, (_, group) in zip(places, known, strict=True):
        values[place] = group
    return values


def read_groups(groups: Any, labels: Labels, exempt: int | None = None) -> tuple[Indices, pd.Index]:
    """The group of each column in use, as a position among the groups' names, and those names.

    The column ``exempt``, and any that has no group, gets -1.
    """
    values = groups = _as_series(groups, labels)
    if isinstance(groups, str):
        values = _by_name(groups, labels)
    elif isinstance(groups, Mapping | pd.Series):
        values = _by_label(groups, labels)
    try:
        values = pd.Index(values, tupleize_cols=False)
        if len(values) == labels.n_given and labels.kept is not None:
            values = values[labels.kept]
        if len(values) != len(labels.columns):
            raise ValueError(f"it has {len(values):,} entries for {labels.n_given:,} series")
        codes, names = values.factorize()
    except (TypeError, ValueError) as error:
        raise _refuse(f"{error}.") from None
    return np.where(np.arange(len(codes)) == exempt, -1, codes), names
