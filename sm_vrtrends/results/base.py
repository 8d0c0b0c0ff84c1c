"""What all results share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    import xarray as xr
    from statsmodels.iolib.summary import Summary


class Block(NamedTuple):
    """A table of text. Without a header, it is a list of names and values."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 0  # how many columns, from the first, are aligned left


def frozen(values: Any, dtype: type = float) -> Any:
    """A new array that cannot be written to."""
    array: Any = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


class Results(ABC):
    """An immutable result. Labelled objects are built on first use, so that loops stay fast."""

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """The summary's tables."""

    @abstractmethod
    def _sentences(self) -> list[str]:
        """The summary's conclusion and notes."""

    @abstractmethod
    def _dataset(self) -> "xr.Dataset":
        """The labelled numbers and the settings."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The main table as a DataFrame."""

    def summary(self) -> "Summary":
        """The tables and the conclusion.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.
        """
        from .summary import EscapedSummary

        return EscapedSummary(self._blocks(), list(dict.fromkeys(self._sentences())))

    @cached_property
    def _stored(self) -> "xr.Dataset":
        from .storage import storable

        return storable(self._dataset())

    @property
    def dataset(self) -> "xr.Dataset":
        """The labelled numbers and the settings, in a form that ``to_netcdf`` can write."""
        return self._stored.copy(deep=True)

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

    def __getstate__(self) -> dict[str, Any]:
        # What was built on first use is built again.
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
