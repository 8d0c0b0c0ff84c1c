"""Which series get a relation of their own, and which carry the trends."""

from collections.abc import Set
from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import plural
from ..._options import option
from ..._typing import Array, Indices
from ...core.tuning import Tuning
from ...data.geometry.space import Space
from ...data.intake.labels import Labels
from ...data.intake.matching import locate
from ...data.intake.names import as_labels
from ...data.sample import Sample
from ..common.analysis import Analysis, Projection
from ..common.settings import TestSpec

_PLAIN_TEST = TestSpec(False, (2, 1), 0, Tuning("", 0, 0, 0))
_SLACK = 4
_TIE = 1e-9


def named_columns(normalize: Any, labels: Labels, rank: int) -> Indices:
    """The positions of the series that a user named, one for each cointegrating vector."""
    if isinstance(normalize, Set):
        raise ValueError(
            f"{option('normalize')} must be a label or a list, whose order is that of the vectors."
        )
    single = np.ndim(normalize) == 0 or (
        isinstance(normalize, tuple) and normalize in labels.columns
    )
    wanted = as_labels([normalize] if single else normalize, labels.given_columns, "normalize")
    named = locate(wanted, labels.columns, "normalize")
    if len(named) != rank:
        raise ValueError(
            f"The rank is {rank}, so {option('normalize')} must name {plural(rank, 'series')}, "
            f"one for each cointegrating vector; got {len(named)}."
        )
    return named


def refusal(labels: Labels, named: Indices, others: Indices) -> str:
    """Why a normalisation does not exist."""
    return (
        f"Cannot normalize on {labels.column_names(named)}: the other series "
        f"({labels.column_names(others)}) do not carry all the trends. Name different ones."
    )


def _trend_parts(sample: Sample, n_trends: int) -> Array:
    """Each series' part in orthonormal trends, in units of its own differences."""
    scale = sample.residuals(Space()).difference_scale()
    analysis = Analysis(replace(sample, space=Space(scale=np.where(scale > 0, scale, np.inf))))
    size = min(n_trends + _SLACK, analysis.rank, analysis.largest_size)
    series: Array = np.eye(analysis.rank, n_trends)
    if n_trends < size:
        series = np.linalg.qr(analysis.persistent_first(_PLAIN_TEST, size)[:, :n_trends])[0]
    return analysis.decomposition().patterns(series)


def choose_carriers(sample: Sample, n_trends: int) -> Indices:
    """Series that carry all the trends clearly, whatever the columns' order and units.

    One by one, the series is taken that has the most trend left beside those already taken,
    relative to its own differences. This is a QR decomposition with pivoting, except that a
    tie, as between copies of a series, goes to the first label in the alphabet.
    """
    if n_trends in (0, sample.neqs):
        return np.arange(n_trends)
    parts, chosen = _trend_parts(sample, n_trends), []
    for _ in range(n_trends):
        lengths = np.linalg.norm(parts, axis=1)
        tied = np.flatnonzero(lengths >= (1 - _TIE) * lengths.max()).tolist()
        chosen.append(best := min(tied, key=sample.labels.column_name))
        parts = parts - np.outer(parts @ parts[best], parts[best]) / lengths[best] ** 2
    return np.sort(chosen)


def carriers_analysis(sample: Sample, carriers: Indices) -> Analysis:
    """The tests on these series alone."""
    selection = np.zeros((sample.neqs, len(carriers)))
    selection[carriers, np.arange(len(carriers))] = 1.0
    return Analysis(replace(sample, space=Space()), Projection("onto", selection))


def carriers_pvalue(analysis: Analysis) -> float:
    """VR(2,1)'s p-value for as many trends as series; NaN where that cannot be tested."""
    if analysis.highest_null(_PLAIN_TEST) < analysis.neqs:
        return np.nan
    return analysis.row(_PLAIN_TEST, analysis.neqs).pvalue(0)
