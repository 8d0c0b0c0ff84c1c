"""Deterministic terms: polynomials, seasonal dummies, the user's own regressors and events.

:class:`Terms` says which exist, and the sample's ``Clock`` when. Every model reads those two.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..._checks import integer, plural
from ..._pickles import stored
from ..._typing import Array, Indices
from ...exceptions import DeterministicTermsWarning, warn
from ..intake.clock import Clock
from .events import Event, break_column, break_terms, broken_steps, is_outlier
from .exog import distinct_names

MAX_SEASONS = 1_000

_CODES = {"n": -1, "c": 0, "ct": 1, "ctt": 2}
_POWERS = ("const", "trend", "trend^2")
_WORDS = {-1: "none", 0: "constant", 1: "constant, trend", 2: "constant, trend, quadratic trend"}


def parse_det_order(det_order: Any) -> int:
    """``det_order`` as an integer from -1 to 2."""
    if isinstance(det_order, str) and det_order in _CODES:
        return _CODES[det_order]
    return integer(det_order, "det_order", -1, 2, also=", or 'n', 'c', 'ct' or 'ctt'")


@stored
@dataclass(frozen=True, eq=False)
class Terms:
    """The terms that are removed by least squares before anything else is done."""

    det_order: int
    seasons: int
    n_exog: int  # how many of the user's regressors add something to the other terms
    regressors: Array  # T x n, orthonormal
    rotation: Array  # raw columns @ rotation = regressors
    span: int | None = None  # the periods from the first row to the last, if some are absent
    absent: tuple[int, ...] = ()  # the seasons in which the sample has no row
    events: tuple[Event, ...] = ()
    impulses: tuple[int, ...] = ()  # the times of the rows in outliers
    exog: Array | None = None  # the user's regressors as given; pickles up to 0.3 lack them
    broken: tuple[int, ...] = ()  # the rows whose change to the next the events make unknown

    @property
    def is_constant(self) -> bool:
        """Whether the terms are the same at every date."""
        return self.det_order <= 0 and not self.seasons and not self.is_custom

    @property
    def is_custom(self) -> bool:
        """Whether there are regressors or events, for which no table of critical values holds."""
        return bool(self.n_exog or self.events)

    def exog_in(self, rows: Indices) -> Array | None:
        """The user's regressors in these rows."""
        if not self.n_exog:
            return None
        if self.exog is not None:
            return self.exog[rows]
        lengths = np.linalg.norm(self.rotation, axis=1)
        lengths[lengths == 0] = 1
        raw = self.regressors @ np.linalg.pinv(self.rotation / lengths[:, None]) / lengths
        raw[abs(raw) < 1e-10 * abs(raw).max(axis=0)] = 0  # a dummy's zeros are exact
        return raw[rows, self.det_order + len(self.present) :]

    def event_columns(self, times: Array | Indices) -> tuple[list[str], Array]:
        """The names and the columns of the breaks' steps and kinks, and then of the impulses."""
        breaks = break_terms(self.events)
        names = [f"{kind} break {first}" for kind, first in breaks]
        names += [f"outlier {time}" for time in self.impulses]
        columns = [break_column(kind, first, times) for kind, first in breaks]
        return names, np.column_stack([*columns, times[:, None] == self.impulses]).astype(float)

    @property
    def present(self) -> Indices:
        """The seasons that have rows, as phases; without seasons, all rows are in one."""
        return np.delete(np.arange(max(self.seasons, 1)), list(self.absent))

    def season_of(self, phases: Indices) -> Indices:
        """The position of each phase's season in :attr:`present`; -1 for an absent one."""
        present, positions = self.present, np.full(max(self.seasons, 1), -1)
        positions[present] = np.arange(len(present))
        return positions[phases % len(positions)]

    def dummies(
        self, seasons: Indices, weights: Array | None = None, which: Indices | None = None
    ) -> Array:
        """Dummies for ``which`` of the present seasons, by default all but the last.

        They are centred over the present seasons, equally or with ``weights``, so that they never
        span the constant. An absent season gets zeros: the average of the others.
        """
        count = len(self.present)
        which = np.arange(count - 1) if which is None else which
        centre = 1 / count if weights is None else weights[which]
        return ((seasons[:, None] == which) - centre) * (seasons[:, None] >= 0)

    def check_seasons(self, phases: Indices) -> None:
        """Warn of periods whose seasonal effect the sample cannot tell."""
        if unknown := int((self.season_of(phases) < 0).sum()):
            warn(
                f"The sample has no row in the season of {unknown:,} of the {len(phases):,} "
                "periods asked for, so the average of the other seasons stands in for its effect. "
                "Disregard those periods, or supply rows in that season.",
                DeterministicTermsWarning,
            )

    def columns(self, times: Array | Indices, phases: Indices, exog: Array | None) -> Array:
        """The raw columns: a polynomial over -1 to 1, the dummies, ``exog``, and the events."""
        elapsed = times / (self.span or len(self.regressors) - 1)
        columns: list[Array] = [np.vander(2 * elapsed - 1, self.det_order + 1, increasing=True)]
        if self.seasons:
            columns.append(self.dummies(self.season_of(phases)))
        if exog is not None:
            columns.append(exog)
        if self.events:
            columns.append(self.event_columns(times)[1])
        return np.hstack(columns)

    def at(self, times: Array | Indices, phases: Indices, exog: Array | None) -> Array:
        """The regressors at other times, counted from the first row of the sample."""
        raw = self.columns(times, phases, exog)
        if raw.shape[1] != len(self.rotation):
            raise ValueError("exog must have the same columns as it had when the model was built.")
        self.check_seasons(phases)
        return raw @ self.rotation

    def named(
        self, titles: Sequence[str] = (), taken: Iterable[Hashable] = ()
    ) -> tuple[list[str], Array]:
        """The terms with a name, and the rows that turn the regressors' coefficients into theirs.

        They are the powers of a time that is 1 at the first row, and the columns of ``exog``.
        Those go by their ``titles``, set apart from the names that are ``taken``.
        """
        count, span = self.det_order + 1, self.span or len(self.regressors) - 1
        stop = len(self.rotation) - len(self.impulses) - len(self.break_readers)
        exog = self.rotation[count + len(self.present) - 1 : stop]
        # The polynomial's values at a few times give its coefficients in any other variable.
        nodes = np.linspace(0, 1, count)
        values = self.columns(nodes * span - 1, np.zeros(count, np.intp), None)[:, :count]
        powers = np.linalg.solve(np.vander(nodes, increasing=True), values @ self.rotation[:count])
        numbered = [f"exog{i + 1}" for i in range(len(exog))]
        names = [*_POWERS[:count], *distinct_names(titles, numbered, {*_POWERS, *taken})]
        return names, np.vstack([powers / float(span) ** np.arange(count)[:, None], exog])

    @property
    def break_readers(self) -> Array:
        """The rows that turn the regressors' coefficients into those of the steps and kinks."""
        stop = len(self.rotation) - len(self.impulses)
        return self.rotation[stop - len(break_terms(self.events)) : stop]

    def describe(self) -> str:
        """The terms in words."""
        words = [_WORDS[self.det_order]] if self.det_order >= 0 else []
        if self.seasons:
            words.append(f"{self.seasons} seasons")
            if self.absent:
                words[-1] += f" ({len(self.absent)} absent)"
        if self.n_exog:
            words.append(plural(self.n_exog, "exog column"))
        if breaks := sum(event.kind != "outlier" for event in self.events):
            words.append(plural(breaks, "break"))
        if self.impulses:
            words.append(plural(len(self.impulses), "outlier row"))
        return ", ".join(words) or "none"


