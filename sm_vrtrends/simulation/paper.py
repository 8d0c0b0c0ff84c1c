"""The paper's tables, ours beside the published figures."""

import os
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._checks import choice, integer
from .._options import option
from .._typing import Rng
from ..api.model import CommonTrends
from ..data.geometry.nelson_siegel import nelson_siegel
from ..inference.common.settings import make_seed
from ..io import read_fred_md, read_hqm
from ..results.count.paper_table import Report
from . import experiments, published
from .processes import cointegrated_var
from .runner import monte_carlo

if TYPE_CHECKING:
    import xarray as xr

SIMULATED = ("size-power", "estimates", "johansen")
TABLES = (*SIMULATED, *published.EMPIRICAL)

#: FRED-MD's labour series, less two of the three that its authors treat as I(2).
LABOUR = [
    "HWI",
    "HWIURATIO",
    "CLF16OV",
    "CE16OV",
    "UNRATE",
    "UEMPMEAN",
    "UEMPLT5",
    "UEMP5TO14",
    "UEMP15OV",
    "UEMP15T26",
    "UEMP27OV",
    "CLAIMSx",
    "PAYEMS",
    "USGOOD",
    "CES1021000001",
    "USCONS",
    "MANEMP",
    "DMANEMP",
    "NDMANEMP",
    "SRVPRD",
    "USTPU",
    "USWTRADE",
    "USTRADE",
    "USFIRE",
    "USGOVT",
    "CES0600000007",
    "AWOTMAN",
    "AWHMAN",
    "CES3000000008",
]

_SOURCES = {
    "hqm": (
        "data/hqm",
        "the US Treasury's HQM end-of-month spot rate workbooks for 1984 to 2023, in one folder "
        "(home.treasury.gov, 'Corporate Bond Yield Curve')",
    ),
    "labour": (
        "data/files/fredmd_labour_2022-06.csv",
        "the FRED-MD file of the vintage 2022-06 (Federal Reserve Bank of St. Louis, "
        "'FRED-MD and FRED-QD')",
    ),
}


def _locate(source: str, data: Any) -> Path:
    """The user's copy: at ``data``, or in the usual place under it or under VRTRENDS_DATA."""
    inside, description = _SOURCES[source]
    given = data if data is not None else os.environ.get("VRTRENDS_DATA")
    if given:
        root = Path(given).expanduser()
        for path in (root / inside, root / inside.removeprefix("data/")):
            if path.exists():
                return path
        if data is not None:
            return root
    raise FileNotFoundError(
        f"This table needs {description}. Give its path with {option('data=')}, or set "
        f"VRTRENDS_DATA to a folder that holds it as {inside}."
    )


def _report(table: str, data: Any) -> Report:
    if table.startswith("labour"):
        frame = read_fred_md(_locate("labour", data))
        if absent := [name for name in LABOUR if name not in frame]:
            raise ValueError(f"The FRED-MD file lacks the labour series {absent[0]!r}.")
        logs = np.log(frame.loc["1990":"2019", LABOUR])
        if table == "labour-levels":
            return CommonTrends(logs, 1).report(11)
        return CommonTrends(logs.diff().iloc[1:], 0).report(5)
    # The paper's text ends the sample in 2018, but its numbers come from this one.
    curves = read_hqm(_locate("hqm", data)).loc["1984-01":"2022-06"]
    if len(curves) != 462:
        raise ValueError(
            f"The table needs all 462 months from 1984-01 to 2022-06; got {len(curves)}."
        )
    if table == "hqm":
        return CommonTrends(curves, 1, basis="legendre").report(7)
    short = curves.loc[:, :30]
    return CommonTrends(short, 1, basis="legendre").report(
        3, residual_of=nelson_siegel(short.columns)
    )


def _empirical(table: str, data: Any) -> pd.DataFrame:
    report = _report(table, data)
    ours, marks = report.to_frame(), report.marks
    rows = {
        (name, j): (ours.loc[name, j], value, marks[j].get(name, ""), mark)
        for name, row in published.EMPIRICAL[table].items()
        for j, value, mark in published.cells(row)
    }
    index = pd.MultiIndex.from_tuples(rows, names=("row", "j"))
    return pd.DataFrame(rows.values(), index, ["ours", "paper", "our_mark", "paper_mark"])


@lru_cache(maxsize=1)  # two tables come from the same samples
def _functional(reps: int, seed: int, n_jobs: int | None, progress: bool | None) -> "xr.Dataset":
    params = {"nobs": published.SAMPLE_SIZES, "n_trends": published.TRUE_TRENDS}
    return monte_carlo(
        experiments.legendre_ar1,
        experiments.functional_experiment,
        reps,
        params=params,
        rng=seed,
        n_jobs=n_jobs,
        progress=progress,
    ).drop_vars("draws")


