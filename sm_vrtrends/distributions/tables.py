"""Find a law's distribution: in the shipped tables, or else by seeded simulation."""

import math
from functools import cache, lru_cache
from pathlib import Path
from zlib import crc32

import numpy as np

from .._options import option
from .._progress import progress_bar
from .._typing import Array
from ..core.eigenproblem import Orders
from .cases import johansen_law
from .laws import CASES, Law, sampler
from .quantiles import QuantileCurve, log_quantiles

PATH = Path(__file__).with_name("tables.npz")

#: The tables reach ``MAX_TRENDS``. Up to ``MAX_LISTED`` they list each count's quantiles;
#: beyond, they hold a series in the count.
MAX_TRENDS = 1000
MAX_LISTED = 40
MAX_SLACK = 10

#: Each shipped family, as ``(test, det_order, orders)``, and the largest slack that it has.
FAMILIES: dict[tuple[str, int, Orders], int] = {
    **{("vr", det, orders): 0 for det in (-1, 0, 1) for orders in ((2, 1), (2, 0), (1, 0))},
    **{("inverse", det, (2, 1)): MAX_SLACK for det in (-1, 0, 1)},
    **{("johansen", det, (2, 1)): 0 for det in (-1, 0, 1)},
    **{(law.test, law.det_order, law.orders): 0 for law in (johansen_law(c, 1) for c in CASES)},
    ("vr", 2, (2, 1)): 0,
    ("inverse", 2, (2, 1)): 2,
}

#: The most processes (trends plus the inverse test's slack) in a law simulated on demand.
MAX_SIZE = 200

_SEED = 20_100_158
_ROUGH_DRAWS = 400


def table_name(law: Law) -> str:
    """The name of the table that holds a law's family."""
    return f"{law.test}_{law.orders[0]:g}_{law.orders[1]}_det{law.det_order}"


def generator(law: Law) -> np.random.Generator:
    """The law's own fixed random stream."""
    return np.random.default_rng([_SEED, crc32(table_name(law).encode()), law.n_trends, law.slack])


def is_shipped(law: Law) -> bool:
    """Whether the tables hold this law."""
    return (
        law.design is None
        and law.n_trends <= MAX_TRENDS
        and law.slack <= FAMILIES.get((law.test, law.det_order, law.orders), -1)
    )


def check_size(law: Law) -> None:
    """Refuse a law that is not shipped and would take too long to simulate."""
    if law.size <= MAX_SIZE or is_shipped(law):
        return
    if is_shipped(law._replace(n_trends=1)):
        raise ValueError(
            f"Critical values are tabulated for at most {MAX_TRENDS:,} trends; this test has "
            f"{law.n_trends:,}. Test fewer trends ({option('max_trends')})."
        )
    raise ValueError(
        f"Critical values outside the tables are simulated for at most {MAX_SIZE} dimensions; "
        f"this test needs {law.size:,}. Test fewer trends ({option('max_trends')}) or use a "
        f"smaller {option('slack')}. The tables reach {MAX_TRENDS:,} trends for the default orders "
        "and slack, without exog."
    )


def far_position(counts: Array) -> Array:
    """The log of the number of trends, scaled from -1 at ``MAX_LISTED`` to 1 at ``MAX_TRENDS``."""
    return 2 * np.log(counts / MAX_LISTED) / math.log(MAX_TRENDS / MAX_LISTED) - 1


@cache
def _table(name: str) -> Array:
    with np.load(PATH) as tables:
        return tables[name]


def shipped_quantiles(law: Law) -> Array:
    """A shipped law's log quantiles at ``SCORES``, of shape (functional, score)."""
    inverse = law.test == "inverse"
    if law.n_trends <= MAX_LISTED:
        return _table(table_name(law))[law.n_trends - 1 + inverse, law.slack - inverse]
    series = _table(table_name(law) + "_far")[law.slack - inverse]
    return series @ _chebyshev(series.shape[-1])[law.n_trends - MAX_LISTED]


@cache
def _chebyshev(terms: int) -> Array:
    angles = np.arccos(far_position(np.arange(MAX_LISTED, MAX_TRENDS + 1.0)).clip(-1, 1))
    return np.cos(np.outer(angles, np.arange(terms)))


def _simulate(law: Law, rough: bool = False) -> Array:
    check_size(law)
    draw, batch = sampler(law)
    # Larger laws are more concentrated, so fewer draws give the same relative accuracy.
    # A law for one sample serves one analysis only, and gets fewer.
    count = max(int((1_000_000 if law.design is None else 300_000) / law.size**1.5), 2_000)
    count, rng = _ROUGH_DRAWS if rough else count, generator(law)
    label = f"Simulating critical values ({law.test}, {law.n_trends} trends)"
    batches = progress_bar(label, range(-(-count // batch)))
    draws = np.concatenate([draw(rng, batch)[0] for _ in batches], axis=-1)
    return np.array([log_quantiles(row) for row in draws])


@lru_cache(maxsize=4096)
def distributions(law: Law, rough: bool = False) -> tuple[QuantileCurve, ...]:
    """The distributions of the trace and the maximum. Simulated ones stay in memory.

    ``rough`` ones take few draws, for tests that only choose where others start.
    """
    logs = shipped_quantiles(law) if is_shipped(law) else _simulate(law, rough)
    return tuple(map(QuantileCurve.through, logs))
