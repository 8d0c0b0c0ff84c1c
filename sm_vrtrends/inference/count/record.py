"""What an estimator of the number of trends returns."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..._notes import doubt
from ..._pickles import stored
from ..common.analysis import Analysis
from ..common.settings import FitSettings, TestSpec
from ..rank_tests.detectable_half_life import detectable_half_life
from ..rank_tests.rows import Decision
from ..rank_tests.table import RankTable
from ..trends.loadings import Estimates


@stored
class Criteria(NamedTuple):
    """Numbers by count ``j``, from which an estimator picks without a test."""

    title: str
    first: int  # the j of the first entry
    columns: dict[str, tuple[float, ...]]  # by their names in the dataset
    headings: tuple[str, ...]  # theirs in the summary

    @classmethod
    def of_ratios(cls, method: str, ratios: list[float]) -> "Criteria":
        """Those of the method ``"ratio"`` or ``"lrs"``."""
        symbol, pick = ("mu", "largest") if method == "ratio" else ("kappa", "smallest")
        title = f"Eigenvalue ratios; the estimate is at the {pick}"
        return cls(title, 1, {"ratios": tuple(ratios)}, (f"{symbol}(j+1) / {symbol}(j)",))


@stored
@dataclass(frozen=True, eq=False)
class Count:
    """An estimate, with the data, the settings and the evidence."""

    analysis: Analysis
    settings: FitSettings
    spec: TestSpec  # of the deciding stage
    n_trends: int
    max_trends: int
    top_down: RankTable | None = None
    bottom_up: RankTable | None = None
    criteria: Criteria | None = None
    notes: tuple[str, ...] = ()
    differenced: bool = False
    like_curves: bool = False  # 0.1 estimated the loadings of over 12 series as those of curves
    above_first_cap: bool = False  # a rising cap carried the count there, and then released it
    events_checked: bool = False  # the notes already tell of any gross event that changes it

    @cached_property
    def decision(self) -> Decision:
        """The level and the functional."""
        return self.settings.decision(self.analysis.sample.nobs)

    @property
    def seeded_settings(self) -> FitSettings:
        """The settings for a refit: a seed that was drawn for this fit serves again."""
        test = self.settings.test
        test = replace(test, rng=self.spec.seed) if test.n_boot else test
        return replace(self.settings, test=test)

    @property
    def deciding(self) -> RankTable | None:
        """The last stage that was run."""
        return self.top_down or self.bottom_up

    @property
    def at_basis(self) -> bool:
        """Whether every function of a basis was counted as a trend."""
        return self.n_trends == self.analysis.sample.dimension < self.analysis.sample.neqs

    @property
    def at_bound(self) -> bool:
        """Whether the count sits at a cap, so that it is no estimate."""
        stage = self.deciding
        stood = stage and stage.test == "inverse" and not self.criteria and not stage.all_rejected
        return self.at_basis or (
            self.n_trends == self.max_trends < self.analysis.rank and not stood
        )

    @cached_property
    def half_life(self) -> float:
        """The slowest further relation that the top-down stage would find; NaN without one."""
        return (
            math.nan
            if self.top_down is None
            else detectable_half_life(self.top_down, self.n_trends)
        )

    @property
    def too_short(self) -> bool:
        """Whether the top-down stage would often take even white noise for one of the trends."""
        return self.half_life == 0 and not (self.top_down and self.top_down.noise)

    @property
    def at_noise(self) -> bool:
        """Whether the count is the number of directions that differ from noise."""
        return self.top_down is not None and self.top_down.at_noise

    @property
    def noise_doubts(self) -> tuple[str, ...]:
        """A note for results that take such a count for the cointegration rank."""
        message = (
            f"The tests against noise capped the count of trends at {self.n_trends}. If they "
            "missed a weak trend, a relation is spurious: try ecm with a lower rank."
        )
        return (doubt(message),) if self.at_noise else ()

    @property
    def cannot_tell(self) -> bool:
        """Whether the count sits at a cap that no test has shown the trends to reach.

        Only rejections of fewer trends show that. IPC1 needs none: a higher cap lowers its
        penalty, and so cannot lower its count.
        """
        reached = self.bottom_up is not None and self.bottom_up.n_trends >= self.n_trends
        return self.at_bound and not reached and self.settings.method != "ipc"

    @cached_property
    def estimates(self) -> Estimates:
        """The loadings, the trends and the parts of the data."""
        curves = self.like_curves or self.analysis.is_curves
        choice = self.settings.loadings
        return Estimates(self.analysis, self.n_trends, self.spec.slack, choice, curves)
