"""The slowest relation that a top-down stage would find.

A small problem is simulated as it stands. One with many trends is solved by random-matrix
theory. A long one is simulated at a shorter length, and that theory carries the answer over.
Roots are searched by their speed ``log((1 - root) / (1 + root))``, which is 0 for white noise.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ..._typing import Array
from ...core.half_life import half_life
from ...core.kernels import PLAIN, andrews_bandwidth
from ...core.regressions.short_run import lag_limit
from ...core.tuning import ANDREWS
from ...distributions.laws import Law
from ...distributions.operators import Design
from ...distributions.power import Setting, power_curve
from ...distributions.quantiles import Distribution
from ...distributions.tables import distributions
from .power_study import POWER, Null, PowerStudy, Test
from .rows import Row
from .table import RankTable

_LIMIT = 10**9  # a length at which the laws are their limits
_SHORTEST, _PER_TREND = 300, 40  # the length that stands in for longer ones
_MOST_NUMBERS = 16_000  # in one simulated sample
_MOST_COMBINED = 12  # trends with which the combined test is simulated in a large problem
_SHORT = 150  # observations for each unit of the right bandwidth
_NEAR = 0.15  # in speed: how far a straight line is trusted


def _root(speed: float) -> float:
    return -math.tanh(speed / 2)


def _crossing(margin: Callable[[float], float], start: float, nobs: int, near: float) -> float:
    """The speed at which ``margin(root)`` turns positive; infinite if it always or never is."""
    slowest = math.log(0.1 / nobs)
    speed = start = min(max(start, slowest), 0.0)
    known = {}
    for _ in range(20):
        known[speed] = value = margin(_root(speed))
        if speed == (slowest if value > 0 else 0.0):
            return -math.copysign(math.inf, value)
        below = max((x for x in known if known[x] <= 0), default=None)
        above = min((x for x in known if known[x] > 0), default=None)
        if below is None or above is None:
            step = 2 * _NEAR
            if len(known) > 1:  # go a little beyond where the line through the ends crosses
                rise = max(abs(value - known[start]), 1e-9) / abs(speed - start)
                step = max(abs(value) / rise + _NEAR, _NEAR * len(known))
            speed = min(max(speed - math.copysign(step, value), slowest), 0.0)
            continue
        speed = below + (above - below) * known[below] / (known[below] - known[above])
        if abs(above - below) <= 2.5 * near:
            break
        # Stepping past the estimate closes the bracket from both sides.
        speed += math.copysign(min(near, abs(above - below) / 4), above + below - 2 * speed)
    return speed


def _pooled(regressors: Array, nobs: int) -> Array:
    """The regressors' coordinates on ``nobs`` equal spans of time."""
    edges = np.linspace(0, len(regressors), min(nobs, len(regressors)) + 1).round().astype(int)
    return np.add.reduceat(regressors, edges[:-1]) / np.sqrt(np.diff(edges))[:, None]


def _typical_bandwidth(test: Test, nobs: int, root: float) -> int:
    """Andrews' choice for the differences of the walks, the AR(1) and the noise."""
    n_trends, size, *_ = test.nulls[0]
    slopes = np.array([nobs**-0.5, (root - 1) / 2, -0.5])
    variances = np.sqrt([n_trends - 1, 1, size - n_trends]) * [1, 2 / (1 + root), 2]
    # The rule reads only a variance and an autocorrelation, which a cosine can stand in for.
    waves = np.cos(np.arange(nobs)[:, None] * np.arccos(slopes)) * np.sqrt(variances)
    return int(andrews_bandwidth(waves, test.spec.tuning.kernel))


def _by_theory(test: Test, design: Design, seasons: int, law: Distribution, own: bool) -> float:
    """The speed; ``own`` says that ``law`` is the null distribution at this very length."""
    (n_trends, size, *_), spec, nobs = test.nulls[0], test.spec, design.nobs
    n_slow = round(float((_pooled(design.regressors, 40 + 4 * n_trends) ** 2).sum()))
    tuning, speed = spec.tuning, min(math.log(10 * (n_trends + 1) / nobs), 0.0)
    for _ in range(1 + (tuning.right == ANDREWS)):
        if spec.tuning.right == ANDREWS:
            root = _root(min(max(speed, -30.0), 0.0))
            tuning = tuning._replace(right=_typical_bandwidth(test, nobs, root))
        setting = Setting(nobs, spec.orders, tuning.windows, n_slow, seasons)
        limit = Setting(nobs if own else _LIMIT, spec.orders, (PLAIN, PLAIN), n_slow)
        null = setting if spec.n_boot or test.combined else limit
        curve = power_curve(setting, null, n_trends, size - n_trends, law, *test.decision)
        speed = _crossing(lambda root: curve(root) - POWER, speed, nobs, 1e-3)  # noqa: B023
    return speed


def _shortened(test: Test, design: Design, nobs: int) -> tuple[Test, Design]:
    """The same test and terms on a coarser clock, which has no room for fast terms."""
    basis, shares, _ = np.linalg.svd(_pooled(design.regressors, nobs), full_matrices=False)
    tuning = test.spec.tuning
    scaled = {
        side: round(bandwidth * nobs / design.nobs)
        for side, bandwidth in tuning._asdict().items()
        if not isinstance(bandwidth, str)
    }
    spec = test.spec._replace(tuning=tuning._replace(**scaled))
    crowd = test.crowd * (spec.tuning.extractor_window != PLAIN)
    return test._replace(spec=spec, crowd=crowd), Design.of(basis[:, shares**2 > 0.5])


