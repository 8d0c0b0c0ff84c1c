"""The error-correction model at one rank, fitted under restrictions, in the user's units."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._checks import listing
from ..._notes import detail, doubt
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices
from ...core.ecm.covariance import standard_errors
from ...core.ecm.restrictions import Linear
from ...core.ecm.short_run import short_run
from ...core.regressions.reduced_rank import Vecm
from ...core.variance import gram
from ..johansen.error_correction import ErrorCorrection
from .normalisation import Entries, extended, normalise
from .null_model import NullModel


@stored
@dataclass(frozen=True, eq=False)
class Ecm:
    """Estimates for p series at rank r; beta has q rows, the restricted terms last."""

    model: ErrorCorrection
    rank: int
    beta_rule: Linear | None
    alpha_rule: Linear | None
    normalize: Indices | None  # as the user asked
    alpha: Array
    beta: Array
    stderr_alpha: Array  # 0 for fixed entries
    stderr_beta: Array
    gamma: Array
    omega: Array
    residuals: Array  # 0 where the model's `used` is False
    llf: float
    df: int
    statistic: float
    identified: bool  # whether the rules alone tell the vectors apart, up to their scales
    converged: bool
    closed_form: bool
    n_boot: int | None
    seed: int
    notes: tuple[str, ...] = ()

    @cached_property
    def null_model(self) -> NullModel:
        """The model that the bootstrap draws from."""
        return NullModel(self.model, self.rank, self.beta_rule, self.alpha_rule)

    @cached_property
    def short_run(self) -> tuple[Array, Array]:
        """Coefficients and their standard errors: series by lagged difference, then free term."""
        model, equations = self.model, self.model.equations
        change, *earlier = equations.changes(model.levels)
        levels = equations.level(model.levels) + model.origin
        inside = np.hstack([levels, model.restricted[equations.rows]])
        outside = np.hstack([*earlier, model.free[equations.rows]])
        rules = self.alpha_rule, self.beta_rule
        return short_run(change, inside, outside, self.alpha, self.beta, self.omega, rules)

    @cached_property
    def roots(self) -> Array:
        """The eigenvalues of the levels' companion matrix, largest modulus first."""
        no_dates = self.residuals[:0]
        top = Vecm(self.alpha, self.beta, self.gamma, no_dates, no_dates).autoregression
        neqs, size = top.shape
        roots = np.linalg.eigvals(np.vstack([top, np.eye(size - neqs, size)])).astype(complex)
        return roots[np.argsort(-abs(roots), kind="stable")]

    def refits(self) -> Iterator[Vecm]:
        """Batches of bootstrap samples' fits under the same rules, which are not normalised.

        Samples that are degenerate or do not converge are left out, so fewer than ``n_boot``
        may come.
        """
        null = self.null_model
        for regression, solution in null.draws(self.n_boot or 0, self.seed):
            fit = regression.fit_at(solution.alpha, solution.beta)
            fit = fit._replace(beta=null.to_user @ fit.beta)
            if (kept := solution.converged).any():
                yield Vecm(*(part[kept] for part in fit))


def _exact(values: Array, rule: Linear | None, added: Entries) -> Array:
    """The matrix without rounding errors in entries that are added, or that an equation fixes."""
    flat = values.T.flatten()
    if rule is not None and rule.matrix.size:
        used = rule.matrix != 0
        rows = np.flatnonzero(used.sum(axis=1) == 1)
        at = used.argmax(axis=1)[rows]
        flat[at] = rule.constants[rows] / rule.matrix[rows, at] + 0.0  # never -0
    for (row, vector), value in added.items():
        flat[vector * len(values) + row] = value
    return flat.reshape(values.T.shape).T


def _held(rule: Linear | None, added: Entries, shape: tuple[int, ...]) -> Linear:
    """What cannot move in beta. Whole rows are stated for one vector, which is far smaller."""
    rows = list(dict.fromkeys(row for row, _ in added))
    if rule is None and len(added) == len(rows) * shape[1]:
        return Linear(np.eye(shape[0])[rows], np.zeros(len(rows)))
    return extended(rule, added, shape)