def _beside(
    outcome: "xr.Dataset", rows: dict[str, str], columns: list[dict[str, int]]
) -> pd.DataFrame:
    records = {}
    for name, row in rows.items():
        for i, value, _ in published.cells(row):
            cell = outcome.sel({"statistic": name, **columns[i]})
            records[(name, *columns[i].values())] = (
                float(cell["mean"]),
                value,
                float(cell["std_error"]),
            )
    index = pd.MultiIndex.from_tuples(records, names=("row", *columns[0]))
    return pd.DataFrame(records.values(), index, ["ours", "paper", "std_error"])


def replicate(
    table: str,
    *,
    reps: int = 1_000,
    rng: Rng = 0,
    designs: int = 3,
    n_jobs: int | None = None,
    progress: bool | None = None,
    data: Any = None,
) -> pd.DataFrame:
    """One of the paper's tables, ours beside the published figures.

    Parameters
    ----------
    table : str
        Simulated: ``"size-power"``, ``"estimates"``, ``"johansen"``. Empirical: ``"hqm"``,
        ``"nelson-siegel"``, ``"labour-levels"``, ``"labour-differences"``.
    reps : int, default 1000
        The replications of a simulated table; the paper has 10,000.
    rng : int or numpy.random.Generator, default 0
        Their seed.
    designs : int, default 3
        For ``"johansen"``, how many sets of the VAR's random coefficients to draw.
    n_jobs, progress
        As in :func:`monte_carlo`.
    data : path, optional
        For an empirical table, your copy of the data: the folder of HQM workbooks, or the
        FRED-MD file. By default it is looked for under the folder ``VRTRENDS_DATA``.

    Returns
    -------
    pandas.DataFrame
        A row for each cell, with ``ours`` and ``paper``, and either our ``std_error`` or
        both significance marks.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> table = vrt.simulation.replicate("estimates", reps=2, progress=False)
    >>> float(table.loc[("ratio", 250, 1), "paper"])
    0.916
    """
    if choice(table, "table", TABLES) not in SIMULATED:
        return _empirical(table, data)
    seed = make_seed(rng)
    if table == "johansen":
        draws = range(integer(designs, "designs", 1, 100))
        params = {
            "design": draws,
            "n_trends": published.VAR_TRENDS,
            "nobs": published.VAR_SAMPLE_SIZES,
        }
        outcome = monte_carlo(
            cointegrated_var,
            experiments.johansen_experiment,
            reps,
            params=params,
            rng=seed,
            n_jobs=n_jobs,
            progress=progress,
        )
        cells = list(product(published.VAR_TRENDS, published.VAR_SAMPLE_SIZES))
        return pd.concat(
            _beside(
                outcome,
                published.JOHANSEN,
                [{"design": k, "n_trends": d, "nobs": n} for d, n in cells],
            )
            for k in draws
        )
    if table == "estimates":
        rows = {experiments.estimate_label(*key): row for key, row in published.ESTIMATES.items()}
    else:
        rows = {
            experiments.size_power_label(*key): row for key, row in published.SIZE_POWER.items()
        }
    columns = [
        {"nobs": n, "n_trends": d}
        for n, d in product(published.SAMPLE_SIZES, published.TRUE_TRENDS)
    ]
    return _beside(_functional(reps, seed, n_jobs, progress), rows, columns)


def as_text(name: str, table: pd.DataFrame) -> str:
    """A replicated table with each of our figures followed by the paper's in brackets."""
    if name in SIMULATED:
        cells = table.apply(lambda c: f"{c.ours:.3f} ({c.paper:.3f})", axis=1)
        across = "nobs" if name == "johansen" else "n_trends"
        groups = [level for level in table.index.names if level not in ("row", across)]
        parts = []
        for key, part in cells.groupby(level=groups, sort=False):
            heading = ", ".join(
                f"{level}={value}" for level, value in zip(groups, np.atleast_1d(key), strict=True)
            )
            parts.append(f"{heading}\n{_pivot(part.droplevel(groups))}")
        close = int(((table["ours"] - table["paper"]).abs() <= 0.02 + 1e-9).sum())
        parts.append(
            f"{close} of {len(table)} cells lie within 0.02 of the paper's. "
            f"The largest standard error of ours is {table['std_error'].max():.4f}."
        )
        if name == "johansen":
            parts[-1] = "The paper does not print its coefficients, so only the pattern can agree."
    else:
        cells = table.apply(
            lambda c: f"{c.ours:.2f}{c.our_mark} ({c.paper:.2f}{c.paper_mark})", axis=1
        )
        parts = [
            _pivot(cells, transpose=True),
            "\N{DAGGER}, * and ** mark rejection at 10%, 5% and 1%.",
        ]
    return "\n\n".join([f"{name}: ours (the paper's)", *parts])


def _pivot(cells: pd.Series, transpose: bool = False) -> str:
    wide = cells.unstack(fill_value="").reindex(cells.index.unique("row")).rename_axis(None)
    return str((wide.T if transpose else wide).to_string())
