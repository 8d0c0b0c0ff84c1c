"""The Monte Carlo runner."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import integer
from .._parallel import run_batches, split_evenly
from .._typing import Rng
from ..exceptions import collected, warn
from ..inference.common.settings import make_seed

if TYPE_CHECKING:
    import xarray as xr

MAX_REPS = 10_000_000

_Outcome = tuple[dict[str, float], dict[type[Warning], str]]


def _as_numbers(outcome: Any) -> dict[str, float]:
    if not isinstance(outcome, Mapping | pd.Series):
        outcome = {"value": outcome} if np.ndim(outcome) == 0 else dict(enumerate(outcome))
    try:
        return {str(name): float(value) for name, value in outcome.items()}
    except (TypeError, ValueError):
        raise ValueError(
            "statistic must return a number, or a dict, Series or list of numbers; "
            f"got {outcome!r}."
        ) from None


def _replicate(
    process: Callable[..., Any],
    statistic: Callable[[Any], Any],
    seed: int,
    batch: tuple[int, dict[str, Any], range],
) -> list[_Outcome]:
    cell, parameters, reps = batch
    outcomes = []
    for rep in reps:
        # A stream for each replication makes the results independent of the batches.
        rng = np.random.default_rng([seed, cell, rep])
        with collected() as log:
            numbers = _as_numbers(statistic(process(rng=rng, **parameters)))
        outcomes.append((numbers, {category: message for message, category in log}))
    return outcomes


def monte_carlo(
    process: Callable[..., Any],
    statistic: Callable[[Any], Any],
    reps: int = 1_000,
    *,
    params: Mapping[str, Any] | None = None,
    rng: Rng = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> "xr.Dataset":
    """Average statistics over simulated samples.

    Parameters
    ----------
    process : callable
        ``process(rng=generator, **parameters)`` returns one sample, of any type.
    statistic : callable
        Takes a sample and returns a number, or a dict or Series of numbers. Booleans give
        frequencies.
    reps : int, default 1000
        The number of samples for each combination of parameters.
    params : dict, optional
        A list of values for each of the process's parameters. Every combination is run.
    rng : int or numpy.random.Generator, optional
        The seed.
    n_jobs : int, optional
        The number of joblib workers; -1 for all cores. ``joblib.parallel_config`` selects
        another back end, such as Dask. Neither changes the results.
    progress : bool, optional
        Show a progress bar; by default, only if the work is slow.

    Returns
    -------
    xarray.Dataset
        ``mean``, ``std_error`` and ``count`` by parameter and ``statistic``, over the
        replications that are not NaN, and all ``draws``. This package's warnings are
        gathered, one for each cause.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> def correct(draw):
    ...     return {"up-down": vrt.CommonTrends(draw.data).fit().n_trends == draw.n_trends}
    >>> out = vrt.simulation.monte_carlo(
    ...     vrt.simulation.persistent_errors, correct, reps=20, rng=0,
    ...     params={"nobs": [500, 1000], "n_trends": [1, 2, 3]},
    ... )
    >>> out["mean"].dims
    ('nobs', 'n_trends', 'statistic')
    """
    import xarray as xr

    reps, seed = integer(reps, "reps", 1, MAX_REPS), make_seed(rng)
    grid = {name: np.atleast_1d(values).tolist() for name, values in (params or {}).items()}
    cells = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    if not cells:
        raise ValueError("params has an empty list of values; give at least one for each name.")
    batches = [(i, cell, run) for i, cell in enumerate(cells) for run in split_evenly(reps, 100)]
    work = partial(_replicate, process, statistic, seed)
    outcomes = run_batches(work, batches, len(cells) * reps, n_jobs, progress, "Replications")

    for category, times in Counter(cause for _, log in outcomes for cause in log).items():
        example = next(log[category] for _, log in outcomes if category in log)
        warn(f"In {times:,} of {len(outcomes):,} replications, for example: {example}", category)

    table = pd.DataFrame([numbers for numbers, _ in outcomes])
    shape = (*map(len, grid.values()), reps, table.shape[1])
    coords = grid | {"statistic": list(table.columns)}
    draws = xr.DataArray(table.to_numpy().reshape(shape), coords, (*grid, "rep", "statistic"))
    count = draws.count("rep")
    mean = draws.sum("rep") / count.where(count > 0)
    variance = ((draws - mean) ** 2).sum("rep") / (count - 1).where(count > 1)
    variables = {
        "mean": mean,
        "std_error": np.sqrt(variance / count),
        "count": count,
        "draws": draws,
    }
    return xr.Dataset(variables, attrs={"reps": reps, "seed": str(seed)})
