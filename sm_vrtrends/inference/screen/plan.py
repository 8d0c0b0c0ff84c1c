"""Which subsets a screen tries, and whether it can."""

from typing import Any

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import option
from ..._typing import Indices
from ...core.screen.subsets import Plan
from ...data.intake.groups import read_groups
from ...data.intake.labels import Labels
from ...data.intake.matching import locate
from ...data.intake.panel import Panel
from ...data.sample import Sample
from .settings import MAX_ROWS, NOUNS, ScreenSettings

MAX_SUBSETS = 1_000_000_000  # a few minutes
_MAX_ENTRIES = 10_000**2  # in each of three Gram matrices: 2.4 GB
_MAX_NUMBERS = 250_000_000  # in the data, which are held up to three times over


def _benchmark(against: Any, labels: Labels) -> int | None:
    if against is None:
        return None
    if not (pd.api.types.is_scalar(against) or isinstance(against, tuple)):
        raise ValueError(
            f"{option('against')} must be the name of one column, or its position if they have no "
            f"names; got a {type(against).__name__}. Join the benchmark to the data as a column, "
            "and name it."
        )
    column = int(locate([against], labels.given_columns, "against")[0])
    if labels.kept is None:
        return column
    if column not in labels.kept:
        raise ValueError(
            f"The benchmark {against!r} is incomplete, and was left out. "
            f"Use {option('missing', 'drop')} or {option('missing', 'interpolate')}."
        )
    return int(np.flatnonzero(labels.kept == column)[0])


def _ungrouped(codes: Indices, benchmark: int | None) -> Indices:
    return np.flatnonzero((codes < 0) & (np.arange(len(codes)) != benchmark))


def only_grouped(panel: Panel, settings: ScreenSettings) -> Panel:
    """The panel less the series that have no group, if the settings ask for that."""
    if settings.ungrouped != "drop":
        return panel
    labels = panel.labels
    benchmark = _benchmark(settings.against, labels)
    absent = _ungrouped(read_groups(settings.groups, labels, benchmark)[0], benchmark)
    if not len(absent):
        return panel
    if len(kept := np.setdiff1d(np.arange(len(labels.columns)), absent)) < settings.size:
        raise ValueError(
            f"There is no {NOUNS[settings.size]} to test: {option('ungrouped', 'drop')} leaves "
            f"{plural(len(kept), 'series')}. Give more of them a group."
        )
    panel.notes.append(
        f"Left out {plural(len(absent), 'series')} without a group: "
        f"{labels.column_names(absent, 12)}."
    )
    return panel.take_columns(kept)


def _within(codes: Indices, size: int, benchmark: int | None, grouped: bool) -> Plan:
    order = np.argsort(codes, kind="stable")
    order = order[order != benchmark]
    plan = Plan(tuple(np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)), size, benchmark)
    if not plan.n_subsets:
        problem = (
            f"no group has {plan.chosen} series. Use larger groups"
            if grouped and len(codes) >= size
            else f"the data have {plural(len(codes), 'series')}. Give at least {size}"
        )
        raise ValueError(f"There is no {NOUNS[size]} to test: {problem}.")
    return plan._replace(groups=tuple(group for group in plan.groups if len(group) >= plan.chosen))


def _check_feasible(plan: Plan, sample: Sample, top: int | None) -> None:
    """Refuse, before any work is done, what would not finish or not fit in memory."""
    count = plural(plan.n_subsets, NOUNS[plan.size])
    fewer = f"Use fewer series, {option('groups=')} or {option('against=')}"
    if plan.n_subsets > MAX_SUBSETS:
        raise ValueError(f"There are {count}, and a screen tries at most {MAX_SUBSETS:,}. {fewer}.")
    if (entries := sum(len(cell) ** 2 for cell in plan.cells())) > _MAX_ENTRIES:
        raise ValueError(
            f"The Gram matrices of {sample.neqs:,} series would take {24 * entries / 1e9:,.1f} GB "
            f"of memory; a screen takes those of {_MAX_ENTRIES**0.5:,.0f} at most. {fewer}."
        )
    if sample.nobs * sample.neqs > _MAX_NUMBERS:
        raise ValueError(
            f"The data are {sample.nobs:,} x {sample.neqs:,}, and a screen holds them in memory, "
            f"up to {_MAX_NUMBERS:,} numbers. Use fewer series or fewer dates."
        )
    if top is None and plan.n_subsets > MAX_ROWS:
        raise ValueError(
            f"There are {count}, and a screen keeps at most {MAX_ROWS:,} rows. Pass "
            f"{option('top', 1000)} to keep the best; their p-values are still adjusted for all."
        )
    free = sample.nobs - sample.terms.regressors.shape[1]
    if free < 2 * plan.size:
        raise ValueError(
            f"Too few observations: {NOUNS[plan.size]}s need at least "
            f"{2 * plan.size + sample.nobs - free} with these deterministic terms, and the data "
            f"have {sample.nobs}. Use a longer sample or fewer terms."
        )


def make_plan(
    sample: Sample, settings: ScreenSettings
) -> tuple[Plan, Indices | None, pd.Index | None]:
    """The subsets; and any groups, as each series' position among their names, and those."""
    labels, size = sample.labels, settings.size
    benchmark = _benchmark(settings.against, labels)
    codes, names = np.zeros(sample.neqs, dtype=np.intp), None
    if settings.groups is not None:
        codes, names = read_groups(settings.groups, labels, benchmark)
        if len(absent := _ungrouped(codes, benchmark)):
            raise ValueError(
                f"groups has no group for column {labels.column_names(absent)}. Give each series "
                f"one, or leave these out with {option('ungrouped', 'drop')}."
            )
    plan = _within(codes, size, benchmark, names is not None)
    _check_feasible(plan, sample, settings.top)
    return plan, None if names is None else codes, names
