"""Everything that the tests need to know about a user's data."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import plural
from .._options import advice, option
from .._pickles import stored
from .._typing import Array, Indices, Matrix
from ..core import blocks
from ..exceptions import DeterministicTermsWarning, TransposedWarning, collected, warn
from .detrending import diagnostics
from .detrending.diagnostics import Probe
from .detrending.event_dates import given_events
from .detrending.events import Event, at_rows, at_times, break_terms, is_outlier, of_differences
from .detrending.exog import exog_titles, read_exog
from .detrending.outliers import abrupt_events
from .detrending.residuals import Recipe, Residuals
from .detrending.terms import Terms, make_terms
from .geometry.space import Space, make_space
from .intake.calendar import decoded, period_name, read_calendar
from .intake.clock import Clock, at_stride
from .intake.containers import to_panel
from .intake.dataframes import sideways
from .intake.labels import Labels, is_positions
from .intake.missing import check_named, handle_missing
from .intake.ordering import on_own_clock, order_time, set_clock
from .intake.panel import MIN_NOBS, Panel, take_cells
from .settings import DataSettings

#: The largest Gram matrix: 3.2 GB, of which the eigensolver holds about five.
MAX_SHORT_SIDE = 20_000

# A residual this small, relative to its column's values, is rounding error.
_ROUNDING = 8 * np.finfo(float).eps
_SCALE_RATIO = 1_000


@stored
class LevelTerms(NamedTuple):
    """The terms of the levels, whose differences times ``rotation`` are the differences' exog."""

    terms: Terms
    clock: Clock
    rotation: Array


