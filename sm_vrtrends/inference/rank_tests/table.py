"""Tests of a range of numbers of trends, and the count that they give."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..._pickles import stored
from ..._typing import Array
from ..common.analysis import Analysis
from ..common.settings import TestSpec
from .noise_cap import NoiseCap
from .rows import Decision, Row


@stored
@dataclass(frozen=True, eq=False)
class RankTable:
    """One row for each null, in the order in which the sequential rule reads them."""

    test: str  # "vr", "inverse", "johansen" or "combined"
    analysis: Analysis
    rows: tuple[Row, ...]
    decision: Decision
    spec: TestSpec | None = None  # None for Johansen's test
    notes: tuple[str, ...] = ()
    coordinates: Array | None = None  # of the eigenvectors' series, if `spec` does not give them
    width: int | None = None  # of the system tested, if that is some principal components
    noise: NoiseCap | None = None  # the combined test's bound, where it lowered the cap

    def with_notes(self, notes: tuple[str, ...]) -> "RankTable":
        """The same table with more notes."""
        return replace(self, notes=self.notes + notes) if notes else self

    @property
    def orders(self) -> tuple[float, int]:
        """``(d_left, d_right)``."""
        return (2, 1) if self.spec is None else self.spec.orders

    @property
    def name(self) -> str:
        """The test's name, such as ``"VR(2,1)"``."""
        name = f"VR({self.orders[0]:g},{self.orders[1]})"
        names = {"vr": name, "inverse": f"Inverse {name.replace('(2,1)', '')}"}
        return names.get(self.test, self.test.capitalize())

    @property
    def neqs(self) -> int:
        """The dimension of the series tested."""
        return self.analysis.neqs if self.width is None else self.width

    @property
    def nulls(self) -> list[int]:
        """Each row's number of trends."""
        return [row.null_trends for row in self.rows]

    @cached_property
    def read(self) -> tuple[Row, ...]:
        """The rows that the sequential rule reads: up to the first null that stands."""
        standing = (i + 1 for i, row in enumerate(self.rows) if not row.rejects(self.decision))
        return self.rows[: next(standing, None)]

    @cached_property
    def all_rejected(self) -> bool:
        """Whether every null in the table is rejected."""
        return self.read[-1].rejects(self.decision)

    @property
    def n_trends(self) -> int:
        """The first null that stands; if none does, the next number beyond the table.

        The null of one trend is tested even where the tests against noise leave none.
        """
        step = 1 if self.test == "inverse" else -1
        found = self.read[-1].null_trends + step * self.all_rejected
        return min(found, self.noise.n_trends) if self.noise else found

    @property
    def at_noise(self) -> bool:
        """Whether the count is the number of directions that differ from noise."""
        return self.noise is not None and self.noise.n_trends == self.n_trends

    @property
    def overruled(self) -> bool:
        """Whether the tests against noise leave less than any null, so that no row decides."""
        return self.noise is not None and self.noise.n_trends < self.nulls[-1]

    @property
    def at_bound(self) -> bool:
        """Whether the count is only where the table ends, below the rank of the data."""
        at_top = self.all_rejected if self.test == "inverse" else self.n_trends == self.nulls[0]
        return at_top and not self.noise and self.n_trends < (self.width or self.analysis.rank)

    @property
    def smallest_size(self) -> int:
        """The smallest K of any row."""
        return min(self.rows[0].size, self.rows[-1].size)

    def eigenvectors(self) -> Array:
        """Those of the largest problem, in the user's units, most stationary first."""
        if self.coordinates is not None:
            return self.analysis.combinations(self.coordinates)
        assert self.spec is not None
        return self.analysis.eigenvectors(self.spec, max(row.size for row in self.rows))
