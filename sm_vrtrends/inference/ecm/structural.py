"""Structural shocks of an error-correction model: their identification, estimate and test."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._checks import listing, plural
from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array, Indices, Mask
from ...core.ecm import long_run as formulas
from ...core.ecm.shocks import TIE, ZERO, Spaces, effects, minima, rank
from ...core.regressions.reduced_rank import Vecm
from ...data.intake.labels import Labels, plain
from ...data.intake.matching import locate
from ...distributions.bootstraps.wild import weighted_covariance
from . import long_run
from .lr_tests import LrTest, bootstrap_pvalue
from .record import Ecm

#: Random starts for the sample, and for each bootstrap sample, which also starts at the estimate.
_STARTS, _DRAW_STARTS = 60, 3
_DISTINCT = 1e-3  # in units of the shocks, solutions that differ by less are one


def _table(pattern: Any, labels: Labels, name: str) -> tuple[Mask, pd.Index | None]:
    """A pattern's zeros with the rows in the data's order, and any labels of its columns."""
    series, shocks, spelt = labels.columns, None, option(name)
    if hasattr(pattern, "to_pandas") and getattr(pattern, "ndim", 0) == 2:
        pattern = (pattern.T if pattern.dims[0] == "shock" else pattern).to_pandas()
    try:
        labelled = isinstance(pattern, pd.DataFrame)
        values = pattern.to_numpy(float, na_value=np.nan) if labelled else np.array(pattern, float)
    except (TypeError, ValueError):
        raise ValueError(
            f"{spelt} must be a table of series by shock, with 0 for a zero and NaN for a free "
            f"entry; got a {type(pattern).__name__} that is no table of numbers."
        ) from None
    if values.shape != (len(series),) * 2:
        raise ValueError(
            f"{spelt} needs a row for each of the {len(series)} series and a column for each of "
            f"as many shocks; got the shape {values.shape}. NaN leaves an entry free."
        )
    if labelled:
        unlabelled = pd.RangeIndex(len(series))
        if not pattern.index.equals(unlabelled) or unlabelled.isin(series.to_flat_index()).all():
            values = values[np.argsort(locate(list(pattern.index), series, spelt))]
        shocks = pattern.columns.to_flat_index()
        if not shocks.is_unique:
            raise ValueError(
                f"{spelt} has the shock {plain(shocks[shocks.duplicated()][0])!r} twice."
            )
    for row, shock in np.argwhere((values != 0) & ~np.isnan(values))[:1]:
        raise ValueError(
            f"{spelt} has {values[row, shock]:g} for {labels.column_name(row)} in column "
            f"{shock + 1}. Only zeros can be imposed: write 0 for a zero and NaN for a free entry."
        )
    return values == 0, shocks


def read_patterns(impact: Any, lasting: Any, labels: Labels) -> tuple[Mask, tuple[Hashable, ...]]:
    """The zeros of ``B`` above those of ``C B``, and the shocks' names: numbers without labels."""
    neqs = len(labels.columns)
    (above, first), (below, second) = (
        (np.zeros((neqs, neqs), bool), None) if pattern is None else _table(pattern, labels, name)
        for pattern, name in ((impact, "impact"), (lasting, "long_run"))
    )
    named = [x for x in (first, second) if x is not None and not x.equals(pd.RangeIndex(neqs))]
    if first is not None and second is not None:
        if (order := second.get_indexer(first)).min() >= 0:
            below, named = below[:, order], [x for x in named if x is first]
        elif len(named) == 2:
            raise ValueError(
                f"{option('impact')} has the shock {plain(first[order.argmin()])!r}, and "
                f"{option('long_run')} has not. Give both the same columns."
            )
    shocks = map(plain, named[0]) if named else range(1, neqs + 1)
    return np.vstack([above, below]), tuple(shocks)


def _independent(rows: Array, order: Iterable[int]) -> list[int]:
    """In this order, the rows that add to the rank of those before."""
    chosen: list[int] = []
    for row in order:
        if rank(rows[[*chosen, row]]) > len(chosen):
            chosen.append(row)
    return chosen


