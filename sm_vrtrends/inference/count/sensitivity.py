"""The count again, under other reasonable choices.

To add a refit, write a function from the fit to a sample and settings, and list it in `_changes`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._options import option
from ..._parallel import run_batches
from ..._pickles import stored
from ..._typing import Array, Indices, Method
from ...core import blocks
from ...data.detrending.terms import make_terms
from ...data.geometry.space import Space
from ...data.intake.grid import trapezoid_weights
from ...data.intake.panel import Panel
from ...data.sample import Sample, make_sample
from ...data.settings import DataSettings
from ...exceptions import collected
from ..common.analysis import Analysis
from ..common.settings import FitSettings, TestSettings
from . import methods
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


def _unscaled(space: Space) -> Space:
    """The space before it was standardized, but for the lengths and angles of its basis."""
    if space.scale is None or space.basis is None:
        return replace(space, scale=None)
    return replace(space, scale=None, basis=np.linalg.qr(space.basis * space.scale[:, None])[0])


def _rebuilt(
    count: Count,
    rows: Indices | None = None,
    det_order: int | None = None,
    points: tuple[Indices, Space] | None = None,
) -> Model:
    """The fit's model with these changes; its terms and its scales are made anew."""
    old = count.analysis.sample
    rows = np.arange(old.nobs) if rows is None else rows
    order, seasons = old.terms.det_order if det_order is None else det_order, old.terms.seasons
    panel, space = Panel(old.values, old.labels, clock=old.clock).take_rows(rows), old.space
    if points is not None:
        panel = panel.take_columns(points[0])
    exog, notes = None, []
    if old.terms.n_exog:  # only the span of the terms matters, and the sample keeps no more
        others = make_terms(order, len(rows), seasons, panel.clock, None).regressors
        exog = old.terms.regressors[rows]
        exog = _span(exog - others @ (others.T @ exog))
        if exog.shape[1] < old.terms.n_exog:
            notes.append("Some of exog adds nothing to the other terms there, and is left out.")
    sample = make_sample(panel, exog, DataSettings(order, seasons))
    space = _unscaled(space) if points is None else points[1]
    if old.space.scale is not None:
        space = space.standardized(sample.step_sizes())
    return Model(replace(sample, space=space), count.settings, tuple(notes))


def _higher_order(count: Count) -> Model:
    if (order := count.analysis.sample.terms.det_order) == 2:
        raise ValueError("The quadratic trend is the highest that the tests allow.")
    return _rebuilt(count, det_order=order + 1)


def _every_second_point(count: Count) -> Model:
    """The same weights and basis functions, with the quadrature of the coarser grid."""
    space = _unscaled(count.analysis.sample.space)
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
    sample, settings = count.analysis.sample, count.settings
    sample.check_unchanged()
    if settings.test.n_boot:  # a seed that was drawn for the fit serves again
        settings = replace(settings, test=replace(settings.test, rng=count.spec.seed))
    if n_jobs is None:  # passes over large data use every core already
        n_jobs = -1 if blocks.is_small(sample.values) else 1
    changes, run = list(_changes(count)), partial(_refit, replace(count, settings=settings))
    fits = run_batches(run, changes, len(changes), n_jobs, progress, "Refits", _WORTH_PROCESSES)
    return Sensitivity(count, (_row("as fitted", count), *fits))
