"""What a fitted error-correction model says of the long run: impacts, parts and shares."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import plural
from ..._notes import detail, doubt
from ..._options import option
from ..._typing import Array, Indices
from ...core.ecm import long_run as formulas
from ...core.variance import gram
from ..johansen.additive import lasting, struck_rows
from ..johansen.null_laws import IMPULSE_DATES
from .record import Ecm

#: The exact bounds of the information shares take 2^p steps for p series.
MOST_SERIES = 16
#: Series count as one price while the trend moves each by at least this part of the most.
ONE_PRICE = 0.9
_SUBSETS_AT_ONCE = 2**20


class Undefined(ValueError):
    """The model does not have what was asked for; the message says why."""


def _series_rows(ecm: Ecm) -> Array:
    return ecm.beta[: len(ecm.alpha)]


def impact(ecm: Ecm) -> Array:
    """``C``: the lasting effect on each row's series of a unit shock to each column's."""
    matrix = formulas.impact(ecm.alpha, _series_rows(ecm), ecm.gamma, ecm.omega)
    if np.isnan(matrix).any():
        raise Undefined(
            "There is no long-run impact matrix: alpha_perp' Gamma beta_perp is singular, so the "
            "fitted model has more unit roots than trends. Relax the restrictions or lower the "
            "rank; if the series are I(2), difference them."
        )
    return matrix


def projection(ecm: Ecm) -> Array:
    """Gonzalo and Granger's ``P``."""
    matrix = formulas.impact(ecm.alpha, _series_rows(ecm), ecm.gamma[:, :0], ecm.omega)
    if np.isnan(matrix).any():
        raise Undefined(
            "There are no permanent and transitory parts: beta' alpha is singular, as when none "
            "of the series in a relation adjusts. Relax the restrictions or lower the rank."
        )
    return matrix


def _lasting_exog(ecm: Ecm) -> Array:
    """The columns of ``exog`` that are no impulses."""
    model = ecm.model
    exog = model.free[:, :0] if model.exog is None else model.exog
    return exog[:, np.count_nonzero(exog, axis=0) > IMPULSE_DATES]


def _deviations(ecm: Ecm, levels: Array) -> Array:
    """The relations on every date, less their deterministic part.

    The restricted terms have their coefficients in beta. What the free terms leave in the
    relations is fitted by least squares.
    """
    model = ecm.model
    terms, clock = model.sample.terms, model.sample.clock
    relations = np.hstack([levels, np.roll(model.restricted, -1, axis=0)]) @ ecm.beta
    powers, exog = clock.powers(int(model.case == "colo")), _lasting_exog(ecm)
    if model.additive.free.size:
        names, columns = lasting(model.sample)
        absorbed = columns[:, np.isin(names, model.additive.absorbed)]
        changes = np.diff(columns, axis=0, prepend=columns[:1])
        moving = changes[model.equations.rows].any(axis=0)
        exog = np.hstack([exog, absorbed, changes[:, moving]])
    design = np.hstack([powers, terms.dummies(terms.season_of(clock.phases)), exog])
    design = design / np.linalg.norm(design, axis=0)
    # Centred dummies and impulses give the relations no mean, so the constant then stays in.
    lagged = model.terms.lagged
    first = 0 if "co" in model.case or exog.size or (lagged and lagged.spans_constant) else 1
    rows = np.delete(np.arange(len(design)), struck_rows(model.sample))
    coefficients = np.linalg.lstsq(design[rows], relations[rows], rcond=1e-10)[0]
    return np.asarray(relations - design[:, first:] @ coefficients[first:])


def _bridged(ecm: Ecm, permanent: Array, rows: Indices) -> Array:
    """The permanent part in ``rows``: a line between their neighbours, plus its terms."""
    sample, known = ecm.model.sample, np.delete(np.arange(len(permanent)), rows)
    terms = np.hstack([ecm.model.terms.in_levels(1)[:-1], lasting(sample)[1]])
    terms = terms[:, terms[known].any(axis=0)]
    terms = terms / np.linalg.norm(terms, axis=0)
    fit = terms @ np.linalg.lstsq(terms[known], permanent[known], rcond=1e-10)[0]
    rest = (permanent - fit)[known].T
    lines = [np.interp(sample.times[rows], sample.times[known], x) for x in rest]
    return np.asarray(fit[rows] + np.column_stack(lines))


def parts(ecm: Ecm) -> tuple[Array, Array]:
    """The permanent and the transitory part, which add up to the data."""
    projection(ecm)
    levels = ecm.model.levels + ecm.model.origin
    loadings = np.linalg.solve(ecm.alpha.T @ _series_rows(ecm), ecm.alpha.T)
    transitory = _deviations(ecm, levels) @ loadings
    # The relations would spread one series' outlier over both parts of all the others.
    if len(rows := struck_rows(ecm.model.sample)):
        transitory[rows] = levels[rows] - _bridged(ecm, levels - transitory, rows)
    return levels - transitory, transitory


