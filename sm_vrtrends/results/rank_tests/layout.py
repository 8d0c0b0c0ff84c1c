"""A table of tests as a DataFrame, as a dataset and as part of a summary."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import listing, plural
from ..._notes import detail, doubt
from ..._options import option
from ..._typing import Array
from ...distributions.bootstraps.top_down import BootstrapDistribution, is_close
from ...distributions.quantiles import LEVELS
from ...inference.common.settings import BANDWIDTHS
from ...inference.rank_tests.noise_cap import LEVEL as NOISE_LEVEL
from ...inference.rank_tests.rows import Row
from ...inference.rank_tests.table import RankTable
from ..common import wording
from ..common.wording import Block

if TYPE_CHECKING:
    import xarray as xr

# Where trends^3 / nobs^2 exceeds this, a 5% test of random walks has a size below about 0.03.
_CONSERVATIVE = 0.05


def statistics(table: RankTable) -> Array:
    """By functional and null."""
    return np.array([[row.statistics[i] for row in table.rows] for i in (0, 1)])


def pvalues(table: RankTable) -> Array:
    """By functional and null."""
    return np.array([[row.pvalue(i) for row in table.rows] for i in (0, 1)])


def critical_values(table: RankTable) -> Array:
    """By functional, null and level."""
    return np.array(
        [[[r.critical_value(i, a) for a in LEVELS] for r in table.rows] for i in (0, 1)]
    )


def _draws(row: Row) -> int:
    distribution = row.distributions[0]
    return len(distribution.draws) if isinstance(distribution, BootstrapDistribution) else 0


def _draws_text(table: RankTable) -> str:
    """Such as ``"499 bootstrap draws"``, or ``"499 to 4,999 bootstrap draws"``."""
    counts = sorted({_draws(row) for row in table.rows})
    return (
        " to ".join(f"{n:,}" for n in dict.fromkeys([counts[0], counts[-1]])) + " bootstrap draws"
    )


def _settings(table: RankTable) -> dict[str, list[Any]]:
    """The settings that may differ from row to row."""
    if evidence := [row.evidence for row in table.rows if row.evidence is not None]:
        lags, strongest = map(list, zip(*evidence, strict=True))
        sizes, draws = [row.size for row in table.rows], [_draws(row) for row in table.rows]
        return {"K": sizes, "lags": lags, "strongest": strongest, "draws": draws}
    tunings = [row.tuning for row in table.rows if row.tuning is not None]
    if not tunings:
        return {}
    widths = {name: [getattr(t, name[3:]) for t in tunings] for name in BANDWIDTHS}
    return {"K": [r.size for r in table.rows], **widths, "kernel": [t.kernel for t in tunings]}


def frame(table: RankTable) -> pd.DataFrame:
    """One row for each null: both statistics, p-values, critical values and settings."""
    columns: dict[str, Any] = {"null_rank": table.neqs - np.array(table.nulls)}
    parts = statistics(table), pvalues(table), critical_values(table)
    for prefix, stat, pvalue, critical in zip(("trace", "max_eig"), *parts, strict=True):
        columns |= {f"{prefix}_stat": stat, f"{prefix}_pvalue": pvalue}
        for level, values in zip(LEVELS, critical.T, strict=True):
            columns[f"{prefix}_cv_{100 * (1 - level):.0f}"] = values
    return pd.DataFrame(columns | _settings(table), pd.Index(table.nulls, name="null_trends"))


def variables(table: RankTable, prefix: str = "") -> "xr.Dataset":
    """The table as a dataset whose names, and whose nulls' dimension, have a prefix."""
    import xarray as xr

    dim, spec = f"{prefix}null_trends", table.spec
    found = {
        "statistic": (("functional", dim), statistics(table)),
        "pvalue": (("functional", dim), pvalues(table)),
        "critical_value": (("functional", dim, "level"), critical_values(table)),
        "null_rank": (dim, table.neqs - np.array(table.nulls)),
        **{name: (dim, values) for name, values in _settings(table).items()},
    }
    n_boot, seed = (spec.n_boot, spec.seed) if spec and spec.n_boot else (0, None)
    attrs = {"test": table.name, "n_boot": n_boot, "seed": seed}
    return xr.Dataset(
        {prefix + name: variable for name, variable in found.items()},
        {dim: table.nulls, "functional": ["trace", "maxeig"], "level": list(LEVELS)},
        {prefix + name: value for name, value in attrs.items()},
    )


def merge(tables: dict[str, RankTable]) -> "xr.Dataset":
    """Several tables in one dataset, each with its name as a prefix."""
    import xarray as xr

    parts = [variables(table, f"{name}_") for name, table in tables.items()]
    return xr.merge(parts, combine_attrs="no_conflicts", join="exact", compat="equals")


def stages(record: Any) -> dict[str, RankTable]:
    """The stages that a record has run, by name."""
    named = {"bottom_up": record.bottom_up, "top_down": record.top_down}
    return {name: stage for name, stage in named.items() if stage is not None}