def _default(rows: Array, trends: int) -> tuple[Mask, list[int]]:
    """King, Plosser, Stock and Watson's zeros, and the row that orders and signs each shock.

    A series that cannot tell a shock from the others, such as a stationary one, is passed over.
    """
    neqs = rows.shape[1]
    transitory = rows[:neqs] @ np.linalg.svd(rows[neqs:])[2][trends:].T
    last = _independent(transitory, reversed(range(neqs)))[::-1]
    leading = _independent(rows, range(neqs, 2 * neqs)) + last
    zeros = np.zeros(rows.shape, bool)
    zeros[neqs:, trends:] = True
    for shock, row in enumerate(leading):
        zeros[row, shock + 1 :] = True
    return zeros, leading


def _named(names: Sequence[Hashable], which: Mask) -> str:
    chosen = [repr(name) for name, wanted in zip(names, which, strict=True) if wanted]
    return f"{'shock' if len(chosen) == 1 else 'shocks'} {listing(chosen, 8)}"


def _check_regular(
    ecm: Ecm, rows: Array, generic: Array, transitory: Mask, names: Sequence[Hashable]
) -> None:
    """That some ``B`` with these zeros has an inverse."""
    neqs = len(names)
    if rank(generic) == neqs:
        return
    idle, unmoved = abs(generic).max(axis=0) < ZERO, abs(rows[:neqs] @ generic).max(axis=1) < ZERO
    if transitory.sum() > ecm.rank:
        cause = (
            f"they leave {_named(names, transitory)} no long-run effect, but rank {ecm.rank} "
            f"allows {plural(ecm.rank, 'transitory shock')} at most"
        )
    elif idle.any():
        cause = f"they leave {_named(names, idle)} no effect on any series"
    elif unmoved.any():
        series = ecm.model.sample.labels.column_names(np.flatnonzero(unmoved))
        cause = f"no shock could move {series} on impact"
    else:
        tied = abs(np.linalg.svd(generic)[2][rank(generic) :]).max(axis=0) > _DISTINCT**2
        cause = f"they make the effects of {_named(names, tied)} linearly dependent"
    raise ValueError(
        f"The zeros do not allow {neqs} distinct shocks: {cause}. Free an entry. With "
        f"{plural(neqs - ecm.rank, 'trend')}, as many independent long-run zeros make a shock "
        "transitory, and a series that is not stationary needs a shock with a lasting effect."
    )


def _check_identified(
    turns: Array, counts: Indices, given: int, transitory: Mask, names: Sequence[Hashable]
) -> None:
    """That no rotation of the shocks keeps the zeros."""
    if not len(turns):
        return
    mixed, neqs = abs(turns).max(axis=(0, 1)) > _DISTINCT**2, len(names)
    where = "in their columns"
    if transitory[mixed].all():
        where = f"in their columns of {option('impact')}, as they are transitory"
    raise ValueError(
        f"The zeros do not identify the shocks: {_named(names, mixed)} can be mixed without "
        f"changing the fit. Add at least {plural(len(turns), 'more zero')} {where}. By shock, the "
        f"independent zeros number {', '.join(map(str, counts))}: {counts.sum()} of the {given} "
        f"given. {neqs} shocks need "
        f"{neqs * (neqs - 1) // 2}, such as {', '.join(map(str, range(neqs)[::-1]))} in any order."
    )


def _leading(sizes: Array, own: Sequence[int]) -> list[int]:
    """For each shock, the row that is made positive: of its own series, unless that is zero."""
    neqs = len(own)
    return [
        next(row for row in (i, neqs + i, int(size[:neqs].argmax())) if size[row] > ZERO)
        for i, size in zip(own, abs(sizes).T, strict=True)
    ]


