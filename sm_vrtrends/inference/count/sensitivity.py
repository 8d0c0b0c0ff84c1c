"""The count again, under other reasonable choices.

To add a refit, write a function from the fit to a sample and settings, and list it in `_changes`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._options import option
from ..._parallel import run_batches
from ..._pickles import stored
from ..._typing import Array, Method
from ...core import blocks
from ...core.outliers import THRESHOLD
from ...data.detrending.events import Event
from ...data.detrending.outliers import describe, gross_events
from ...data.intake.grid import trapezoid_weights
from ...data.resample import resample
from ...data.sample import Sample, with_events
from ...exceptions import collected
from ..common.analysis import Analysis
from ..common.settings import FitSettings, TestSettings
from . import methods
from .events import before_break_search
from .record import Count

ESTIMATE, AT_LEAST, CANNOT_TELL, CANNOT_RUN = "estimate", "at least", "cannot tell", "cannot run"
_MAIN_METHODS: tuple[Method, ...] = ("up-down", "combined")
_WORTH_PROCESSES = 20.0  # seconds of work; each process spends about five on starting


class Model(NamedTuple):
    """What to fit, and what had to give way beside the choice itself."""

    sample: Sample
    settings: FitSettings
    notes: tuple[str, ...] = ()


@stored
class Refit(NamedTuple):
    """What is kept of one fit."""

    choice: str
    status: str
    number: int | None = None  # a number of trends only if the status is ESTIMATE
    nobs: int | None = None
    neqs: int | None = None
    notes: tuple[str, ...] = ()  # if it cannot run, the reason


@stored
@dataclass(frozen=True, eq=False)
class Sensitivity:
    """A fit, and the rows of its table; the first is its own."""

    count: Count
    fits: tuple[Refit, ...]


def _span(columns: Array) -> Array:
    """An orthonormal basis for what is left of columns that had length 1."""
    basis, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, lengths > 1e-8]


def _rebuilt(count: Count, **changes: Any) -> Model:
    """The fit's model with these changes; its terms, scales and searches are made anew."""
    sample = resample(count.analysis.sample, **changes)
    return Model(sample, count.settings, sample.notes)


def _without_events(count: Count) -> Model:
    return Model(replace(with_events(count.analysis.sample, ()), searches=()), count.settings)


def _with_found(events: tuple[Event, ...], count: Count) -> Model:
    sample = before_break_search(count.analysis).sample
    note = f"The search found {describe(sample, events)}."
    return Model(with_events(sample, (*sample.terms.events, *events)), count.settings, (note,))


def _higher_order(count: Count) -> Model:
    if (order := count.analysis.sample.terms.det_order) == 2:
        raise ValueError("The quadratic trend is the highest that the tests allow.")
    return _rebuilt(count, det_order=order + 1)


def _every_second_point(count: Count) -> Model:
    """The same weights and basis functions, with the quadrature of the coarser grid."""
    space = count.analysis.sample.space.unscaled()
    if space.grid is None or space.root is None:
        raise ValueError("The data are coefficients on a basis, so they have no points.")
    columns = np.sort(np.argsort(space.grid)[::2])
    grid = space.grid[columns]
    stretch = np.sqrt(trapezoid_weights(grid) / trapezoid_weights(space.grid)[columns])
    basis = None if space.basis is None else _span(space.basis[columns] * stretch[:, None])
    coarse = replace(space, root=space.root[columns] * stretch, basis=basis, grid=grid)
    sample, settings, notes = _rebuilt(count, points=(columns, coarse))
    if basis is not None and sample.dimension < count.analysis.sample.dimension:
        notes += (f"These points carry only {sample.dimension} of the basis functions.",)
    if (settings.max_trends or 0) > sample.dimension and settings.method != "ipc":
        settings = replace(settings, max_trends=sample.dimension)
    return Model(sample, settings, notes)


def _other_method(method: Method, count: Count) -> Model:
    """The other method, with those options that mean the same to it."""
    old = count.settings
    test = old.test.companion() if count.spec.inverse else old.test
    cap = None if old.method == "ipc" else old.max_trends
    if method == "combined":
        test = TestSettings(slack=test.slack, n_boot=test.n_boot, rng=test.rng)
        new = FitSettings(method, old.signif, max_trends=cap, test=test, loadings=old.loadings)
    else:
        test = test if test.n_boot else replace(test, rng=None)
        new = replace(old, method=method, max_trends=cap, test=test)
    lost = [name for name in old.test.given if name not in test.given and name != "rng"]
    lost += [n for n in ("functional", "buffer", "max_trends") if vars(old)[n] != vars(new)[n]]
    names = ", ".join(map(option, lost))
    notes = (f"The fit's choice of {names} does not carry over.",) if lost else ()
    return Model(count.analysis.sample, new, notes)


Change = tuple[str, Callable[[Count], Model]]


def _changes(count: Count) -> Iterator[Change]:
    """Each refit's name and its model. Another method takes another time, so it comes last."""
    sample = count.analysis.sample
    rows, tenth = np.arange(sample.nobs), sample.nobs // 10
    yield "first tenth left out", partial(_rebuilt, rows=rows[tenth:])
    yield "last tenth left out", partial(_rebuilt, rows=rows[: len(rows) - tenth])
    yield f"det_order={sample.terms.det_order + 1}", _higher_order
    # Plain series on a basis of the user's can have a grid too, but no quadrature.
    if sample.space.description.startswith(("curves", "basis")):
        yield "every second point", _every_second_point
    if sample.terms.events or "breaks" in sample.searches:
        yield "events ignored", _without_events
    analysis = before_break_search(count.analysis)
    if events := gross_events(analysis.sample, analysis.decomposition(), THRESHOLD):
        yield "events set aside", partial(_with_found, events)
    for method in _MAIN_METHODS:
        if method != count.settings.method:
            yield f"{method} method", partial(_other_method, method)


def _row(choice: str, count: Count, notes: tuple[str, ...] = ()) -> Refit:
    status = AT_LEAST if count.at_bound else ESTIMATE
    if count.cannot_tell or count.above_first_cap:
        status = CANNOT_TELL
    if count.too_short:
        notes += ("The sample is so short that white noise would often be taken for a trend.",)
    if count.at_noise:
        notes += ("The tests against noise capped the count.",)
    sample = count.analysis.sample
    return Refit(choice, status, count.n_trends, sample.nobs, sample.neqs, notes)


def _refit(count: Count, change: Change) -> list[Refit]:
    choice, make = change
    try:
        with collected() as log:
            model = make(count)
            same = model.sample is count.analysis.sample
            found = methods.fit(count.analysis if same else Analysis(model.sample), model.settings)
            return [_row(choice, found, (*model.notes, *(message for message, _ in log)))]
    except ValueError as error:
        return [Refit(choice, CANNOT_RUN, notes=(str(error),))]


def sensitivity(count: Count, n_jobs: int | None, progress: bool | None) -> Sensitivity:
    """Fit again with one choice changed at a time."""
    sample, settings = count.analysis.sample, count.seeded_settings
    sample.check_unchanged()
    if n_jobs is None:  # passes over large data use every core already
        n_jobs = -1 if blocks.is_small(sample.values) else 1
    changes, run = list(_changes(count)), partial(_refit, replace(count, settings=settings))
    fits = run_batches(run, changes, len(changes), n_jobs, progress, "Refits", _WORTH_PROCESSES)
    return Sensitivity(count, (_row("as fitted", count), *fits))
