"""The maximum where there is no closed form: damped Newton steps from several starts."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices, Mask
from .likelihood import Whitened, covariance, flat, loss, transposed
from .structure import Space, jacobian

# Every start gets so many steps, and a sample's best the further ones if it needs them.
_STEPS, _FURTHER_STEPS = 100, 900
_SWEEPS = 2
# A search ends when a full step promises to lower ln det Omega by less.
_TOLERANCE = 1e-12
_RIDGE = 1e-13
# Vectors whose lengths multiply to so many times the data's would fit their own rounding errors.
_RUN_OFF = 1e7
# The searches that run together have about this many entries in their Jacobians.
_ENTRIES = 400_000


class _Side(NamedTuple):
    """The values of ``a`` or ``b`` in each search, on an orthonormal basis."""

    basis: Array
    offset: Array

    @classmethod
    def of(cls, space: Space, whitening: Array) -> "_Side":
        skewed = space.basis @ whitening[:, None]
        basis = transposed(np.linalg.qr(transposed(flat(skewed)))[0]).reshape(skewed.shape)
        return cls(basis, space.offset @ whitening)

    def take(self, which: Indices) -> "_Side":
        return _Side(self.basis[which], self.offset[which])

    def move(self, weights: Array) -> Array:
        return (weights[:, None] @ flat(self.basis)).reshape(self.offset.shape)

    def coordinates(self, rows: Array) -> Array:
        return (flat(self.basis) @ flat(rows)[..., None])[..., 0]

    def nearest(self, rows: Array) -> Array:
        return self.offset + self.move(self.coordinates(rows - self.offset))

    def fitted(self, target: Array, other: Array, weight: Array) -> Array:
        """Generalised least squares of ``target`` on ``other``; ``weight`` inverts Omega."""
        moments = other @ transposed(other)
        count, size, rank, width = self.basis.shape
        weighted = (self.basis.reshape(count, size * rank, width) @ weight).reshape(
            self.basis.shape
        )
        normal = flat(moments[:, None] @ weighted) @ transposed(flat(self.basis))
        right = self.coordinates((other @ transposed(target) - moments @ self.offset) @ weight)
        return self.offset + self.move(_solve(normal, right))


def _solve(matrix: Array, right: Array) -> Array:
    """``matrix^-1 right``, with a ridge for the searches in which a vector has vanished."""
    index = np.arange(matrix.shape[-1])
    matrix[:, index, index] += _RIDGE * abs(matrix[:, index, index]) + _RIDGE**3
    return _divide(matrix, right[..., None])[..., 0]


def _divide(matrix: Array, right: Array) -> Array:
    """``matrix^-1 right``. One search that has run off must not stop the others."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(matrix) @ right


def _precision(errors: Array) -> Array:
    """``Omega^-1``."""
    return _divide(covariance(errors), np.eye(errors.shape[-2])[None])


def _refit(quotient: Array, a: Array, b: Array, side: _Side) -> Array:
    """Half a step of the switching algorithm: the best ``a`` given ``b`` and the present Omega."""
    return side.fitted(quotient, b, _precision(quotient - transposed(a) @ b))


def _trusted_loss(quotient: Array, a: Array, b: Array) -> Array:
    """The loss, or infinity where a search has run off."""
    sizes = [np.linalg.norm(flat(x), axis=-1) for x in (a, b, quotient, transposed(a) @ b)]
    trusted = sizes[0] * sizes[1] <= _RUN_OFF * (sizes[2] + sizes[3])
    return np.where(trusted, loss(quotient, a, b), np.inf)


def _newton_step(
    quotient: Array, a: Array, b: Array, sides: tuple[_Side, _Side], damping: Array
) -> tuple[Array, Array]:
    """The step, and the fall in the loss that its slope promises.

    The damping adds a multiple of the switching algorithm's normal matrix for ``b``, so it is
    free of the vectors' lengths and of the bases. ``a`` has none while steps succeed, which
    concentrates it out.
    """
    errors = quotient - transposed(a) @ b
    left = _precision(errors)
    slope = left @ errors
    right = np.eye(errors.shape[-1]) - transposed(errors) @ slope
    moves = jacobian(a, b, sides[0].basis, sides[1].basis)
    count, split = len(moves), sides[0].basis.shape[1]

    def times(stack: Array, matrix: Array) -> Array:
        product = stack.reshape(count, -1, stack.shape[-1]) @ matrix
        return product.reshape(*stack.shape[:-1], matrix.shape[-1])

    descent = (flat(moves) @ flat(slope)[..., None])[..., 0]
    hessian = flat(times(moves, right)) @ transposed(flat(left[:, None] @ moves))
    hessian[:, :split, :split] *= np.maximum(damping, 1)[:, None, None]
    hessian[:, split:, split:] *= 1 + damping[:, None, None]
    turned = times(moves, transposed(slope))
    hessian -= flat(turned) @ transposed(flat(transposed(turned)))
    cross = flat(times(sides[0].basis, slope)) @ transposed(flat(sides[1].basis))
    hessian[:, :split, split:] -= cross
    hessian[:, split:, :split] -= transposed(cross)
    step = _solve(hessian, descent)
    return step, (step * descent).sum(axis=-1)


