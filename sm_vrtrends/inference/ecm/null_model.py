"""A sample's model under restrictions in the user's units, and bootstrap samples of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._typing import Array
from ...core.ecm.restrictions import Linear
from ...core.ecm.solver import Solution, Solver
from ...core.regressions.reduced_rank import ReducedRank, Vecm
from ...distributions.bootstraps.wild import wild_samples
from ..johansen.error_correction import ErrorCorrection

_HUGE = 1e150  # the squares of larger levels overflow
_BINDING = 1e-4  # a smaller statistic is within the precision of a search


def _next_quietly(batches: Iterator[Array]) -> Array | None:
    """The samples of an explosive fit can overflow."""
    with np.errstate(over="ignore", invalid="ignore"):
        return next(batches, None)


@dataclass(frozen=True, eq=False)
class NullModel:
    """The rules are on the user's beta; the fits are of the levels less the model's origin."""

    model: ErrorCorrection
    rank: int
    beta_rule: Linear | None
    alpha_rule: Linear | None

    @cached_property
    def regression(self) -> ReducedRank:
        """That of the sample."""
        return self.model.regress()

    @cached_property
    def to_user(self) -> Array:
        """The matrix that takes a fit's beta to the user's: it moves the restricted constant."""
        model, neqs = self.model, self.regression.neqs
        matrix = np.eye(neqs + model.restricted.shape[1])
        if model.case == "ci":
            matrix[neqs, :neqs] = -model.origin
        return matrix

    def inward(self, rule: Linear | None) -> Linear | None:
        """A rule on the user's beta, as one on a fit's."""
        size, constant = len(self.to_user), self.regression.neqs
        if rule is None or self.model.case != "ci" or not rule.matrix[:, constant::size].any():
            return rule
        matrix = rule.matrix.reshape(-1, size) @ self.to_user
        return Linear(matrix.reshape(rule.matrix.shape), rule.constants)

    @cached_property
    def solver(self) -> Solver:
        """It serves the sample and the draws."""
        return Solver(self.regression, self.rank, self.inward(self.beta_rule), self.alpha_rule)

    @cached_property
    def solution(self) -> Solution:
        """The sample's."""
        return self.solver.solve(self.regression)

    @cached_property
    def fit(self) -> Vecm:
        """The sample's."""
        return self.regression.fit_at(self.solution.alpha, self.solution.beta)

    @property
    def binds_without_df(self) -> bool:
        """Whether the rules take no dimension from the model, and still worsen the fit."""
        return not self.solver.df and bool(self.solution.statistic > _BINDING)

    def draws(
        self, n_boot: int, seed: int | np.random.Generator, fit: Vecm | None = None
    ) -> Iterator[tuple[ReducedRank, Solution]]:
        """Batches of wild samples of the sample's fit or another, solved, less degenerate ones."""
        model, fit = self.model, fit or self.fit
        rng = np.random.default_rng(seed)
        batches = wild_samples(fit, n_boot, rng, model.levels, used=model.used)
        while (batch := _next_quietly(batches)) is not None:
            batch = batch[(abs(batch) < _HUGE).all(axis=(1, 2))]
            if len(batch) and (regression := model.regress(batch)).degenerate.any():
                batch = batch[~regression.degenerate]
                regression = model.regress(batch) if len(batch) else regression
            if len(batch):
                yield regression, self.solver.solve(regression, (fit.alpha, fit.beta))