def block(
    table: RankTable, functional: str = "", stage: str = "", mark: bool = True, name: str = ""
) -> Block:
    """One functional's table. Settings that all rows share go into the title, after ``name``."""
    decision, rows, combined = table.decision, table.rows, table.test == "combined"
    functional = functional or decision.functional
    position = decision._replace(functional=functional).position
    columns = {"H0 trends": [str(count) for count in table.nulls]}
    if wording.has_rank(table.analysis) or table.test == "johansen":
        columns["H0 rank"] = [str(table.neqs - count) for count in table.nulls]
    settings, shared = _settings(table), []
    for key, values in settings.items():
        if key in BANDWIDTHS and len(set(values)) == 1:
            shared.append(f"{key[3:]} {values[0]}")
        elif key not in ("kernel", "draws"):
            columns[key] = list(map(str, values))
    columns["statistic"] = [wording.number(row.statistics[position]) for row in rows]
    columns["p-value"] = [wording.probability(row.pvalue(position)) for row in rows]
    for level in () if combined else sorted({*LEVELS, decision.signif}, reverse=True):
        values = [wording.number(row.critical_value(position, level)) for row in rows]
        columns[f"cv {wording.percent(level)}"] = values
    if mark and functional == decision.functional:
        verdicts = ["reject" if row.rejects(decision) else "stands" for row in table.read]
        columns["H0"] = verdicts + [""] * (len(rows) - len(verdicts))
    name = (
        table.name if combined else f"{name or table.name} {wording.FUNCTIONAL_NAMES[functional]}"
    )
    title = f"{name} test; H1: {'more' if table.test == 'inverse' else 'fewer'} trends"
    if stage:
        title = f"{stage.replace('_', '-').capitalize()}: {title}"
    if shared:
        title += f"; bandwidths: {', '.join(shared)}"
    if any(max(settings[name]) > 1 for name in BANDWIDTHS if name in settings):
        title += f"; kernel: {' or '.join(dict.fromkeys(settings['kernel']))}"
    if table.spec and table.spec.n_boot:
        title += f"; {_draws_text(table)}, {option('rng', table.spec.seed)}"
    cells = wording.around(list(zip(*columns.values(), strict=True)), [len(table.read) - 1])
    return Block(title, list(columns), cells)


def _bootstrap_notes(table: RankTable, seed: int, name: str) -> Iterator[str]:
    name = "combined test's" if table.test == "combined" else name or table.name
    yield detail(f"The {name} p-values are from {_draws_text(table)}, with {option('rng', seed)}.")
    signif, position = table.decision.signif, table.decision.position
    close = [r for r in table.read if is_close(r.pvalue(position), signif, _draws(r))]
    if close and not table.overruled:
        nulls, draws = [row.null_trends for row in close], _draws(close[0])
        yield doubt(
            f"The decision on {listing(nulls)} {'trend' if nulls == [1] else 'trends'} is within "
            f"Monte Carlo error of the level (two standard errors at {draws:,} draws): another "
            f"seed could change the count. A higher {option('n_boot')} narrows that."
        )


def noise_verdict(n_trends: int) -> str:
    """The conclusion where the tests against noise decide; they have a level of their own."""
    found = plural(n_trends, "common stochastic trend") if n_trends else "no trend"
    how = f"combined; tests against noise, {wording.percent(NOISE_LEVEL)} level"
    return f"Conclusion: {found} can be told from the noise ({how})."


def _noise_notes(table: RankTable) -> Iterator[str]:
    """What the tests against noise found, where they lowered the cap."""
    if table.noise is None:
        return
    sentences = [table.noise.describe()]
    if table.overruled:
        sentences.append(f"So the test of {plural(table.nulls[-1], 'trend')} decides nothing.")
    if not table.at_noise:
        yield sentences[0]
        return
    weak = "A trend that is weak beside the noise is missed, so the count may be too low."
    yield doubt(" ".join([*sentences, weak, "Use more observations."]))


def _notes(table: RankTable, too_short: bool, name: str) -> Iterator[str]:
    yield from _noise_notes(table)
    yield from table.notes
    if table.spec and table.spec.n_boot:
        yield from _bootstrap_notes(table, table.spec.seed, name)
    elif isinstance(table.orders[0], float):
        yield detail(
            "Fractional summation extends the paper. Its null distributions were simulated for "
            "this sample size."
        )
    elif table.spec and table.orders == (1, 0) and table.spec.tuning.left > 1:
        yield doubt(
            "With a left bandwidth, VR(1,0) rejects true nulls too often on plain random walks, "
            "and nearly always where there are many trends. Pass "
            f"{option('n_boot', 499)}, or {option('bw_left', 0)}."
        )
    elif table.test == "vr" and table.n_trends**3 > _CONSERVATIVE * table.analysis.sample.nobs**2:
        yield (detail if too_short else doubt)(
            f"With {plural(table.n_trends, 'trend')} in {table.analysis.sample.nobs:,} "
            "observations the limit law is conservative: the test rejects less often than its "
            "level says, so relations are easily missed. Use more observations, or fewer series."
        )


def remarks(*tables: RankTable, too_short: bool = False, name: str = "") -> list[str]:
    """The notes on the tests ``name``; ``too_short`` if the caller says that more strongly."""
    return [note for table in tables for note in _notes(table, too_short, name)]