@stored
@dataclass(frozen=True, eq=False)
class Sample:
    """Complete numbers with their labels, inner product and deterministic terms."""

    values: Matrix
    labels: Labels
    space: Space
    terms: Terms
    probe: Probe
    phases: Indices | None  # only in pickles of 0.1, where the trend counted rows
    notes: tuple[str, ...]
    timing: Clock | None = None  # read it as `clock`
    duplicates: str = "raise"  # the rule for repeated dates, which new rows follow too
    exog_names: tuple[Any, ...] = ()  # if its columns had labels of their own
    of_levels: "LevelTerms | None" = None  # if these are differences, and have exog
    filled: Indices | None = None  # as in `Panel`; pickles of 0.1 and 0.2 have only a note
    exog_titles: tuple[str, ...] = ()  # what tables call its columns; empty strings for no name
    searches: tuple[str, ...] = ()  # "outliers" and "breaks", where they were "auto"

    @cached_property
    def clock(self) -> Clock:
        """Where each row stands in time; the first is at 0."""
        clock = self.timing or Clock.of_rows(np.arange(self.nobs))
        if self.phases is not None and self.terms.seasons:
            clock = replace(clock, phases=self.phases)
        if self.labels.dated and clock.calendar.unit == "rows":  # a fit did not need the calendar
            calendar = read_calendar(time := self.labels.time)
            if calendar.unit == "sessions":  # the rows may be every second trading day
                pace = (clock.times[-1] - clock.times[0]) / calendar.count(time, time)[-1]
                calendar = replace(calendar, pace=float(pace))
            clock = replace(clock, calendar=calendar)
        return replace(clock, times=clock.times - clock.times[0])

    @property
    def times(self) -> Indices:
        """Each row's number of periods since the first row: what a time trend counts.

        Absent and dropped periods count; weekends, nights and holidays do not.
        """
        return self.clock.times

    @property
    def outlier_rows(self) -> Indices:
        """The numbers of the rows that are set aside."""
        return np.flatnonzero(is_outlier(self.terms.events, self.times))

    @property
    def break_names(self) -> list[str]:
        """What tables call the steps and kinks, such as "level 2011-01-01"."""
        name, times = self.labels.row_name, self.times
        pairs = break_terms(self.terms.events)
        return [f"{kind} {name(int(np.searchsorted(times, first)))}" for kind, first in pairs]

    @property
    def season(self) -> Indices:
        """Each row's season, from 0 for the first row's to ``terms.seasons - 1``."""
        phases = self.clock.phases
        return (phases - phases[0]) % max(self.terms.seasons, 1)

    @property
    def period(self) -> str:
        """What :attr:`times` counts: "quarter", "trading day"... or "observation"."""
        return period_name(self.labels, self.clock.calendar)

    @property
    def row_period(self) -> str:
        """The unit of a length counted in rows: :attr:`period`, if most are one period apart."""
        return self.period if (np.diff(self.times) == 1).mean() > 0.5 else "observation"

    def regressors_ahead(
        self, steps: int, exog: Array | None = None, dates: pd.Index | None = None
    ) -> Array:
        """``terms.regressors`` in the next ``steps`` periods of the sample's own calendar.

        ``exog`` holds the user's regressors in those periods, if ``terms.n_exog``. Their
        ``dates`` keep seasons with the weekday or the hour, where they skip a known holiday.
        """
        self.check_terms()
        terms, later = self.terms, self.clock.ahead(steps)
        phases = later.phases
        if later.weekly and dates is not None:
            phases = self.clock.at_dates(dates, decoded(self.labels.time), terms.seasons)[1]
        if self.of_levels is not None and exog is not None:
            levels, clock, rotation = self.of_levels
            # The two clocks count the seasons alike, but start at different rows.
            rows = levels.at(clock.ahead(steps).times, phases, exog)
            exog = np.diff(np.vstack([levels.regressors[-1:], rows]), axis=0) @ rotation
        return terms.at(later.times, phases, exog)

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return int(self.values.shape[0])

    @property
    def neqs(self) -> int:
        """The number of series, grid points or cells."""
        return int(self.values.shape[1])

    @property
    def dimension(self) -> int:
        """The number of coordinates: ``neqs``, or the size of the basis."""
        return self.neqs if self.space.basis is None else self.space.basis.shape[1]

    def residuals(self, space: Space | None = None) -> Residuals:
        """The coordinates of the data, less their deterministic terms."""
        self.check_unchanged()
        space = self.space if space is None else space
        values, origin, factor = self.values, self.probe.first, None
        floor = self.probe.size * (_ROUNDING * self.nobs**0.5)
        if not space.is_diagonal:
            reader = space.reader(None)
            values, origin = blocks.product(values, reader), origin @ reader
            floor = floor @ abs(reader)
        elif (factor := space.factor) is not None:
            floor = floor * factor
        terms = self.terms
        start = origin if terms.det_order >= 0 else None
        recipe = Recipe(terms.regressors, start, factor, broken=terms.broken)
        return Residuals(values, recipe, floor)

    def step_sizes(self) -> Array:
        """What standardizing divides each column by: the spread of its detrended differences."""
        scale, size = self.residuals(Space()).difference_scale(), self.probe.size
        # A column that does not move has no scale; its size keeps its rounding error negligible.
        return np.where(scale > 0, scale, np.where(size > 0, size, 1.0))

    def check_unchanged(self) -> None:
        """Refuse to go on if a large array, which was not copied, has been written to."""
        if blocks.is_small(self.values) or blocks.is_dask(self.values):
            return
        now = diagnostics.take_probe(self.values, self.terms.seasons)
        if not (
            np.array_equal(now.rows, self.probe.rows)
            and np.array_equal(now.spread, self.probe.spread)
        ):
            raise ValueError(
                "The data have changed since the model was built, and large arrays are not "
                "copied. Build the model again."
            )

    def check_terms(self) -> None:
        """Warn if the terms come from a pickle whose version misread this calendar."""
        clock, terms = self.clock, self.terms
        unseen = len(terms.present) > len(np.unique(self.season))
        dates = self.labels.time if self.labels.dated else None
        if unseen or (not terms.is_constant and at_stride(clock, dates, 0)[0] is not clock):
            warn(
                "This result was stored by a version that mishandled "
                + ("seasons without rows" if unseen else "rows coarser than their table")
                + ", so its constants, trends and forecasts may be wrong. Fit the model again.",
                DeterministicTermsWarning,
            )

    def scale_gap(self) -> str | None:
        """A sentence on plain columns whose differences lie a thousandfold apart, if any do."""
        space = self.space
        if self.labels.is_field or not space.is_diagonal or space.factor is not None:
            return None
        steps = self.probe.next_rows - self.probe.rows
        squares = np.einsum("ij,ij->j", steps, steps)
        # The exact scales take a pass over the data, so the probe decides whether to look.
        unread = 0.0 if self.probe.columns is None else self.probe.spread.max() ** 2
        if max(squares.max(), unread) < (_SCALE_RATIO / 4) ** 2 * squares.min():
            return None
        scale = self.residuals().difference_scale()
        small = int(np.where(scale > 0, scale, np.inf).argmin())
        large = int(scale.argmax())
        if not scale[large] >= 0.9 * _SCALE_RATIO * scale[small] > 0:
            return None
        return (
            f"Column {self.labels.column_name(large)} moves {scale[large] / scale[small]:,.0f} "
            f"times as much as column {self.labels.column_name(small)}, and the extractor keeps "
            "the directions that move most. Unless the columns share their units, pass "
            f"{option('standardize', True)}."
        )


