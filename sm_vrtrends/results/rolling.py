"""The fits of many windows as one dataset."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Indices
from ..data.intake.labels import Labels
from ..inference.rolling import Window

if TYPE_CHECKING:
    import xarray as xr


def rolling_dataset(
    windows: Sequence[Window], labels: Labels, lengths: Indices, attrs: dict[str, Any]
) -> "xr.Dataset":
    """Label the windows' results; ``labels`` has their last dates."""
    import xarray as xr

    from .storage import storable

    nulls = sorted({null for window in windows for null in window.tests})
    tests = np.array([[w.tests.get(null, (np.nan,) * 3) for null in nulls] for w in windows])
    time = labels.time_dim
    counts = np.array([window.n_trends for window in windows])
    dataset = xr.Dataset(
        {
            "n_trends": (time, counts),
            "rank": (time, attrs["neqs"] - counts),
            "max_trends": (time, [window.max_trends for window in windows]),
            "nobs": (time, lengths),
            "signif": (time, [window.signif for window in windows]),
            **{
                name: ((time, "null_trends"), tests[..., i])
                for i, name in enumerate(("statistic", "pvalue", "critical_value"))
            },
        },
        {time: labels.over_time(counts[:, None], "trend", "")[time], "null_trends": nulls},
        attrs | {"test": windows[0].test},
    )
    if width := max(window.loadings.shape[1] for window in windows):
        loadings = np.full((len(windows), attrs["neqs"], width), np.nan)
        for slot, window in zip(loadings, windows, strict=True):
            slot[:, : window.loadings.shape[1]] = window.loadings
        dataset["loadings"] = labels.over_both(loadings, "trend", "loadings").copy()
    return storable(dataset)
