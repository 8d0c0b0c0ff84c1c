"""Impulse responses of an error-correction model, with bias-corrected bootstrap bands."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...core.ecm import responses
from ...core.regressions.reduced_rank import Vecm, span
from ...distributions.bootstraps.wild import weighted_covariance
from .null_model import NullModel
from .record import Ecm

SHOCKS = {
    "cholesky": "Cholesky, in the series' order; one standard deviation",
    "generalized": "generalised; one standard deviation",
    "unit": "one unit in one equation's error",
}
_BIAS_DRAWS = 200  # their mean errs by a fourteenth of a standard error
_PORTIONS = np.linspace(1, 0.1, 10)  # of the bias, in the order in which they are tried


class ImpactRule(Protocol):
    """What defines the shocks. It must be ``@stored``."""

    def __call__(self, fits: Vecm, omega: Array) -> Array:
        """The impact matrices of a batch, draw by series by shock; NaN where there is none."""


@stored
@dataclass(frozen=True)
class ReducedForm:
    """One of ``SHOCKS``, which need only the errors' covariance."""

    kind: str

    def __call__(self, fits: Vecm | None, omega: Array) -> Array:
        """The impact matrices."""
        if self.kind == "cholesky":
            return np.linalg.cholesky(omega)
        if self.kind == "generalized":
            return np.asarray(omega / np.sqrt(omega.diagonal(0, -1, -2))[..., None, :])
        return np.broadcast_to(np.eye(omega.shape[-1]), omega.shape)


class Draws(NamedTuple):
    """The bootstrap's models."""

    autoregression: Array
    impact: Array
    portion: float  # of the sample's bias that could be removed


def _refits(null: NullModel, fit: Vecm, count: int, rng: np.random.Generator) -> Iterator[Vecm]:
    for regression, solution in null.draws(count, rng, fit):
        if (kept := solution.converged).any():
            yield Vecm(*(part[kept] for part in regression.fit_at(solution.alpha, solution.beta)))


def _coordinates(null: NullModel, beta: Array, basis: Array) -> Array:
    """The regression of ``beta``'s relations on those of ``basis``, in the sample."""
    size = beta.shape[-2]
    factor = null.regression.moment_factor[:size, :size].T
    return np.asarray(np.linalg.pinv(factor @ basis) @ factor @ beta).swapaxes(-1, -2)


