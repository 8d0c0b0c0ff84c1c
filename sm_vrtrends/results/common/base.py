"""What all results share."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._aliases import upgrade
from .wording import Block

if TYPE_CHECKING:
    import xarray as xr
    from statsmodels.iolib.summary import Summary


def frozen(values: Any, dtype: type = float) -> Any:
    """A new array that cannot be written to."""
    array: Any = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


class Results(ABC):
    """A view of one of ``inference``'s records. Labelled objects are built on first use."""

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """The summary's tables."""

    @abstractmethod
    def _sentences(self) -> list[str]:
        """The summary's conclusion and notes."""

    @abstractmethod
    def _dataset(self) -> "xr.Dataset":
        """The settings, and the numbers that carry none of the user's labels."""

    def _labelled(self) -> "dict[str, xr.DataArray]":
        """The numbers that do; they are kept apart, so that the names cannot collide."""
        return {}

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

        return storable(self._dataset(), self._labelled())

    @property
    def dataset(self) -> "xr.Dataset":
        """The labelled numbers and the settings, in a form that ``to_netcdf`` can write."""
        return self._stored.copy(deep=True)

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgrade(type(self).__name__, state))  # only pickles of 0.1 come this way