def _orthonormal(columns: Array) -> tuple[Array, Array]:
    """An orthonormal basis of the columns' span, and the matrix that maps them to it."""
    if not columns.shape[1]:
        return columns, np.empty((0, 0))
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    _, values, right = np.linalg.svd(np.linalg.qr(columns / lengths, mode="r"))
    rank = (values > 1e-10 * values[0]).sum()
    rotation = right[:rank].T / values[:rank] / lengths[:, None]
    # A second step restores the orthogonality that nearly dependent columns cost.
    basis, upper = np.linalg.qr(columns @ rotation)
    return basis, np.linalg.solve(upper.T, rotation.T).T


def _fitted(outline: Terms, clock: Clock, exog: Array | None) -> Terms:
    """``outline``, of whose regressors only the length counts, with those of the clock's rows."""
    basis, rotation = _orthonormal(
        outline.columns(clock.times - clock.times[0], clock.phases, exog)
    )
    return replace(outline, regressors=basis, rotation=rotation)


@lru_cache(maxsize=4)
def _polynomial(det_order: int, nobs: int) -> Terms:
    if det_order == 0:
        root = np.full((1, 1), nobs**-0.5)
        return Terms(0, 0, 0, root.repeat(nobs, axis=0), root)
    outline = Terms(det_order, 0, 0, np.empty((nobs, 0)), np.empty((0, 0)))
    return _fitted(outline, Clock.of_rows(np.arange(nobs)), None)


def make_terms(
    det_order: int,
    nobs: int,
    seasons: int,
    clock: Clock | None,
    exog: Array | None,
    events: Sequence[Event] = (),
) -> Terms:
    """The terms of a sample; without a ``clock``, its rows are one period apart."""
    if events:
        clock = clock or Clock.of_rows(np.arange(nobs))
        plain, times = (
            make_terms(det_order, nobs, seasons, clock, exog),
            clock.times - clock.times[0],
        )
        impulses = tuple(times[is_outlier(events, times)].tolist())
        ordered = tuple(sorted(events, key=lambda event: event.first))
        broken = tuple(broken_steps(ordered, times).tolist())
        outline = replace(plain, events=ordered, impulses=impulses, broken=broken)
        return _fitted(outline, clock, plain.exog)
    if clock is None and not seasons and exog is None:
        return _polynomial(det_order, nobs)
    clock = clock or Clock.of_rows(np.arange(nobs))
    times, phases = clock.times - clock.times[0], clock.phases
    span = int(times[-1]) if det_order > 0 and times[-1] != nobs - 1 else None
    if not seasons and exog is None and span is None:
        return _polynomial(det_order, nobs)
    absent = tuple(np.setdiff1d(np.arange(seasons), phases % max(seasons, 1)).tolist())
    outline = Terms(det_order, seasons, 0, np.empty((nobs, 0)), np.empty((0, 0)), span, absent)
    terms = _fitted(outline, clock, None)
    if exog is not None:
        full = _fitted(outline, clock, exog)
        if n_exog := full.regressors.shape[1] - terms.regressors.shape[1]:
            return replace(full, n_exog=n_exog, exog=np.array(exog, dtype=float))
    return terms
