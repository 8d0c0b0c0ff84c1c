"""Hand a rank to statsmodels' VECM."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import integer
from ..core import blocks
from .analysis import Analysis

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECM

# The highest term is restricted to the cointegrating relations, so that it adds no drift.
_DETERMINISTIC = {-1: "n", 0: "ci", 1: "coli", 2: "colo"}


def to_vecm(analysis: Analysis, n_trends: int, k_ar_diff: Any) -> "VECM":
    """The VECM of the sample's own columns."""
    from statsmodels.tsa.vector_ar.vecm import VECM

    sample = analysis.sample
    terms, labels, nobs, neqs = sample.terms, sample.labels, sample.nobs, sample.neqs
    k_ar_diff = integer(k_ar_diff, "k_ar_diff", 0, nobs)
    if terms.n_exog:
        raise ValueError(
            "How exog enters a VECM is a modelling choice. Build it yourself: "
            f"VECM(endog, coint_rank={neqs - n_trends}, exog=..., exog_coint=...)."
        )
    if neqs < 2 or analysis.rank < neqs or nobs - k_ar_diff <= neqs * (k_ar_diff + 2):
        raise ValueError(
            "A VECM needs at least two series, no exact relation between them, and many more "
            f"observations than series; here {neqs:,} series have the rank {analysis.rank:,} "
            f"and {nobs:,} observations. Select fewer series."
        )
    endog: Any = blocks.load(sample.values).copy()
    if labels.indexes:
        time = labels.time
        if isinstance(time, pd.DatetimeIndex) and time.freq is None:
            time = pd.DatetimeIndex(time, freq="infer")
        if getattr(time, "freq", None) is None:
            time = None  # statsmodels cannot use dates without a frequency
        endog = pd.DataFrame(endog, time, [str(label) for label in labels.columns])
    quadratic = (np.arange(1, nobs + 1)[:, None] / nobs) ** 2 if terms.det_order == 2 else None
    return VECM(
        endog,
        exog_coint=quadratic,
        k_ar_diff=k_ar_diff,
        coint_rank=neqs - n_trends,
        deterministic=_DETERMINISTIC[terms.det_order],
        seasons=terms.seasons,
    )
