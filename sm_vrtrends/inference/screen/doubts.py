"""What in the series themselves can mislead a screen."""

from math import ceil

import numpy as np

from ..._notes import doubt
from ..._typing import Array, Indices
from ...core import blocks
from ...data.intake.holes import longest_run
from ...data.intake.labels import Labels
from ...data.sample import Sample

_UNEVEN = 0.25  # the gap between the shares of time and of squared changes that gets a note
# A series is named if it does not change for so many rows, and for this share of them.
_STILL_ROWS, _STILL_SHARE = 10, 0.05


def uneven_volatility(series: Array, labels: Labels) -> list[str]:
    """A note if the squared changes of up to 100 of the series gather towards one end."""
    squares = np.diff(series[:, :: -(-series.shape[1] // 100)], axis=0) ** 2
    totals = squares.sum(axis=0)
    if not totals.any():
        return []
    shares = (squares[:, totals > 0] / totals[totals > 0]).mean(axis=1).cumsum()
    elapsed = np.arange(1, len(shares) + 1) / len(shares)
    row = int(abs(shares - elapsed).argmax())
    # The second limit is what chance leaves in few short series.
    if abs(shares[row] - elapsed[row]) < max(_UNEVEN, 3 / squares.size**0.5):
        return []
    return [
        doubt(
            f"The volatility is uneven: up to {labels.row_name(row + 1)}, {elapsed[row]:.0%} of "
            f"the sample holds {shares[row]:.0%} of the squared changes. That can make many false "
            "discoveries. Take logs of prices, or screen a stretch of even volatility."
        )
    ]


def standing_still(sample: Sample, used: Indices) -> list[str]:
    """A note that names the series whose value does not change for a long stretch."""
    same = np.diff(blocks.load(sample.values), axis=0) == 0
    least = max(_STILL_ROWS, _STILL_SHARE * sample.nobs)
    runs = {j: longest_run(same[:, j]) for j in used[same.sum(axis=0)[used] >= least].tolist()}
    still = sorted((j for j in runs if runs[j][1] >= least), key=lambda j: -runs[j][1])
    if not still:
        return []
    labels, (first, length) = sample.labels, runs[still[0]]
    return [
        doubt(
            f"Standing still for {ceil(least):,} rows or more: "
            f"{labels.column_names(np.array(still), 12)}. The longest stretch is "
            f"{length:,} rows, from {labels.row_name(first + 1)} to "
            f"{labels.row_name(first + length)}, in {labels.column_name(still[0])}. A price that "
            "is frozen or filled forward can pass for a relation; leave out those series or dates."
        )
    ]