def _climb(
    quotient: Array, a: Array, b: Array, sides: tuple[_Side, _Side], steps: int
) -> tuple[Array, Array, Array, Mask]:
    """From each start to its local maximum: ``a``, ``b``, the loss, and whether it got there."""
    for _ in range(_SWEEPS):
        a = _refit(quotient, a, b, sides[0])
        b = _refit(transposed(quotient), b, a, sides[1])
    values, damping = _trusted_loss(quotient, a, b), np.full(len(a), 0.1)
    done, split = np.zeros(len(a), bool), sides[0].basis.shape[1]
    for _ in range(steps):
        live = np.flatnonzero(~done & (damping < _RUN_OFF))
        if not live.size:
            break
        data, own = quotient[live], (sides[0].take(live), sides[1].take(live))
        step, promise = _newton_step(data, a[live], b[live], own, damping[live])
        done[live] = abs(promise) * (1 + damping[live]) < _TOLERANCE
        # Where the likelihood is not concave the step may point downhill: go the other way.
        step *= np.sign(promise)[:, None]
        # A step may all but cancel b. What is left must not be rounding errors outside the rules.
        new_b = own[1].nearest(b[live] + own[1].move(step[:, split:]))
        trial = a[live] + own[0].move(step[:, :split])
        # Refitting a lets it pass through infinity, where the step's own Omega is no guide.
        sound = (loss(data, trial, new_b) < values[live])[:, None, None]
        impact = np.where(sound, transposed(trial) @ new_b, transposed(a[live]) @ b[live])
        new_a = own[0].fitted(data, new_b, _precision(data - impact))
        new = _trusted_loss(data, new_a, new_b)
        better = new < values[live]
        moved = live[better]
        a[moved], b[moved], values[moved] = new_a[better], new_b[better], new[better]
        damping[live] *= np.where(better, np.where(promise > 0, 0.2, 2.0), 8.0)
        np.maximum(damping, _TOLERANCE, out=damping)
    return a, b, values, done & np.isfinite(values)


def _starts(
    quotient: Array, noise: Array, turn: Indices, sides: tuple[_Side, _Side]
) -> tuple[Array, Array]:
    """Random vectors that fit the rules.

    In turn they come from the strong canonical directions or from all, and set ``b`` or ``a``.
    """
    neqs = quotient.shape[-2]
    strong, by_a = (flags[:, None, None] for flags in (turn % 2 == 0, turn % 3 == 2))
    left, right = noise[..., :neqs], noise[..., neqs:]
    a = sides[0].nearest(np.where(strong, right @ transposed(quotient), left))
    b = sides[1].nearest(np.where(strong, left @ quotient, right))
    b = np.where(by_a, sides[1].fitted(transposed(quotient), a, np.eye(b.shape[-1])), b)
    return sides[0].fitted(quotient, b, np.eye(neqs)), b


def search(
    data: Whitened, spaces: tuple[Space, Space], count: int, start: tuple[Array, Array] | None
) -> tuple[Array, Array, Mask]:
    """The best ``a`` and ``b`` of ``count`` seeded starts and ``start``, and if they converged."""
    samples, neqs, width = data.quotient.shape
    rank = len(spaces[0].offset)
    sides = _Side.of(spaces[0], data.to_a), _Side.of(spaces[1], data.to_b)
    noise = np.random.default_rng(0).standard_normal((count, rank, neqs + width))
    size = sum(len(space.basis) for space in spaces)
    if not size:
        return sides[0].offset, sides[1].offset, np.ones(samples, bool)
    results = []
    total = samples * count
    chunks = min(total, 1 + total * size * neqs * width // _ENTRIES)
    for chunk in np.array_split(np.arange(total), chunks):
        sample, turn = np.divmod(chunk, count)
        quotient, own = data.quotient[sample], (sides[0].take(sample), sides[1].take(sample))
        a, b = _starts(quotient, noise[turn], turn, own)
        if start is not None:
            first = turn == 0
            a[first], b[first] = (
                s.nearest(x[sample])[first] for s, x in zip(own, start, strict=True)
            )
        results.append(_climb(quotient, a, b, own, _STEPS))
    a, b, values, done = (np.concatenate(part) for part in zip(*results, strict=True))
    # A search that converged is preferred to one that is better by rounding alone.
    best = (values - 1e3 * _TOLERANCE * done).reshape(samples, count).argmin(axis=1)
    best += count * np.arange(samples)
    a, b, values, done = a[best], b[best], values[best], done[best]
    if (slow := np.flatnonzero(~done)).size:
        own = sides[0].take(slow), sides[1].take(slow)
        *further, lower, ended = _climb(data.quotient[slow], a[slow], b[slow], own, _FURTHER_STEPS)
        kept = lower <= values[slow]
        a[slow[kept]], b[slow[kept]], done[slow[kept]] = (x[kept] for x in (*further, ended))
    return a, b, done
