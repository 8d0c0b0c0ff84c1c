"""The package's warnings, one class per cause."""

import functools
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = [
    "CalendarGapWarning",
    "ConstantColumnWarning",
    "DeterministicTermsWarning",
    "EventWarning",
    "ExtractorWarning",
    "FileReadWarning",
    "IndefiniteVarianceWarning",
    "MaturityWarning",
    "MaxTrendsWarning",
    "MissingDataWarning",
    "NormalizationWarning",
    "OverfitWarning",
    "ScaleWarning",
    "ShortSampleWarning",
    "TimeOrderWarning",
    "TransposedWarning",
    "VRTrendsWarning",
]


class VRTrendsWarning(UserWarning):
    """Base class of every warning that this package gives."""


class CalendarGapWarning(VRTrendsWarning):
    """Dates are absent from a calendar that is otherwise regular."""


class ConstantColumnWarning(VRTrendsWarning):
    """A column never changes."""


class DeterministicTermsWarning(VRTrendsWarning):
    """The terms miss an evident mean or drift, or their value in a new period is a guess."""


class EventWarning(VRTrendsWarning):
    """One abrupt event, an outlier or a break, changes the answer."""


class ExtractorWarning(VRTrendsWarning):
    """Among many directions of equal noise, the extractor found some that look like trends."""


class FileReadWarning(VRTrendsWarning):
    """A reader left out part of a file that could be data, or doubts some of its values."""


class IndefiniteVarianceWarning(VRTrendsWarning):
    """A long-run variance was indefinite, so the test was redone with the Parzen kernel."""


class MaturityWarning(VRTrendsWarning):
    """Maturities are too long to be in years, for which a default was chosen."""


class MaxTrendsWarning(VRTrendsWarning):
    """The count sits at a cap, or rose with one, so it may be far from the truth."""


class MissingDataWarning(VRTrendsWarning):
    """Dates or series were dropped for their holes, or a long hole was filled."""


class NormalizationWarning(VRTrendsWarning):
    """A relation's regressors seem to lack a trend, or a verdict depends on their choice."""


class OverfitWarning(VRTrendsWarning):
    """A VECM has few observations for each coefficient, or is nearly singular."""


class ScaleWarning(VRTrendsWarning):
    """The columns' units differ so much that they decide what the extractor keeps."""


class ShortSampleWarning(VRTrendsWarning):
    """The sample is so short that it decides the count, or spoils a p-value or an interval."""


class TimeOrderWarning(VRTrendsWarning):
    """The rows were put in ascending order of time."""


class TransposedWarning(VRTrendsWarning):
    """Time seems to run across a table's columns instead of down its rows."""


# Values computed on first use are reached through functools.cached_property.
_INTERNAL = (os.path.dirname(__file__) + os.sep, functools.__file__)
_COLLECTED: ContextVar[list[tuple[str, type[Warning]]] | None] = ContextVar("log", default=None)


@contextmanager
def collected() -> Iterator[list[tuple[str, type[Warning]]]]:
    """Gather this package's warnings instead of giving them; unlike a filter, per thread."""
    log: list[tuple[str, type[Warning]]] = []
    token = _COLLECTED.set(log)
    try:
        yield log
    finally:
        _COLLECTED.reset(token)


def warn(message: str, category: type[Warning]) -> None:
    """Give a warning that points at the first line outside this package."""
    if (log := _COLLECTED.get()) is not None:
        log.append((message, category))
        return
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_INTERNAL):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
