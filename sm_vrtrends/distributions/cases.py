"""The null laws of Johansen's tests in an error-correction model.

Both statistics come from the eigenvalues of ``int dW F' (int F F')^-1 int F dW'``. ``F`` holds
the trends and the restricted terms, each less its fit on the free terms. A free term is summed
into the levels. Where the model has no term for that sum, it is a drift: it outgrows one of the
Brownian motions in ``F`` and takes its place.
"""

import numpy as np

from .._typing import Array
from ..core.regressions.dynamic_ols import without
from .laws import CASES, Law
from .operators import Design, Roles

_DEPENDENT = 1e-8


def johansen_law(
    case: str, n_trends: int, restricted: Array | None = None, free: Array | None = None
) -> Law:
    """The law of the tests of ``neqs - n_trends`` relations, in one of ``CASES``.

    ``"co"`` and ``"colo"`` assume that the trends do drift, as Johansen's tables do.

    ``restricted`` (inside the relations) and ``free`` are further deterministic regressors,
    with one row for each row of the regression; the law is then simulated for them. Leave out
    centred seasons and impulse dummies: they do not change the limit, but an impulse would be
    taken for a short step.

    The law is pivotal if the sum of each free regressor is among the regressors, as a step's is
    beside its broken trend. If not, **no law is pivotal**, and this one holds only where every
    such sum does move the trends, each in a direction of its own. :func:`extra_drifts` counts
    them: unless it is 0, use the bootstrap. Nor does any law here cover a free random regressor
    whose sum is a random walk, unless that walk is among the restricted ones.
    """
    roles = CASES[case]
    law = Law("johansen" if case == "n" else f"johansen-{case}", n_trends, sum(roles) - 1)
    given = [x for x in (restricted, free) if x is not None and x.any()]
    if not given:
        return law
    nobs = len(given[0])
    powers = np.vander(np.linspace(-1, 1, nobs), roles.free + roles.restricted, increasing=True)
    outside = _beyond(np.empty((nobs, 0)), powers[:, : roles.free], free)
    inside = _beyond(outside, powers[:, roles.free :], restricted)
    model = np.hstack([outside, inside])
    # A sum that the model misses by less than the regressor's own size does not drift. This
    # allows for a broken trend that starts a date or two before or after its step.
    drifts = _span(without(outside.cumsum(axis=0), model), 1.0)
    roles = Roles(outside.shape[1], inside.shape[1], drifts.shape[1])
    return law._replace(design=Design.of(np.hstack([model, drifts]), roles))


def extra_drifts(law: Law) -> int:
    """How many drifts a :func:`johansen_law` assumes beyond the one in ``"co"`` or ``"colo"``."""
    return max(law.roles.drifts - law._replace(design=None).roles.drifts, 0)


def _span(columns: Array, floor: float) -> Array:
    vectors, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, lengths > floor]


def _beyond(basis: Array, powers: Array, given: Array | None) -> Array:
    """An orthonormal basis of what the powers of time and the given columns add to ``basis``."""
    columns = powers if given is None or not given.size else np.column_stack([powers, given])
    lengths = np.linalg.norm(columns, axis=0)
    return _span(without(columns / np.where(lengths > 0, lengths, 1), basis), _DEPENDENT)
