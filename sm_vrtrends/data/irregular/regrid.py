"""Points to curves on one grid, with a sentence for each thing that was decided."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from ..._checks import listing, plural
from ..._notes import detail, doubt, warned
from ..._options import advice, option
from ..._typing import Array
from ...exceptions import MissingDataWarning, VRTrendsWarning
from ..intake.labels import format_date
from . import layout
from .interpolation import interpolate, lasting_shifts, left_out_errors
from .points import Points, aligned


def _listed(positions: Any, most: int = 5) -> str:
    return listing([f"{position:.4g}" for position in positions], most)


def _keep(points: Points, kept: Any, fault: str, dropped: dict[str, pd.Index]) -> Points:
    """The ``kept`` dates; the others are recorded under their fault."""
    if not kept.any():
        raise ValueError(
            f"Every date has {fault}, and {advice('to_grid', 'the interpolation')} does not "
            f"extrapolate. Check the positions, and that {option('grid')}, if given, is in their "
            "unit and within their range."
        )
    if not kept.all():
        dropped[fault] = points.time[~kept]
    return points.on(kept)


def _describe_fit(points: Points, curves: Array, distances: Array, grid: Array) -> str:
    if not distances.any():
        return "Every value is an observed point, fitted exactly."
    text = (
        f"Interpolated {np.count_nonzero(distances):,} of {distances.size:,} values by a "
        "shape-preserving cubic through each date's own points, and extrapolated none."
    )
    if not len(errors := left_out_errors(points, grid[0], grid[-1])):
        return f"{text} There are too few points to measure its error."
    text += f" Points left out are fitted with an RMS error of {np.sqrt(np.mean(errors**2)):.2g}"
    if len(curves) < 2:
        return f"{text}."
    change = np.sqrt(np.mean(np.diff(curves, axis=0) ** 2))
    return f"{text}; the RMS change between dates is {change:.2g}."


def _describe_lines(curves: Array, nodes: Array) -> str:
    if len(nodes) < 3:
        return "There are too few of them to measure the lines' error."
    share = (nodes[1:-1] - nodes[:-2]) / (nodes[2:] - nodes[:-2])
    errors = (1 - share) * curves[:, :-2] + share * curves[:, 2:] - curves[:, 1:-1]
    return f"The lines fit one left out with an RMS error of {np.sqrt(np.mean(errors**2)):.2g}."


def _doubts(grid: Array, nodes: Array, distances: Array, most: int) -> list[str]:
    notes = []
    if len(grid) > most:
        text = (
            f"The grid has {len(grid)} points where the data carry {most}. The extra directions "
            "hold only interpolation error, and can be counted as trends; take a coarser grid."
        )
        notes.append(warned(text, VRTrendsWarning))
    if (shifts := lasting_shifts(distances)).any():
        text = (
            f"The points near {_listed(nodes[shifts])} change for long spans of time, and so does "
            "the interpolation error, which can be counted as a trend. Compare with the count on "
            "a grid without them."
        )
        notes.append(doubt(text))
    return notes


def regrid(given: Points, grid: Array | None, notes: list[str]) -> pd.DataFrame:
    """The curves on ``grid``, ascending, or on one that is chosen."""
    dropped: dict[str, pd.Index] = {}
    given = given if grid is None else aligned(given, grid)
    points = _keep(given, given.count() > 1, "too few points (under 2)", dropped)
    steady = layout.steady_positions(points)
    low, high = layout.choose_range(points, steady) if grid is None else grid[[0, -1]]
    nodes = grid
    if steady is not None and steady[0] <= low and high <= steady[-1]:
        around = (steady[steady <= low][-1] <= steady) & (steady <= steady[steady >= high][0])
        nodes = steady[around]
        if grid is not None and np.isin(grid, points.positions).all():
            nodes = grid  # the user asks for these very positions
    else:
        steady = None
    if nodes is not None:
        low, high = nodes[[0, -1]]
    first, last = points.ends()
    short = f"too few points to span [{low:.4g}, {high:.4g}]"
    points = _keep(points, (first <= low) & (high <= last), short, dropped)
    nodes = layout.quantile_grid(points, low, high) if nodes is None else nodes
    used = layout.points_used(points, low, high)
    fewest = (min(len(nodes), int(np.median(used))) + 1) // 2
    points = _keep(points, used >= fewest, f"too few points (under {fewest}) there", dropped)

    curves, distances = interpolate(points, nodes)
    most, fit = int(np.median(used)), _describe_fit(points, curves, distances, nodes)
    if grid is None:
        grid, most = nodes, len(nodes)
        how = "at quantiles of the positions" if steady is None else "those seen throughout"
    elif np.array_equal(grid, nodes):
        how = "as given"
    else:
        # One linear map for all dates adds no trend, as a cubic that adapts to the values can.
        lines = make_interp_spline(nodes, curves, k=1, axis=1)
        fit = f"At those positions: {fit} {_describe_lines(curves, nodes)}"
        curves, most = lines(grid), len(nodes)
        how = f"as given, on straight lines between the {len(nodes)} positions seen throughout"
    at = given.positions
    unused = (at < low) | (at > high) if steady is None else ~np.isin(at, nodes)
    text = (
        f"Put the curves on a grid of {len(grid)} points over the range [{grid[0]:.4g}, "
        f"{grid[-1]:.4g}], {how}: {_listed(grid, 12)}."
    )
    if unused.any() and steady is None:
        text += f" {unused.mean():.0%} of the points lie outside it."
    elif unused.any():
        text += f" Left out the positions {_listed(np.unique(at[unused]))}."
    notes += [text, fit]
    notes += _doubts(grid, nodes, distances, most)
    if dropped:
        parts = [
            f"{plural(len(dates), 'date')} with {fault}: {listing([format_date(d) for d in dates])}"
            for fault, dates in dropped.items()
        ]
        ends = "" if points.time[-1] == given.time[-1] else " The last date is among them."
        notes.append(warned(f"Dropped {'; and '.join(parts)}.{ends}", MissingDataWarning))
        if max(map(len, dropped.values())) > 5:
            lost = map(format_date, given.time[~given.time.isin(points.time)])
            notes.append(detail(f"All the dates dropped: {', '.join(lost)}."))
    return pd.DataFrame(curves, points.time, pd.Index(grid, name=points.name))
