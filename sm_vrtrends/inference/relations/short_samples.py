"""Where the normal and chi-square laws of dynamic OLS reject too often, and how to say so."""

from typing import Any

import numpy as np

from ..._typing import Indices, Mask
from ...exceptions import ShortSampleWarning, warn
from .dynamic_regression import Regressors
from .record import Relations

# These are read off the sizes in tests/benchmarks/relations.py.
_FEWEST_ROWS, _REVERSIONS = 150, 10
_FEWEST_TO_BOOTSTRAP = 30
_REJECTS = 0.1  # a larger p-value misleads nobody by being too small


def _free_rows(regressors: Regressors) -> int:
    return regressors.dynamic.nobs - regressors.dynamic.n_regressors


def _fewest_reversions(regressors: Regressors) -> int:
    return _REVERSIONS * (regressors.levels.shape[1] + max(regressors.terms.det_order + 1, 1))


def is_short(regressors: Regressors, root: Any) -> Mask:
    """Whether the sample is short for spreads with these least-squares roots; not for NaN."""
    free = _free_rows(regressors)
    slow = free * (1 - root) < _fewest_reversions(regressors)
    return ~np.isnan(root) & (slow | (free < _FEWEST_ROWS))


def reason(regressors: Regressors) -> str:
    """The part of the rule that makes a sample short."""
    free = _free_rows(regressors)
    if free < _FEWEST_ROWS:
        return f"the regression has {free} degrees of freedom, fewer than {_FEWEST_ROWS}"
    return (
        f"the regression's {free:,} degrees of freedom times 1 less the spread's least-squares "
        f"root come to under {_fewest_reversions(regressors)}"
    )


def notes(relations: Relations) -> list[str]:
    """A sentence on the relations whose p-values and intervals cannot be taken at face value."""
    if not relations.regression.slopes.size:
        return []
    regressors = relations.regression.regressors
    short = relations.named[is_short(regressors, relations.spreads.root)]
    if not len(short):
        return []
    return [
        f"The sample is short for {relations.sample.labels.column_names(short)}: "
        f"{reason(regressors)}. The coefficients' p-values are then too small and their intervals "
        "too short. Test a coefficient with wald_test, which can bootstrap."
    ]


def bootstrap_notes(relations: Relations, involved: Indices, pvalue: float) -> tuple[str, ...]:
    """A sentence on a rejection for which even the bootstrap cannot vouch."""
    if pvalue > _REJECTS:
        return ()
    if (free := _free_rows(relations.regression.regressors)) < _FEWEST_TO_BOOTSTRAP:
        cause = f"the regression has {free} degrees of freedom, fewer than {_FEWEST_TO_BOOTSTRAP}"
    elif len(slow := involved[np.isinf(relations.half_life_interval(0.05)[involved, 1])]):
        names = relations.sample.labels.column_names(relations.named[slow])
        cause = f"a unit root in the spread of {names} cannot be ruled out"
    else:
        return ()
    return (
        f"Even the bootstrap's p-value of {pvalue:.3g} may be too small, since {cause}. A 5% test "
        "can then reject a true null twice as often as it should, or more. Use a longer sample, "
        "or a stricter level.",
    )


def check(relations: Relations) -> None:
    """Give :func:`notes` as a warning, for numbers that are returned without a summary."""
    for note in notes(relations):
        warn(note, ShortSampleWarning)
