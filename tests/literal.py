"""The paper's formulas, written out slowly and sharing no code with the package."""

import numpy as np
from scipy import linalg, special

KERNELS = {
    "tukey-hanning": lambda x: (1 + np.cos(np.pi * x)) / 2,
    "parzen": lambda x: 1 - 6 * x**2 + 6 * x**3 if x <= 0.5 else 2 * (1 - x) ** 3,
    "epanechnikov": lambda x: 1 - x**2,
    "quartic": lambda x: (1 - x**2) ** 2,
    "bartlett": lambda x: 1 - x,
}
# Andrews (1991) gives the first three. The others follow from his general formula.
ANDREWS = {
    "tukey-hanning": 1.7462,
    "parzen": 2.6614,
    "bartlett": 1.1447,
    "epanechnikov": (2 / (16 / 15)) ** 0.2,
    "quartic": (8 / (256 / 315)) ** 0.2,
}


def detrend(y, det_order, extra=None):
    design = np.vander(np.linspace(0, 1, len(y)), det_order + 1)
    design = design if extra is None else np.column_stack([design, extra])
    return y - design @ np.linalg.lstsq(design, y, rcond=None)[0] if design.size else y


def lrv(x, h, kernel="tukey-hanning"):
    total = x.T @ x
    for s in range(1, h):
        gamma = x[s:].T @ x[:-s]
        total = total + KERNELS[kernel](s / h) * (gamma + gamma.T)
    return total


def weight_sum(h, kernel):
    return 1 + 2 * sum(KERNELS[kernel](s / h) for s in range(1, h))


def andrews(x, kernel):
    top = bottom = 0
    for column in x.T:
        rho = column[1:] @ column[:-1] / (column[:-1] @ column[:-1])
        sigma4 = np.mean((column[1:] - rho * column[:-1]) ** 2) ** 2
        power = (1 - rho) ** 6 * (1 + rho) ** 2 if kernel == "bartlett" else (1 - rho) ** 8
        top += 4 * rho**2 * sigma4 / power
        bottom += sigma4 / (1 - rho) ** 4
    return round(
        ANDREWS[kernel] * (top / bottom * len(x)) ** (1 / 3 if kernel == "bartlett" else 0.2)
    )


def summed(x, order):
    if order == int(order):
        for _ in range(int(order)):
            x = x.cumsum(axis=0)
        return x
    lags = np.arange(len(x))
    weights = np.exp(special.gammaln(lags + order) - special.gammaln(lags + 1)) / special.gamma(
        order
    )
    return np.tril(linalg.toeplitz(weights)) @ x


def eigenvalues(u, size, orders=(2, 1), inverse=False, kernel="tukey-hanning", **bw):
    """`n_T mu`, ascending, of detrended data `u`."""
    nobs, (d_left, d_right) = len(u), orders
    third = round(nobs ** (1 / 3))
    defaults = (0, 0, 0) if d_right else (third, round((nobs - 1) ** (1 / 3)), "andrews")
    defaults = (third, 0, round(nobs**0.2)) if inverse else defaults
    h_p, h_l, h_r = (
        bw.get(name, default)
        for name, default in zip(("bw_extractor", "bw_left", "bw_right"), defaults, strict=True)
    )
    x = u @ linalg.eigh(lrv(u, h_p, kernel))[1][:, ::-1][:, :size]
    h_r = andrews(np.diff(x, axis=0), kernel) if h_r == "andrews" else h_r
    left, right = summed(x, d_left - 1), x
    if d_right == 0:
        left, right = left[1:], np.diff(x, axis=0)
        scale = (nobs - 1.0) ** (2 * d_left - 1)
    elif inverse:
        scale = float(nobs) ** (2 * d_left - 3)
    else:
        scale = float(nobs) ** (2 * d_left - 2) / weight_sum(h_r, kernel)
    inverted = linalg.eigh(lrv(left, h_l, kernel), lrv(right, h_r, kernel), eigvals_only=True)
    return scale * weight_sum(h_l, kernel) / inverted[::-1]


def statistics(u, null, slack=2, inverse=False, **options):
    """The trace and the maximum."""
    mu = eigenvalues(u, min(null + slack, u.shape[1]), inverse=inverse, **options)
    tested = 1 / mu[null:] if inverse else mu[:null]
    return tested.sum(), tested.max()


def johansen_eigenvalues(y, det_order, lags):
    """Reduced-rank regression on levels that were detrended first; descending."""
    y = detrend(y, det_order)
    dy = np.diff(y, axis=0)
    count = len(dy) - lags
    others = [dy[lags - s : len(dy) - s] for s in range(1, lags + 1)]
    others = np.column_stack([*others, np.ones((count, int(det_order >= 0)))])
    r0, r1 = (detrend(x, -1, others) for x in (dy[lags:], y[lags:-1]))
    cross = r1.T @ r0
    return linalg.eigh(cross @ np.linalg.solve(r0.T @ r0, cross.T), r1.T @ r1)[0][::-1], count


def limit_draws(rng, count, nobs, test, n_trends, det_order, orders=(2, 1), slack=2):
    """Trace and maximum of a limit law, with Brownian motions as long random walks."""
    basis = np.linalg.qr(np.vander(np.linspace(0, 1, nobs), det_order + 1))[0]

    def residual(x):
        return x - (x @ basis) @ basis.T

    def integral(x, times):
        # The trapezoid rule: a plain sum would be off by half a step.
        for _ in range(times):
            x = (x.cumsum(axis=-1) - x / 2) / nobs
        return x

    def moment(a, b):
        return a @ b.swapaxes(1, 2) / nobs

    noise = rng.standard_normal((count, n_trends, nobs)) * np.sqrt(nobs)
    w = residual(integral(noise, 1))
    left = integral(w, orders[0] - 1)
    # What Brownian motion does within a step, which the walk cannot show.
    within = np.eye(n_trends) / (4 * nobs)
    if test == "inverse":
        b = integral(
            residual(rng.standard_normal((count, slack, nobs)) * np.sqrt(nobs)), orders[0] - 1
        )
        matrix = moment(b, b) + np.eye(slack) / (4 * nobs) * (orders[0] == 2)
        if n_trends:
            matrix -= moment(b, left) @ np.linalg.solve(moment(left, left), moment(left, b))
    else:
        if test == "johansen":
            ito = moment(w, noise) - np.eye(n_trends) / 2
            area = np.triu(rng.standard_normal(ito.shape), 1) / np.sqrt(4 * nobs)
            ito += area - area.swapaxes(1, 2)
            inner, outer = moment(w, w) + within, ito @ ito.swapaxes(1, 2)
        else:
            inner = moment(left, left) + within * (orders[0] == 1)
            outer = moment(w, w) + within if orders[1] else np.eye(n_trends)
        root = np.linalg.inv(np.linalg.cholesky(inner))
        matrix = root @ outer @ root.swapaxes(1, 2)
    values = np.linalg.eigvalsh(matrix)
    return np.array([values.sum(axis=1), values[:, -1]])
