"""Find a law's distribution: in the shipped tables, or else by seeded simulation."""

from functools import cache, lru_cache
from pathlib import Path
from zlib import crc32

import numpy as np

from .._progress import progress_bar
from .._typing import Array
from .laws import Law, sampler
from .quantiles import QuantileCurve, log_quantiles

PATH = Path(__file__).with_name("tables.npz")
FAMILIES = (
    ("vr", (2, 1)),
    ("vr", (2, 0)),
    ("vr", (1, 0)),
    ("inverse", (2, 1)),
    ("johansen", (2, 1)),
)
DET_ORDERS = (-1, 0, 1)
MAX_TRENDS = 40
MAX_SLACK = 10

#: The most processes (trends plus the inverse test's slack) in a law simulated on demand.
MAX_SIZE = 200

_SEED = 20_100_158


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
        and (law.test, law.orders) in FAMILIES
        and law.det_order in DET_ORDERS
        and law.n_trends <= MAX_TRENDS
        and law.slack <= MAX_SLACK
    )


def check_size(law: Law) -> None:
    """Refuse a law that would take too long to simulate."""
    if law.size > MAX_SIZE:
        raise ValueError(
            f"Critical values are simulated for at most {MAX_SIZE} dimensions; this test needs "
            f"{law.size:,}. Test fewer trends (max_trends) or use a smaller slack."
        )


@cache
def _table(name: str) -> Array:
    with np.load(PATH) as tables:
        return tables[name]


def _simulate(law: Law) -> Array:
    check_size(law)
    draw, batch = sampler(law)
    # Larger laws are more concentrated, so fewer draws give the same relative accuracy.
    # A law for one sample serves one analysis only, and gets fewer.
    count = max(int((1_000_000 if law.design is None else 300_000) / law.size**1.5), 2_000)
    rng = generator(law)
    label = f"Simulating critical values ({law.test}, {law.n_trends} trends)"
    batches = progress_bar(label, range(-(-count // batch)))
    draws = np.concatenate([draw(rng, batch)[0] for _ in batches], axis=-1)
    return np.array([log_quantiles(row) for row in draws])


@lru_cache(maxsize=4096)
def distributions(law: Law) -> tuple[QuantileCurve, ...]:
    """The distributions of the trace and the maximum. Simulated ones stay in memory."""
    if not is_shipped(law):
        logs = _simulate(law)
    elif law.test == "inverse":
        logs = _table(table_name(law))[law.n_trends, law.slack - 1]
    else:
        logs = _table(table_name(law))[law.n_trends - 1, 0]
    return tuple(map(QuantileCurve.through, logs))