def check_short_side(nobs: int, width: int, why: str = "") -> None:
    """Refuse data too large to decompose; ``why`` says why a basis is no way out."""
    side, legendre = min(nobs, width), option("basis", "legendre")
    if side > MAX_SHORT_SIDE:
        raise ValueError(
            f"{why}The data are {nobs:,} x {width:,}: even the smaller Gram matrix takes "
            f"{side**2 * 8 / 1e9:,.1f} GB of memory, several times over. One side must be at most "
            f"{MAX_SHORT_SIDE:,}. Coarsen the grid, use fewer dates"
            + ("." if why else f", or project curves on a basis, such as {legendre}.")
        )


def clean_panel(
    endog: Any, settings: DataSettings, window: int | None = None
) -> tuple[Panel, Array | None]:
    """The user's data, sorted and complete, and the rows of ``exog`` that go with them.

    ``window`` is the most rows that will be analysed together, if not all.
    """
    return complete_panel(ordered_panel(endog, settings, window), settings, endog)


def ordered_panel(endog: Any, settings: DataSettings, window: int | None = None) -> Panel:
    """The user's data in the order of time, holes and all."""
    given = to_panel(endog, settings.time_dim)
    if settings.basis is None:
        check_short_side(window or given.values.shape[0], given.values.shape[1])
    labels = given.labels
    undated = labels.indexes and labels.dims == ("series",) and not labels.dated
    if undated and (doubt := sideways(labels.columns)):
        given.warn(doubt, TransposedWarning)
    return order_time(given, settings.duplicates)


def complete_panel(
    ordered: Panel, settings: DataSettings, endog: Any = None
) -> tuple[Panel, Array | None]:
    """The panel without holes, and its rows of ``exog``; ``endog`` is what it was read from."""
    complete = handle_missing(ordered, settings.missing)
    check_named(ordered, complete, settings.missing, endog, settings.weights)
    panel = set_clock(ordered, complete, settings.seasons, settings.det_order > 0)
    exog = settings.exog
    return panel, None if exog is None else read_exog(exog, panel, settings.duplicates)


def column_names(exog: Any, count: int) -> tuple[Any, ...]:
    """The labels that tell the ``count`` regressors in a table or a Dataset apart, if any do."""
    if hasattr(exog, "in_sample"):  # a statsmodels DeterministicProcess
        exog = exog.in_sample()
    if count > 1 and (hasattr(exog, "columns") or hasattr(exog, "data_vars")):
        for numbers_tell_time in (False, True):  # a column of years is a regressor, or the dates
            with suppress(ValueError), collected():
                names = to_panel(exog, None, numbers_tell_time=numbers_tell_time).labels.columns
                if len(names) == count and names.is_unique and not is_positions(names):
                    return tuple(names)
    return ()


def _check_length(nobs: int, width: int, n_terms: int) -> None:
    if nobs < max(MIN_NOBS, n_terms + 4):
        remedy = f" Use fewer terms: {option('seasons', None)} and {option('exog', None)}."
        if nobs < MIN_NOBS:
            transposed = f" Is the table transposed? Then pass {advice('data.T', '--transpose')}."
            remedy = transposed if width >= MIN_NOBS else ""
        raise ValueError(
            f"Too few observations: {nobs} with {plural(n_terms, 'deterministic term')}, "
            f"and the tests need at least {max(MIN_NOBS, n_terms + 4)}.{remedy}"
        )


def _check_events(terms: Terms) -> None:
    """Refuse events that leave too few rows."""
    nobs, n_terms = terms.regressors.shape
    if terms.events and (nobs - len(terms.impulses) < MIN_NOBS or nobs < n_terms + 4):
        raise ValueError(
            f"Too few observations: {nobs} with these terms: {terms.describe()}. Name fewer rows "
            f"in {option('outliers=')}, or fewer {option('breaks=')}."
        )


def _standardized(sample: Sample) -> Sample:
    return replace(sample, space=sample.space.standardized(sample.step_sizes()))


def with_events(sample: Sample, events: Sequence[Event]) -> Sample:
    """The same data, with these events in place of their own. Any scales are made anew."""
    old, space = sample.terms, sample.space
    exog = old.exog_in(np.arange(sample.nobs))
    terms = make_terms(old.det_order, sample.nobs, old.seasons, sample.clock, exog, events)
    _check_events(terms)
    sample = replace(sample, terms=terms)
    if space.scale is None:
        return sample
    scaled = _standardized(replace(sample, space=space.unscaled())).space
    return replace(sample, space=replace(scaled, description=space.description))


def find_outliers(sample: Sample) -> Sample:
    """The sample with the abrupt events that a search finds, and its notes."""
    events, notes = abrupt_events(sample)
    if events:
        sample = with_events(sample, (*sample.terms.events, *events))
    return replace(sample, notes=sample.notes + notes) if notes else sample