def _row_names(model: ErrorCorrection) -> list[str]:
    series = map(model.sample.labels.column_name, range(model.sample.dimension))
    return [*series, *model.restricted_names]


def _check_named(model: ErrorCorrection, beta: Array, named: Indices) -> None:
    for vector, row in enumerate(named):
        if not np.isclose(beta[row, vector], 1, rtol=1e-8, atol=0):
            raise ValueError(
                f"Cannot normalize relation {vector + 1} on {_row_names(model)[row]}: the "
                "restrictions leave no way to make that coefficient 1. Name another series, "
                f"or leave {option('normalize')} out."
            )


def _normalisation_note(null: NullModel, added: Entries, identified: bool) -> str:
    """What was fixed in beta beyond the user's rules."""
    names = _row_names(null.model)
    if null.beta_rule is None and null.alpha_rule is None:
        rows = listing([names[row] for (row, _), value in added.items() if value])
        others = ", and 0 in the others" * (null.rank > 1)
        return detail(f"Beta is normalised on {rows}: 1 in its own relation{others}.")
    parts = []
    for vector in sorted({vector for _, vector in added}):
        own = [f"{value:g} for {names[i]}" for (i, j), value in added.items() if j == vector]
        parts.append(f"{listing(own)} in relation {vector + 1}")
    if identified:
        return detail(f"Beta is normalised with {'; '.join(parts)}.")
    choice = f"The estimates have {'; '.join(parts)}. " * bool(parts)
    return (
        "The restrictions do not identify beta: other combinations of the relations fit as "
        f"well. {choice}The test does not depend on the choice."
    )


def fit_ecm(
    model: ErrorCorrection,
    rank: int,
    *,
    beta: Linear | None,
    alpha: Linear | None,
    normalize: Indices | None,
    n_boot: int | None,
    seed: int,
) -> Ecm:
    """Maximum likelihood under rules in the user's units. Nothing is drawn yet."""
    null = NullModel(model, rank, beta, alpha)
    fit, solution, nobs = null.fit, null.solution, null.regression.nobs
    spreads = np.linalg.norm(null.regression.moment_factor[: len(fit.beta)], axis=1)
    chosen = normalise(fit.alpha, null.to_user @ fit.beta, alpha, beta, spreads, normalize)
    if normalize is not None:
        _check_named(model, chosen.beta, normalize)
    held = null.inward(_held(beta, chosen.added, fit.beta.shape))
    inner = np.linalg.solve(null.to_user, chosen.beta)
    errors = standard_errors(null.regression, chosen.alpha, inner, held, alpha, rows=null.to_user)
    identified = chosen.distinct and not np.isnan(errors[1]).any()
    notes = []
    if chosen.added or not identified:
        notes.append(_normalisation_note(null, chosen.added, identified))
    if not solution.converged:
        notes.append(
            doubt(
                "The fit did not converge, so the statistic may be too high and the estimates "
                "wrong. A coefficient fixed at 1 may be near 0 in the data: fix another."
            )
        )
    if null.binds_without_df:
        notes.append(
            doubt(
                "The restrictions have no degrees of freedom, yet they worsen the fit, by a "
                f"likelihood ratio of {float(solution.statistic):.4g}. They may bound the model as "
                "an inequality does, and then the standard errors do not hold. Drop one."
            )
        )
    omega = gram(fit.residuals) / nobs
    return Ecm(
        model=model,
        rank=rank,
        beta_rule=beta,
        alpha_rule=alpha,
        normalize=normalize,
        alpha=_exact(chosen.alpha, alpha, {}),
        beta=_exact(chosen.beta, beta, chosen.added),
        stderr_alpha=errors[0],
        stderr_beta=errors[1],
        gamma=fit.gamma,
        omega=omega,
        residuals=fit.residuals,
        llf=float(-nobs / 2 * (len(omega) * (1 + np.log(2 * np.pi)) + np.linalg.slogdet(omega)[1])),
        df=null.solver.df,
        statistic=float(solution.statistic),
        identified=identified,
        converged=bool(solution.converged),
        closed_form=null.solver.closed_form,
        n_boot=n_boot,
        seed=seed,
        notes=tuple(notes),
    )