def _bias(null: NullModel, fit: Vecm, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """That of alpha, for the relations of the sample, and that of gamma."""
    alphas, gammas = [], []
    for fits in _refits(null, fit, count, rng):
        alphas.append(fits.alpha @ _coordinates(null, fits.beta, fit.beta) - fit.alpha)
        gammas.append(fits.gamma - fit.gamma)
    if not alphas:
        return np.zeros_like(fit.alpha), np.zeros_like(fit.gamma)
    return np.concatenate(alphas).mean(axis=0), np.concatenate(gammas).mean(axis=0)


def _corrected(null: NullModel, fits: Vecm, bias: tuple[Array, Array]) -> tuple[Vecm, Array]:
    """A batch less as much of the bias as leaves each fit stable, and those portions.

    Beta stays, and alpha moves within its restrictions, so that all of them and the rank hold.
    """
    shift = bias[0] @ _coordinates(null, null.fit.beta, fits.beta)
    if null.alpha_rule is not None and (rule := null.alpha_rule.matrix).size:
        flat = shift.swapaxes(1, 2).reshape(len(shift), -1)
        flat = flat - flat @ np.linalg.pinv(rule) @ rule
        shift = flat.reshape(len(shift), null.rank, -1).swapaxes(1, 2)
    portions, left = np.zeros(len(shift)), np.arange(len(shift))
    for portion in _PORTIONS:
        alpha, gamma = (fits.alpha - portion * shift)[left], fits.gamma[left] - portion * bias[1]
        stable = responses.largest_roots(alpha, fits.beta[left], gamma) < 1
        portions[left[stable]], left = portion, left[~stable]
        if not len(left):
            break
    each = portions[:, None, None]
    moved = fits._replace(alpha=fits.alpha - each * shift, gamma=fits.gamma - each * bias[1])
    return moved, portions


def _fit_with(null: NullModel, alpha: Array, gamma: Array) -> Vecm:
    """The sample's model with these coefficients, and the drift that suits them."""
    model, fit = null.model, null.regression.fit_at(alpha, null.fit.beta)
    steps, used = np.diff(model.levels, axis=0), model.used[:, None]
    lagged = [steps[model.lags - lag : -lag] for lag in range(1, model.lags + 1)]
    change = np.hstack([np.empty((len(used), 0)), *lagged]) @ (fit.gamma - gamma).T
    free = span(model.free[model.lags + 1 :] * used)
    drift = fit.drift + np.where(used, free @ (free.T @ change), change)
    return Vecm(alpha, fit.beta, gamma, drift, fit.residuals + change + fit.drift - drift)


def bootstrap(ecm: Ecm, rule: ImpactRule) -> Draws:
    """Kilian's bootstrap after bootstrap, on wild samples under the model's restrictions."""
    null, count, rng = ecm.null_model, ecm.n_boot or 0, np.random.default_rng(ecm.seed)
    regression, used = null.regression, ecm.model.used
    spent = regression.n_regressors - len(ecm.beta) + ecm.rank
    inflation = regression.nobs / (regression.nobs - spent)
    fit = null.fit._replace(residuals=null.fit.residuals * inflation**0.5)
    bias = _bias(null, fit, min(count, _BIAS_DRAWS), rng)
    centre, portion = _corrected(null, Vecm(*(part[None] for part in fit)), bias)
    source = _fit_with(null, centre.alpha[0], centre.gamma[0])
    matrices: list[Array] = [np.empty((0, *fit.autoregression.shape))]
    impacts: list[Array] = [np.empty((0, *ecm.omega.shape))]
    for raw in _refits(null, source._replace(residuals=fit.residuals), count, rng):
        fits = _corrected(null, raw, bias)[0]
        impact = rule(fits, inflation * weighted_covariance(fits.residuals, used, rng))
        found = np.isfinite(impact).all(axis=(1, 2))
        matrices.append(fits.autoregression[found])
        impacts.append(impact[found])
    return Draws(np.concatenate(matrices), np.concatenate(impacts), float(portion[0]))


@stored
@dataclass(frozen=True, eq=False)
class Irf:
    """The responses to the shocks whose effects at step 0 are the columns of ``impact``."""

    ecm: Ecm
    periods: int
    impact: Array  # the sample's, series by shock
    rule: ImpactRule  # gives those of the draws
    description: str
    names: tuple[Hashable, ...] | None = None  # of the shocks; None for the series' own
    notes: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        """One of ``SHOCKS``, or "structural"."""
        return self.rule.kind if isinstance(self.rule, ReducedForm) else "structural"

    def _trace(self, impact: Array) -> Array:
        ecm = self.ecm
        fit = Vecm(ecm.alpha, ecm.beta, ecm.gamma, ecm.residuals, ecm.residuals)
        return np.array(list(responses.trace(fit.autoregression, impact, self.periods)))

    @cached_property
    def responses(self) -> Array:
        """Step by series by shock."""
        return self._trace(self.impact)

    @cached_property
    def _orthogonal(self) -> Array:
        """Responses to uncorrelated shocks that make up the errors."""
        if self.kind in ("cholesky", "structural"):
            return self.responses
        return self._trace(np.linalg.cholesky(self.ecm.omega))

    @property
    def fevd(self) -> Array:
        """The variance shares, from step 1."""
        if self.kind == "unit":
            raise ValueError(
                "Unit shocks are correlated and have no variance of their own, so they have no "
                f"variance shares. Use {option('shocks', 'cholesky')} or "
                f"{option('shocks', 'generalized')}."
            )
        return responses.variance_shares(self.responses, self._orthogonal)

    @property
    def persistence(self) -> Array:
        """Step by relation."""
        return responses.persistence(self._orthogonal, self.ecm.beta[: len(self.impact)])

    @cached_property
    def draws(self) -> Draws:
        """They are made on first use."""
        return bootstrap(self.ecm, self.rule)

    @property
    def has_bands(self) -> bool:
        """Whether there is any draw."""
        return bool(self.ecm.n_boot and len(self.draws.impact))

    def conf_int(self, alpha: float) -> Array:
        """Percentile bands: step by series by shock by bound."""
        if not self.ecm.n_boot:
            raise ValueError(
                f"The bands need a bootstrap, and the model has {option('n_boot', None)}. Fit it "
                f"with {option('n_boot', 499)}."
            )
        if self.ecm.n_boot < (needed := int(np.ceil(2 / alpha - 1e-9)) - 1):
            raise ValueError(
                f"Bands with alpha={alpha:g} lie beyond the extremes of {self.ecm.n_boot:,} draws. "
                f"Raise alpha, or fit the model with {option('n_boot', needed)} or more."
            )
        if not self.has_bands:
            raise ValueError(
                f"There are no bands: none of the {self.ecm.n_boot:,} bootstrap samples could be "
                "fitted. Check the model's roots, and try fewer restrictions."
            )
        levels, (matrices, impacts, _) = (alpha / 2, 1 - alpha / 2), self.draws
        steps = responses.trace(matrices, impacts, self.periods)
        ends = np.array([np.quantile(x, levels, axis=0, method="weibull") for x in steps])
        return np.moveaxis(ends, 1, -1)

    def all_notes(self) -> list[str]:
        """What qualifies the responses and their bands."""
        ecm, notes = self.ecm, list(self.notes)
        if (root := float(responses.largest_roots(ecm.alpha, ecm.beta, ecm.gamma))) >= 1:
            notes.append(
                doubt(
                    f"The model has a root of modulus {root:.4f} besides its unit roots, so the "
                    "responses do not settle and the bands are unreliable. Check the rank."
                )
            )
        if self.kind == "generalized":
            notes.append("Generalised shocks are correlated: their shares need not sum to 1.")
        if ecm.n_boot and (lost := ecm.n_boot - len(self.draws.impact)):
            notes.append(
                doubt(
                    f"{lost:,} of {ecm.n_boot:,} bootstrap samples could not be fitted and are "
                    "left out, so the bands may be too narrow. Try fewer restrictions."
                )
            )
        if self.has_bands and self.draws.portion < 1:
            notes.append(
                f"The bands correct for {self.draws.portion:.0%} of the estimated bias: more "
                "would make the model explosive."
            )
        return notes
