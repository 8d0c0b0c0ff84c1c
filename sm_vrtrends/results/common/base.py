"""What all results share."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._aliases import upgrade
from ..._checks import plural
from ..._notes import DETAIL, by_seriousness, level_of
from ..._options import advice
from ...data.sample import Sample
from .events import events_frame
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

    @property
    @abstractmethod
    def _sample(self) -> Sample:
        """The data, with the events that were allowed for."""

    @property
    def events(self) -> pd.DataFrame:
        """The outliers and breaks that were allowed for, a row for each.

        ``first`` and ``last`` are dates, ``kind`` is "outlier", "level", "trend" or "both", and
        ``source`` "given" or "found". A search also gives the ``size``, in standard deviations
        of the changes, and the ``series`` that was struck most.
        """
        return events_frame(self._sample)

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """The summary's tables."""

    @abstractmethod
    def _conclusion(self) -> list[str]:
        """The sentences that give the answer."""

    @abstractmethod
    def _notes(self) -> list[str]:
        """All that qualifies the answer, in any order."""

    def _closing(self) -> list[str]:
        """The sentences after the notes: how to read any result of this kind."""
        return []

    def _sentences(self, notes: list[str] | None = None, brief: bool = False) -> list[str]:
        """The conclusion and the notes: all, or if ``brief`` those that could change it."""
        notes = by_seriousness(self._notes() if notes is None else notes)
        shown = [note for note in notes if not brief or level_of(note) < DETAIL]
        sentences = [*self._conclusion(), *(f"Note: {note}" for note in shown), *self._closing()]
        if rest := len(notes) - len(shown):
            where = advice(".notes, or the stored results", "--json")
            sentences.append(f"Not shown: {plural(rest, 'minor note')}; see {where}.")
        return sentences

    @property
    def notes(self) -> tuple[str, ...]:
        """Every note, most serious first: the warnings, and also what the summary leaves out."""
        return tuple(map(str, by_seriousness(self._notes())))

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
        """The tables, the conclusion, and the :attr:`notes` that could change it.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return self._summary(self._blocks(), self._notes())

    def _summary(self, blocks: list[Block], notes: list[str]) -> "Summary":
        from .summary import EscapedSummary

        return EscapedSummary(blocks, self._sentences(notes, brief=True), self._sentences(notes))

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