def parts_notes(ecm: Ecm) -> list[str]:
    """How outliers and ``exog`` were divided between the parts."""
    notes = []
    if len(struck_rows(ecm.model.sample)):
        notes.append(
            "Across outliers the permanent part is interpolated, or after the last other row "
            "carried on, so that each outlier is in the transitory part of its own series."
        )
    if ecm.model.exog is not None:
        notes.append(
            f"A column of exog that is zero on all but {IMPULSE_DATES} dates or fewer counts as a "
            "shock. The relations' fit on any other goes to the permanent part."
        )
    return [detail(note) for note in notes]


class Shares(NamedTuple):
    """Rows: the component shares, and the least and the most information share; a column each."""

    estimates: Array
    draws: Array  # draw x 3 x p, of the bootstrap samples that could be refitted

    def conf_int(self, signif: float) -> Array:
        """Percentile intervals, 2 x 3 x p; NaN without draws.

        Information shares are squares, whose percentiles never reach 0 or 1. A series without
        weight in the trend has a least share of 0, and one with all the weight a most share of 1.
        So those intervals go to the edge where the component shares' intervals allow it.
        """
        if not len(self.draws):
            return np.full((2, *self.estimates.shape), np.nan)
        ends, others = self._percentiles(signif), self.estimates.shape[1] - 1
        ends[0, 1, self._may_be_zero(signif)] = 0.0
        jointly = self._may_be_zero(signif / max(others, 1))  # by Bonferroni's bound
        ends[1, 2, jointly.sum() - jointly == others] = 1.0
        return ends

    def _percentiles(self, signif: float) -> Array:
        return np.quantile(self.draws, [signif / 2, 1 - signif / 2], axis=0, method="weibull")

    def _may_be_zero(self, signif: float) -> NDArray[np.bool_]:
        lower, upper = self._percentiles(signif)[:, 0]
        return np.asarray((lower <= 0) & (upper >= 0))


def _check_one_trend(ecm: Ecm) -> None:
    neqs = len(ecm.alpha)
    if neqs - ecm.rank != 1:
        raise Undefined(
            f"Price discovery needs exactly one common trend, and rank {ecm.rank} of {neqs} "
            f"series leaves {neqs - ecm.rank}. For prices of one asset, "
            f"use {option('rank', int(neqs) - 1)}."
        )
    if neqs > MOST_SERIES:
        raise Undefined(
            f"The bounds of the information shares are found for at most {MOST_SERIES} series, "
            f"and there are {neqs}. Use fewer series."
        )


def shares(ecm: Ecm) -> Shares:
    """The shares of a single trend, in the data and in the model's bootstrap samples."""
    _check_one_trend(ecm)
    impact(ecm)  # without it, there is no I(1) trend to share out
    estimates = formulas.shares(ecm.alpha[None], ecm.omega[None])[0]
    if np.isnan(estimates).any():
        raise Undefined(
            "There are no component shares: the trend's weights sum to zero, as they do where "
            "all series adjust alike. Relax the restrictions on alpha."
        )
    found, step = [np.empty((0, *estimates.shape))], _SUBSETS_AT_ONCE >> len(ecm.alpha)
    for fit in ecm.refits() if ecm.n_boot else ():
        omega = gram(fit.residuals)
        usable = np.flatnonzero(np.isfinite(fit.alpha.sum(axis=(1, 2)) + omega.sum(axis=(1, 2))))
        for start in range(0, len(usable), step):
            some = usable[start : start + step]
            found.append(formulas.shares(fit.alpha[some], omega[some]))
    draws = np.concatenate(found)
    return Shares(estimates, draws[np.isfinite(draws).all(axis=(1, 2))])


def not_one_price(ecm: Ecm) -> str | None:
    """Why the shares of a single trend are no measure of price discovery, if they are none."""
    loadings = formulas.trend_loadings(_series_rows(ecm), ecm.omega)
    if loadings.min() >= ONE_PRICE:
        return None
    most, least = (
        ecm.model.sample.labels.column_name(int(i)) for i in np.argsort(loadings)[[-1, 0]]
    )
    return doubt(
        f"The series are not one price: when the trend moves {most} by 1, it moves {least} by "
        f"{round(loadings.min(), 3) + 0:g}, less than {ONE_PRICE:g}. The shares then do not "
        "measure price discovery, and the component shares depend on the units. For prices of "
        "one asset, use one unit and fix beta at their differences."
    )


def shares_notes(ecm: Ecm, found: Shares) -> list[str]:
    """What qualifies the shares."""
    notes = [note] if (note := not_one_price(ecm)) else []
    if len(found.draws):
        notes.append(
            detail(
                "The shares' intervals are percentiles. That of the least information starts at 0 "
                "where the series' component share may be 0, and that of the most ends at 1 where "
                "all the others' may."
            )
        )
    if lost := (ecm.n_boot or 0) - len(found.draws):
        notes.append(
            doubt(
                f"The shares' intervals leave out {plural(lost, 'bootstrap sample')} of "
                f"{ecm.n_boot:,} in which they are not defined. Try fewer lags or restrictions."
            )
        )
    return notes