def _by_simulation(test: Test, design: Design, start: float) -> float:
    return _crossing(PowerStudy(test, design.regressors).margin, start, design.nobs, _NEAR)


def _stand_in(test: Test, det_order: int) -> tuple[Test, Distribution]:
    """For a bootstrap, a tabulated test whose power changes alike with the length and the count."""
    orders = test.spec.orders if test.spec.orders in ((2, 1), (2, 0)) else (1, 0)
    law = distributions(Law("vr", test.nulls[0].n_trends, min(det_order, 1), orders))
    return test._replace(spec=test.spec._replace(orders=orders)), law[test.decision.position]


def _affordable(test: Test, length: int) -> tuple[Test, int] | None:
    """The system to simulate and its length; None where theory alone must do."""
    null = test.nulls[0]
    count, slack = null.n_trends, null.size - null.n_trends
    nobs = min(length, max(_SHORTEST, _PER_TREND * count))
    if null.size * nobs <= _MOST_NUMBERS:
        return test, nobs
    if slack <= count:
        if not test.combined:
            return None
        # No theory covers this test, so fewer trends stand in, in a sample of the same shape.
        nobs, slack = nobs * _MOST_COMBINED // count, min(slack, _MOST_COMBINED)
        count = _MOST_COMBINED
    else:
        # Much slack holds slow directions by chance. That goes by its share of the length.
        def width(nobs: int) -> int:
            return count + max(slack * nobs // length, 2)

        nobs = length
        while width(nobs) * nobs > 3 * _MOST_NUMBERS:
            nobs = nobs * 19 // 20
        if nobs < min(length, 20 * count) and not (test.combined and nobs > 4 * width(nobs)):
            return None
        slack = width(nobs) - count
    return test._replace(nulls=(null._replace(n_trends=count, size=count + slack),)), nobs


@lru_cache(maxsize=64)
def _speed(
    test: Test, design: Design, det_order: int, seasons: int, law: Distribution | None, own: bool
) -> float:
    def theory(test: Test, design: Design, seasons: int, own: bool) -> float:
        test, null = _stand_in(test, det_order) if law is None else (test, law)
        return _by_theory(test, design, seasons, null, own)

    expected = theory(test, design, seasons, own)
    if (plan := _affordable(test, design.nobs)) is None:
        return expected
    small, nobs = plan
    while nobs < design.nobs or small != test:
        shorter, short = _shortened(small, design, nobs)
        start = theory(shorter, short, 0, False)
        found = _by_simulation(shorter, short, start)
        if math.isfinite(found - start):
            return found - start + expected
        if nobs == design.nobs or 2 * nobs * small.nulls[0].size > _MOST_NUMBERS:
            return found if math.isfinite(start) else expected
        nobs = min(2 * nobs, design.nobs)  # the answer lay beyond what that length can tell
    return _by_simulation(test, design, expected)


def _crowd(table: RankTable, n_trends: int) -> int:
    """How many equal directions of white noise give a spectrum as flat as the data's rest."""
    analysis = table.analysis
    rest = analysis.decomposition().singular_values[n_trends:]
    if not len(rest):
        return 0
    shares = (rest / rest[0]) ** 2
    # For m directions and n free observations, this ratio is about 1 / m + 1 / n.
    inverse = shares @ shares / shares.sum() ** 2 - 1 / (analysis.residuals.max_rank - n_trends)
    return round(1 / max(inverse, 1 / (analysis.neqs - n_trends)))


def _may_stand(top: Row, nobs: int) -> bool:
    """Whether the first null may well stand with nothing but white noise beyond the count."""
    bandwidth = 1 if top.tuning is None else max(int(top.tuning.right), 1)
    return nobs <= _SHORT * bandwidth and top.size * min(nobs, _SHORTEST) <= _MOST_NUMBERS


def detectable_half_life(table: RankTable, n_trends: int) -> float:
    """The half-life, in observations, of a further relation that is found in 80% of samples.

    The samples have the length and terms of the table's data: ``n_trends - 1`` independent
    walks, one AR(1), and white noise for the other series. The result is 0 if even white noise
    is found less often, infinite if the test rejects that often with no relation at all, and
    NaN if there is no trend.
    """
    if n_trends < 1:
        return math.nan
    analysis, spec, decision = table.analysis, table.spec, table.decision
    assert spec is not None
    terms, combined = analysis.sample.terms, table.test == "combined"
    rows, top = [next(row for row in table.rows if row.null_trends == n_trends)], table.rows[0]
    tabulated = not (combined or spec.n_boot)
    if tabulated and top is not rows[0] and _may_stand(top, analysis.sample.nobs):
        rows.append(top)
    nulls = tuple(
        Null(
            row.null_trends,
            row.size,
            row.size == analysis.rank,
            row.critical_value(decision.position, decision.signif) if tabulated else None,
        )
        for row in rows
    )
    crowd = 0 if spec.tuning.extractor_window == PLAIN else _crowd(table, n_trends)
    spec = spec._replace(n_boot=min(spec.n_boot, 1), seed=0, own_extractor=False)
    law: Any = rows[0].distributions[decision.position] if tabulated else None
    own = tabulated and spec.orders[1] == 1
    own = own and analysis.law(spec, n_trends, rows[0].size).design is not None
    alone = combined and not lag_limit(analysis.residuals.max_rank + 1, rows[0].size)
    test, design = Test(combined, spec, decision, nulls, crowd, alone), Design.of(terms.regressors)
    speed = _speed(test, design, terms.det_order, terms.seasons, law, own)
    return float(half_life(_root(speed)))
