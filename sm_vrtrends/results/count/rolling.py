"""The fits of many windows as one dataset."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Indices
from ...data.intake.labels import Labels, unused
from ...inference.count.rolling import Window

if TYPE_CHECKING:
    import xarray as xr


def rolling_dataset(
    windows: Sequence[Window],
    labels: Labels,
    lengths: Indices,
    attrs: dict[str, Any],
    arrivals: dict[str, list[bool]],
) -> "xr.Dataset":
    """Label the windows' results; ``labels`` has their last dates."""
    import xarray as xr

    from ..common.storage import storable

    nulls = sorted({null for window in windows for null in window.tests})
    tests = np.array([[w.tests.get(null, (np.nan,) * 3) for null in nulls] for w in windows])
    counts = np.array([window.n_trends for window in windows])
    time = labels.over_time(counts[:, None], "trend", "")
    time = time.isel({time.dims[-1]: 0}, drop=True)
    by_window = {
        "n_trends": counts,
        "rank": attrs["neqs"] - counts,
        "max_trends": [window.max_trends for window in windows],
        "at_bound": [window.at_bound for window in windows],
        "nobs": lengths,
        "signif": [window.signif for window in windows],
        **arrivals,
    }
    arrays = {name: time.copy(data=np.array(values)) for name, values in by_window.items()}
    if nulls:
        null = unused("null_trends", {*labels.dims, *labels.coords, *time.coords})
        by_null = time.expand_dims({null: nulls}, axis=1)
        for i, name in enumerate(("statistic", "pvalue", "critical_value")):
            arrays[name] = by_null.copy(data=tests[..., i])
    if width := max(window.loadings.shape[1] for window in windows):
        loadings = np.full((len(windows), attrs["neqs"], width), np.nan)
        for slot, window in zip(loadings, windows, strict=True):
            slot[:, : window.loadings.shape[1]] = window.loadings
        arrays["loadings"] = labels.over_both(loadings, "trend", "loadings").copy()
    return storable(xr.Dataset(attrs=attrs | {"test": windows[0].test}), arrays)