def make_sample(
    panel: Panel,
    exog: Array | None,
    settings: DataSettings,
    events: Sequence[Event] | None = None,
    space: Space | None = None,
) -> Sample:
    """Put a complete panel under the model that the settings describe.

    ``events``, placed by row numbers, and ``space`` stand in for those of the settings.
    """
    det_order = settings.det_order
    if events is None:
        events = given_events(settings.outliers, settings.breaks, panel, det_order)
    panel, seasons = on_own_clock(panel, settings.seasons)
    n_terms = det_order + max(seasons, 1) + (0 if exog is None else exog.shape[1])
    _check_length(panel.values.shape[0], panel.values.shape[1], n_terms)
    if space is None:
        space, panel = make_space(panel, settings)
    values = panel.values
    if blocks.is_small(values):
        # Results are worked out on first use, by when the user's array may have changed.
        # Column-major order gives NumPy long inner loops when there are few series.
        values = np.array(values[:, :], dtype=float, order="F")
    if panel.clock is not None:
        events = at_times(events, panel.clock.times - panel.clock.times[0])
    terms = make_terms(det_order, values.shape[0], seasons, panel.clock, exog, events)
    _check_events(terms)
    probe = diagnostics.take_probe(values, seasons)
    diagnostics.check_magnitude(panel, probe)
    constant = diagnostics.constant_columns(panel, probe)
    if len(constant) and det_order < 0 and not terms.n_exog and probe.size[constant].any():
        column = constant[np.flatnonzero(probe.size[constant])[0]]
        raise ValueError(
            f"Column {panel.labels.column_name(column)} is constant, and {option('det_order', -1)} "
            f"would count it as a trend. Leave it out, or use {option('det_order', 0)}."
        )
    if not terms.n_exog:
        diagnostics.check_deterministic(panel, probe, terms)
    sample = Sample(
        values,
        panel.labels,
        space,
        terms,
        probe,
        None,
        tuple(panel.notes),
        panel.clock,
        settings.duplicates,
        column_names(settings.exog, 0 if exog is None else exog.shape[1]),
        filled=panel.filled,
        exog_titles=exog_titles(settings.exog, panel.labels),
        searches=settings.searches,
    )
    sample = _standardized(sample) if settings.standardize else sample
    return find_outliers(sample) if "outliers" in sample.searches else sample


def differenced(sample: Sample) -> Sample:
    """The first differences, with the deterministic terms differenced too but a mean kept."""
    sample.check_unchanged()
    terms, notes = sample.terms, sample.notes
    levels = sample.values[:, :]
    # Integers would wrap around, and single precision lose digits.
    levels = levels.astype(float) if blocks.is_dask(levels) else blocks.load(levels)
    rows = np.flatnonzero(sample.clock.adjacent())
    if left_out := sample.nobs - 1 - len(rows):
        notes += (f"Left out {plural(left_out, 'difference')} across absent periods.",)
    _check_length(len(rows), 0, terms.regressors.shape[1])
    values = blocks.take_rows(levels[1:] - levels[:-1], rows)
    time, clock = sample.labels.time, sample.clock.take(rows + 1)
    labels = replace(sample.labels, time=None if time is None else time[rows + 1])
    # The changes have events of their own.
    events = at_times(
        at_rows(of_differences(terms.events), clock.times), clock.times - clock.times[0]
    )
    if terms.events:
        terms = with_events(replace(sample, space=Space()), ()).terms
    exog = np.diff(terms.regressors, axis=0)[rows] if terms.n_exog else None
    of_levels = None
    if exog is not None:
        # The difference of a constant is rounding error, which must not become a regressor.
        basis, lengths, right = np.linalg.svd(exog, full_matrices=False)
        exog = basis[:, (kept := lengths > 1e-10)]
        if rows[-1] == sample.nobs - 2 and sample.of_levels is None:
            of_levels = LevelTerms(terms, sample.clock, right[kept].T / lengths[kept])
    terms = make_terms(max(terms.det_order - 1, 0), len(rows), terms.seasons, clock, exog, events)
    # Differences inherit the rounding error of the levels.
    probe = diagnostics.take_probe(values, terms.seasons)._replace(size=2 * sample.probe.size)
    filled = sample.filled
    if filled is not None:  # a filled level enters the differences on both sides of it
        filled = take_cells(np.unique(np.vstack([filled - [1, 0], filled]), axis=0), rows, 0)
    changes = Sample(values, labels, sample.space, terms, probe, None, notes, clock, filled=filled)
    names = sample.exog_names
    return replace(changes, duplicates=sample.duplicates, exog_names=names, of_levels=of_levels)
