"""The earlier rows as a sample that knows nothing of the later ones, and those as another."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._checks import plural
from .._notes import Note, doubt, level_of
from .._options import option
from .._typing import Array, Indices
from ..core import blocks
from ..exceptions import collected, warn
from .detrending import diagnostics
from .detrending.terms import make_terms
from .geometry.space import Space
from .intake.clock import Clock
from .intake.ordering import on_own_clock, set_clock
from .intake.panel import MIN_NOBS, Panel
from .sample import Sample, complete_panel, make_sample
from .settings import DataSettings
from .split_row import first_held_out

#: What begins a note, a warning or an error about the later rows.
HELD_OUT = "In the held-out rows: "


class Later(NamedTuple):
    """The held-out rows."""

    sample: Sample  # with terms of its own, and at least a constant
    columns: Indices  # its series, as positions in the earlier sample
    deviations: Array  # from the earlier sample's terms, in its columns; NaN where set aside


def held_out(note: str) -> str:
    """The note, as one about the later rows."""
    return Note(HELD_OUT + note, level_of(note))


def _rows(panel: Panel, start: int, stop: int) -> Panel:
    """A run of rows, as if the user had given no others."""
    part = replace(panel.take_rows(np.arange(start, stop)), clock=None)
    unlabelled = panel.labels.time is None and not start
    return replace(part, labels=panel.labels) if unlabelled else part


def _positions(part: Indices | None, whole: Indices | None, count: int) -> Indices:
    """Where a part's rows or columns lie among the whole's ``count``; None stands for all."""
    whole = np.arange(count) if whole is None else whole
    return np.arange(count) if part is None else np.flatnonzero(np.isin(whole, part))


def _continued(
    whole: Panel, sample: Sample, parts: tuple[Panel, Panel], settings: DataSettings
) -> tuple[Clock, bool]:
    """The later rows on the sample's clock, and whether their periods are as long as its own."""
    nobs, own = sample.nobs, sample.clock
    rows = np.concatenate([_positions(p.rows, whole.rows, whole.values.shape[0]) for p in parts])
    with collected():  # each part has told of its own gaps
        both = set_clock(whole, replace(whole, notes=[]).take_rows(rows), settings.seasons, False)
    clock = on_own_clock(both, settings.seasons)[0].clock
    assert clock is not None
    times, phases = (x[nobs:] - x[nobs - 1] for x in (clock.times, clock.phases))
    span = clock.times[nobs - 1] - clock.times[0]
    alike = abs(span / own.times[-1] - 1) < 0.1 and clock.weekly == own.weekly
    alike &= np.diff(times).min() <= np.median(np.diff(own.times))
    return replace(own, times=own.times[-1] + times, phases=own.phases[-1] + phases), bool(alike)


def _later(whole: Panel, split: int, earlier: Panel, sample: Sample, data: DataSettings) -> Later:
    nobs, width = whole.values.shape
    screened = _positions(earlier.labels.kept, whole.labels.kept, width)
    given = _rows(replace(whole, notes=[]), split, nobs)
    given = given.take_columns(screened) if len(screened) < width else given
    panel, exog = complete_panel(given, data)
    values, terms = np.array(blocks.load(panel.values), order="F"), sample.terms
    count, order = len(values), max(terms.det_order, 0)
    needed = max(
        MIN_NOBS, order + max(terms.seasons, 1) + (0 if exog is None else exog.shape[1]) + 4
    )
    if count < needed:
        raise ValueError(
            f"Too few observations: {count}, and a test with these deterministic terms needs at "
            f"least {needed}. Hold out more rows."
        )
    clock, alike = _continued(whole, sample, (earlier, panel), data)
    if not alike:
        problem = "The dates are not spaced as the earlier ones are"
        remedy = "Keep to one frequency."
        if terms.det_order > 0 or terms.seasons:
            raise ValueError(f"{problem}, so the trend and the seasons cannot go on. {remedy}")
        panel.notes.append(doubt(f"{problem}, so the half-lives may be in other units. {remedy}"))
    if exog is not None and exog.shape[1] > terms.n_exog:
        panel.notes.append(
            doubt(
                "Some exog columns were zero before, or followed from the other terms, so the "
                "z-scores and the plot cannot allow for them. Leave them out, unless they stay so."
            )
        )
    if terms.det_order < 0:
        panel.notes.append("A constant was removed too, since a spread does not start there at 0.")

    probe = diagnostics.take_probe(values, terms.seasons)
    diagnostics.check_magnitude(panel, probe)
    own = make_terms(order, count, terms.seasons, clock, exog)
    later = Sample(values, panel.labels, Space(), own, probe, None, tuple(panel.notes), clock)

    columns = _positions(panel.labels.kept, given.labels.kept, len(screened))
    origin = sample.probe.first * (terms.det_order >= 0)  # so that levels cost no digits
    fit = terms.regressors.T @ (blocks.load(sample.values) - origin)
    regressors = terms.at(clock.times, clock.phases, exog if terms.n_exog else None)
    deviations = np.full((count, sample.neqs), np.nan)
    deviations[:, columns] = values - origin[columns] - regressors @ fit[:, columns]
    return Later(later, columns, deviations)


def split_sample(
    whole: Panel, holdout: Any, settings: DataSettings, endog: Any
) -> tuple[Sample, Later]:
    """Split an ordered panel first, and only then deal with each side's holes."""
    labels, nobs = whole.labels, whole.values.shape[0]
    split = first_held_out(holdout, labels, nobs)
    if min(split, nobs - split) < MIN_NOBS:
        raise ValueError(
            f"{option('holdout', holdout)} leaves {plural(split, 'row')} to screen and "
            f"{nobs - split:,} to hold out, and each side needs at least {MIN_NOBS}. The data run "
            f"from {labels.row_name(0)} to {labels.row_name(nobs - 1)}; split them nearer the "
            "middle."
        )
    try:
        earlier, exog = complete_panel(_rows(whole, 0, split), settings, endog)
        sample = make_sample(earlier, exog, settings)
    except ValueError as error:
        raise ValueError(f"In the {split:,} rows before the holdout: {error}") from None
    try:
        with collected() as log:
            later = _later(whole, split, earlier, sample, settings)
    except ValueError as error:
        raise ValueError(f"{HELD_OUT}{error}") from None
    for message, category in log:
        warn(HELD_OUT + message, category)
    return sample, later