def _search_notes(solutions: Array, misfits: Array, df: int, nobs: int) -> list[str]:
    """What a search from several starts says against its best result."""
    notes, best = [], solutions[misfits < misfits.min() + TIE]
    gaps = np.minimum(abs(best - best[0]).max(axis=1), abs(best + best[0]).max(axis=1))
    if gaps.max() > _DISTINCT:
        notes.append(
            doubt(
                "The zeros identify the shocks only locally: other shocks with the same zeros fit "
                "just as well, and the estimates are one choice. For a unique answer, give one "
                "shock no zero, another one, the next two, and so on."
            )
        )
    if len(best) < _DRAW_STARTS <= len(misfits):
        notes.append(
            doubt(
                f"Only {len(best)} of {len(misfits)} starts reached the best fit, so a better one "
                "may exist. Try a pattern in which the shocks' zeros are nested."
            )
        )
    if not df and misfits.min() > TIE:
        notes.append(
            doubt(
                "The zeros have no degrees of freedom, yet no shocks that have them reproduce the "
                f"residuals' covariance (a likelihood ratio of {nobs * misfits.min():.4g}). Move "
                "a zero to another shock."
            )
        )
    return notes


@stored
@dataclass(frozen=True, eq=False)
class Structural:
    """``u = B e``, with uncorrelated shocks ``e`` of variance 1."""

    ecm: Ecm
    names: tuple[Hashable, ...]
    zeros: Mask  # those of B above those of C B
    counts: Indices  # for each shock, how many of them are independent
    leading: tuple[int, ...]  # for each shock, the row of `zeros` whose effect is positive
    default: bool
    impact: Array
    long_run: Array
    statistic: float
    notes: tuple[str, ...] = ()

    @property
    def df(self) -> int:
        """The number of over-identifying restrictions."""
        return int(self.counts.sum() - len(self.counts) * (len(self.counts) - 1) // 2)

    def refit(self, fits: Vecm, omega: Array) -> tuple[Array, Array]:
        """``B`` and its misfit for a batch of fits; NaN and inf where there is none.

        The zeros keep the shocks' order. Each gets the sign that makes it correlate positively
        with the sample's, since an entry near zero would flip the whole column at random.
        """
        neqs = len(self.names)
        parts = zip(fits.alpha, fits.beta[:, :neqs], fits.gamma, omega, strict=True)
        lasting = np.array([formulas.impact(*fit) for fit in parts])
        failed = np.isnan(lasting).any(axis=(1, 2)) & self.zeros[neqs:].any()
        spaces = Spaces.of(effects(omega, np.nan_to_num(lasting)), self.zeros, self.counts)
        factor = np.linalg.cholesky(omega)
        near = np.linalg.solve(factor, np.broadcast_to(self.impact, factor.shape))
        found, misfits = minima(spaces, _DRAW_STARTS, near)
        agreement = (found * near[:, None]).sum(axis=2)
        tied = misfits <= misfits.min(axis=1, keepdims=True) + TIE
        best = np.arange(len(found)), np.where(tied, abs(agreement).sum(axis=2), -1).argmax(axis=1)
        impact = factor @ found[best] * np.copysign(1, agreement[best])[:, None]
        impact[:, self.impact == 0] = 0
        misfit = np.where(failed, np.inf, misfits[best])
        return np.where(np.isinf(misfit)[:, None, None], np.nan, impact), misfit

    def __call__(self, fits: Vecm, omega: Array) -> Array:
        """The rule by which the responses' bootstrap finds ``B``."""
        return self.refit(fits, omega)[0]


def fit_structural(ecm: Ecm, impact: Any, lasting: Any) -> Structural:
    """Maximum likelihood given the reduced form, under the user's patterns or the default."""
    labels, neqs, nobs = ecm.model.sample.labels, len(ecm.omega), ecm.null_model.regression.nobs
    zeros, names = read_patterns(impact, lasting, labels)
    default, total = impact is None and lasting is None, long_run.impact(ecm)
    rows, trends = effects(ecm.omega, total), neqs - ecm.rank
    if default:
        zeros, leading = _default(rows, trends)
        names = tuple(f"permanent {j + 1}" for j in range(trends))
        names += tuple(f"transitory {j + 1}" for j in range(ecm.rank))
    counts = np.array([rank(rows[column]) for column in zeros.T])
    spaces = Spaces.of(rows[None], zeros, counts)
    # Almost every matrix with the zeros has the same ranks, so one at random stands for all.
    noise = np.random.default_rng(0).standard_normal((neqs, neqs)) / (4 * neqs**0.5)
    generic = spaces.project(spaces.in_turn() + noise)[0]
    transitory = abs(rows[neqs:] @ generic).max(axis=0) < ZERO
    _check_regular(ecm, rows, generic, transitory, names)
    if not default:
        _check_identified(spaces.rotations(generic), counts, int(zeros.sum()), transitory, names)

    found, misfits = (part[0] for part in minima(spaces, _STARTS))
    if np.isinf(misfits.min()):
        raise ValueError(
            f"The search for shocks with these zeros did not converge from any of {len(misfits)} "
            "starts. The data may be far from the zeros: free some."
        )
    best = found[np.argmax(misfits < misfits.min() + TIE)]
    sizes = rows @ best
    if not default:
        series = [plain(label) for label in labels.columns]
        leading = _leading(
            sizes, [*map(series.index, names)] if {*names} == {*series} else range(neqs)
        )
    matrix = np.linalg.cholesky(ecm.omega) @ best * np.copysign(1, sizes[leading, range(neqs)])
    both = np.where(zeros | (abs(sizes) < 1e-13), 0.0, np.vstack([matrix, total @ matrix]))
    df = int(counts.sum()) - neqs * (neqs - 1) // 2
    return Structural(
        ecm=ecm,
        names=names,
        zeros=zeros,
        counts=counts,
        leading=tuple(leading),
        default=default,
        impact=both[:neqs],
        long_run=both[neqs:],
        statistic=max(nobs * float(misfits.min()), 0.0),
        notes=tuple(_search_notes(found, misfits, df, nobs)),
    )


def null_statistics(found: Structural, n_boot: int) -> Array:
    """The statistics of wild samples of a model that has the zeros; inf where a fit fails.

    The residuals are moved as little as can be to have the covariance ``B B'``.
    """
    ecm, null = found.ecm, found.ecm.null_model
    factor, rng = np.linalg.cholesky(ecm.omega), np.random.default_rng(ecm.seed)
    axes, sizes, _ = np.linalg.svd(np.linalg.solve(factor, found.impact))
    white = np.linalg.solve(factor, null.fit.residuals.T)
    source = null.fit._replace(residuals=(factor @ (axes * sizes) @ axes.T @ white).T)
    draws, done = np.full(n_boot, np.inf), 0
    with progress_bar("Bootstrap", total=n_boot) as bar:
        for regression, solution in null.draws(n_boot, rng, source):
            fits = regression.fit_at(solution.alpha, solution.beta)
            misfit = found.refit(fits, weighted_covariance(fits.residuals, ecm.model.used, rng))[1]
            draws[done : done + len(misfit)] = np.where(solution.converged, misfit, np.inf)
            done += len(misfit)
            bar.update(len(misfit))
    return null.regression.nobs * draws


def overidentification(found: Structural) -> LrTest | None:
    """The test of the surplus zeros, against the model with a free covariance."""
    if not found.df:
        return None
    n_boot, statistic = found.ecm.n_boot, found.statistic
    pvalue = asymptotic = float(chdtrc(found.df, statistic))
    if n_boot:
        pvalue, notes = bootstrap_pvalue(
            found.ecm.null_model, null_statistics(found, n_boot), statistic
        )
    else:
        notes = [
            doubt(
                "The chi-square p-value takes the long-run impact matrix as known and the shocks "
                "as Gaussian, and can reject half of true nulls at the 5% level. Pass "
                f"{option('n_boot', 499)} for a bootstrap."
            )
        ]
    return LrTest(statistic, found.df, pvalue, asymptotic, tuple(notes))
