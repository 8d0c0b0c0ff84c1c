"""Statistics of a vector autoregression's residuals.

The residuals have the shape (time, series), and are 0 in the rows that are not ``used``. Those
rows keep their places, so a lag never pairs other dates than it should.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Mask
from ..variance import gram


def rao_f(log_ratio: float, neqs: int, added: int, left: int) -> tuple[float, float]:
    """Rao's F and its second df, from ``ln(det S0 / det S1)``; exact for one or two equations.

    Each equation has ``added`` regressors under test, and with them ``left`` residual df.
    """
    df, squares = neqs * added, neqs**2 + added**2 - 5
    power = ((df**2 - 4) / squares) ** 0.5 if squares > 0 else 1.0
    denominator = power * (left - (neqs - added + 1) / 2) - df / 2 + 1
    return float(np.expm1(log_ratio / power) * denominator / df), denominator


def _lagged(values: Array, lags: int) -> Array:
    """Lags 1 to ``lags`` side by side, padded with 0."""
    *batch, length, width = values.shape
    found = np.zeros((*batch, length, lags * width))
    for lag in range(1, lags + 1):
        found[..., lag:, (lag - 1) * width : lag * width] = values[..., :-lag, :]
    return found


def _beyond(columns: Array, basis: Array) -> Array:
    """An orthonormal basis of what the orthonormal ``basis`` leaves of independent columns."""
    return np.linalg.qr(columns - basis @ (basis.swapaxes(-1, -2) @ columns))[0]


class Auxiliary(NamedTuple):
    """Breusch and Godfrey's regression of residuals on their lags, for one sample or a batch."""

    cosines: Array  # between orthonormal bases of the two, given the model's regressors
    inflation: Array  # the factor by which changing variance raises the mean of their squares

    @classmethod
    def of(cls, residuals: Array, regressors: Array, used: Mask, lags: int) -> "Auxiliary":
        """``regressors`` has the rows that are used."""
        basis = np.linalg.qr(regressors)[0]
        now = _beyond(residuals[..., used, :], basis)
        past = _beyond(_lagged(residuals, lags)[..., used, :], basis)
        first, second = ((part**2).sum(axis=-1) / part.shape[-1] for part in (now, past))
        # Residuals are smaller where the leverage is high, and 0 where an impulse makes it 1.
        kept = np.maximum(1 - (basis**2).sum(axis=-1), 1e-9)
        inflation = kept.sum(axis=-1) * (first * second / kept).sum(axis=-1)
        return cls(past.swapaxes(-1, -2) @ now, inflation)

    @property
    def trace(self) -> Array:
        """Pillai's ``p - tr(S0^-1 S1)``."""
        return np.asarray((self.cosines**2).sum(axis=(-2, -1)))

    @property
    def robust_trace(self) -> Array:
        """The same, with the mean that it would have under a constant variance."""
        return self.trace / self.inflation

    @property
    def log_ratio(self) -> float:
        """``ln(det S0 / det S1)`` of one sample."""
        return -float(np.linalg.slogdet(np.eye(self.cosines.shape[1]) - gram(self.cosines))[1])


def portmanteau(residuals: Array, used: Mask, lags: int) -> tuple[float, float]:
    """The statistic, and that which weights each lag by the rows over its pairs of rows."""
    white, nobs, steps = np.linalg.qr(residuals)[0], used.sum(), range(1, lags + 1)
    terms = nobs * np.array([((white[j:].T @ white[:-j]) ** 2).sum() for j in steps])
    pairs = np.array([max((used[j:] & used[:-j]).sum(), 1) for j in steps])
    return float(terms.sum()), float(terms @ (nobs / pairs))


def _shape(white: Array) -> tuple[Array, Array]:
    """Each column's skewness and kurtosis."""
    scores = (white - white.mean(axis=0)) / white.std(axis=0)
    return (scores**3).mean(axis=0), (scores**4).mean(axis=0)


def jarque_bera(rows: Array) -> float:
    """Of the used rows, whitened by the Cholesky factor, so it depends on the series' order."""
    skew, kurtosis = _shape(np.linalg.qr(rows - rows.mean(axis=0))[0])
    return float(len(rows) * (skew**2 / 6 + (kurtosis - 3) ** 2 / 24).sum())


def doornik_hansen(rows: Array) -> float:
    """Of those whitened by the symmetric root of their correlations. It needs 8 rows."""
    left, _, right = np.linalg.svd(rows / np.linalg.norm(rows, axis=0), full_matrices=False)
    (skew, kurtosis), n = _shape(left @ right), float(len(rows))
    # D'Agostino's normal score of the skewness.
    tails = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = (2 * (tails - 1)) ** 0.5 - 1
    scaled = skew * ((w2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2))) ** 0.5
    first = np.arcsinh(scaled) / (np.log(w2) / 2) ** 0.5
    # Given the skewness, the kurtosis is about gamma; its cube root is about normal.
    f = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n**2 + 15 * n - 4))
    a = f * ((n - 2) * (n**2 + 27 * n - 70) + skew**2 * (n - 7) * (n**2 + 2 * n - 5))
    chi = f * (n**3 + 37 * n**2 + 11 * n - 313) * (kurtosis - 1 - skew**2)
    second = 3 * a**0.5 * (np.cbrt(chi / (2 * a)) - 1 + 1 / (9 * a))
    return float((first**2 + second**2).sum())


def complete_rows(used: Mask, lags: int) -> Mask:
    """The rows that are used, as are the ``lags`` before them."""
    return np.asarray(used & _lagged(used[:, None].astype(float), lags).all(axis=1))


def arch_lm(residuals: Array, used: Mask, lags: int) -> float:
    """The LM statistic of the residuals' squares and products on their lags."""
    white = np.linalg.qr(residuals - residuals[used].mean(axis=0))[0]
    i, j = np.triu_indices(white.shape[1])
    products, rows = white[:, i] * white[:, j], complete_rows(used, lags)
    constant = np.full((rows.sum(), 1), rows.sum() ** -0.5)
    now, past = (_beyond(part[rows], constant) for part in (products, _lagged(products, lags)))
    return float(rows.sum() * ((past.T @ now) ** 2).sum())
