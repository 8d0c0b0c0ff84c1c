"""A sample's error-correction model: its regressors, its lags, and what keeps it from being fit."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from ..._checks import integer
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Mask
from ...core import blocks
from ...core.regressions.design import Equations
from ...core.regressions.reduced_rank import CRITERIA, ReducedRank, span
from ...data.detrending.exog import distinct_names
from ...data.sample import Sample
from .additive import Additive, additive_terms
from .vecm_terms import DET_ORDERS as DET_ORDERS
from .vecm_terms import VecmTerms

Case: TypeAlias = Literal["n", "ci", "co", "coli", "colo"]

MAX_LAGS = 100
OWN_LAGS = "the series are collinear with their own lags"


class Infeasible(ValueError):
    """Johansen's test cannot run; ``reason`` is a clause that says why."""

    def __init__(self, reason: str, remedy: str = "") -> None:
        super().__init__(reason, remedy)
        self.reason, self.remedy = reason, remedy


class LagRule(NamedTuple):
    """A number of lagged differences, or a criterion and the most that it may choose."""

    k_ar_diff: int | str
    max_lags: int | None = None

    @classmethod
    def checked(cls, k_ar_diff: Any, max_lags: Any, most: int = MAX_LAGS) -> "LagRule":
        """The rule of a user's two arguments; a number of lags may be up to ``most``."""
        if isinstance(k_ar_diff, str) and k_ar_diff in CRITERIA:
            cap = None if max_lags is None else integer(max_lags, "max_lags", 0, MAX_LAGS)
            return cls(k_ar_diff, cap)
        names = ", ".join(map(repr, CRITERIA))
        lags = integer(k_ar_diff, "k_ar_diff", 0, most, also=f", or one of {names}")
        if max_lags is not None:
            raise ValueError(
                f"{option('max_lags')} bounds a criterion, and does not apply to "
                f"{option('k_ar_diff', lags)}. Leave it out, or use {option('k_ar_diff', 'aic')}."
            )
        return cls(lags)

    @property
    def demand(self) -> tuple[str, int]:
        """The argument that sets how many lags the sample must be able to carry, and its value."""
        if not isinstance(self.k_ar_diff, str):
            return "k_ar_diff", self.k_ar_diff
        return ("k_ar_diff", 0) if self.max_lags is None else ("max_lags", self.max_lags)

    def cap(self, nobs: int, width: int) -> int:
        """The most lags to try: Schwert's rule, but with three observations a coefficient."""
        if self.max_lags is not None:
            return self.max_lags
        return max(min(round(12 * (nobs / 100) ** 0.25), nobs // (3 * width + 1) - 1), 0)


class Lags(NamedTuple):
    """The lagged differences, any criterion that chose them, and the most that it was offered."""

    k_ar_diff: int
    criterion: str | None = None
    cap: int | None = None


def best_lags(regression: ReducedRank, criterion: str) -> int:
    """The number of lags, up to the regression's own, that minimises a criterion."""
    if regression.degenerate:
        raise Infeasible(
            OWN_LAGS, f"Leave out a series that is a lag of another, or lower {option('max_lags')}."
        )
    return int(regression.criterion(criterion).argmin())


def _rows_needed(width: int, n_terms: int, lags: int) -> int:
    """With fewer, a canonical correlation would be 1 by construction, or nearly."""
    return 2 * width + max(n_terms, 1) + 3 + lags * (width + 1)


def check_length(nobs: int, width: int, n_terms: int, demand: tuple[str, int]) -> None:
    """Refuse a sample that is too short for the lags of ``demand``."""
    name, lags = demand
    if nobs < (needed := _rows_needed(width, n_terms, lags)):
        most = lags + (nobs - needed) // (width + 1)
        raise Infeasible(
            f"too many series for the sample: {width:,} series with {option(name, lags)} need "
            f"at least {needed:,} observations, and there are {nobs:,}",
            f"Use {option(name, most)} or fewer series."
            if most >= 0
            else "Use fewer series or terms, or CommonTrends, which takes any number of series.",
        )


@stored
@dataclass(frozen=True, eq=False)
class ErrorCorrection:
    """The model that statsmodels' ``VECM`` has with the same arguments, on the sample's clock.

    The sample's own events and ``exog`` move the levels, by the terms in :attr:`additive`.
    """

    sample: Sample
    case: str
    lags: int
    exog: Array | None = None
    exog_coint: Array | None = None
    squared: bool = False  # whether a squared trend follows exog_coint inside the relations
    coint_titles: tuple[str, ...] = ()  # the user's names for exog_coint, or empty strings
    exog_places: tuple[int, ...] = ()  # of exog's columns among the user's, if some were left out

    @cached_property
    def terms(self) -> VecmTerms:
        """The deterministic terms and the user's regressors."""
        sample, given = self.sample, (self.exog, self.exog_coint)
        return VecmTerms(sample.terms, sample.clock, self.case, self.lags, *given, self.squared)

    @cached_property
    def additive(self) -> Additive:
        """What the sample's events and ``exog`` add to :attr:`terms`."""
        return additive_terms(self.sample, self.terms)

    @property
    def used(self) -> Mask:
        """For each row of a fit's residuals, whether it counts; impulses fit the others."""
        return self.additive.used

    @property
    def n_unused(self) -> int:
        """The number of equations that do not count."""
        return int((~self.used).sum())

    @property
    def equations(self) -> Equations:
        """Those that are used. They reach across gaps, for which :attr:`terms` make up."""
        return Equations(self.sample.nobs, self.lags, used=self.used)

    @property
    def free(self) -> Array:
        """The terms outside the relations; row ``t`` enters the equation of ``dx_t``."""
        return np.hstack([self.terms.free, self.additive.free])

    @property
    def restricted(self) -> Array:
        """The terms inside them, likewise: they are lagged once, with the levels."""
        return np.hstack([self.terms.restricted, self.additive.restricted])

    @property
    def further_restricted(self) -> Array | None:
        """The columns of ``exog_coint``, and any squared trend."""
        count = self.squared + (0 if self.exog_coint is None else self.exog_coint.shape[1])
        inside = self.terms.exog_coint
        return inside[:, :count] if count and inside is not None else None

    @property
    def restricted_names(self) -> list[str]:
        """The names of all terms inside them; the user's regressors keep their own."""
        numbered = self.numbered_names
        given = [name for name in numbered if name.startswith("exog_coint")]
        own = distinct_names(self.coint_titles, given, {*numbered, *self.sample.labels.columns})
        return [own[given.index(name)] if name in given else name for name in numbered]

    @property
    def numbered_names(self) -> list[str]:
        """Their names in the summary of a ``VECM``."""
        given = 0 if self.further_restricted is None else self.further_restricted.shape[1]
        names = [f"exog_coint{j + 1}" for j in range(given)]
        if "li" in self.case:
            names.insert(0 if "li" in self.terms.deterministic else given, "lin_trend")
        return ["const"] * (self.case == "ci") + names + self.additive.names

    @property
    def free_names(self) -> list[str]:
        """The names of the terms outside the relations; the user's regressors keep their own."""
        count, titles = 0 if self.exog is None else self.exog.shape[1], self.sample.exog_titles
        places = self.exog_places or range(count)
        # A stored model may have left out columns without recording which.
        known = titles and (self.exog_places or len(titles) == count)
        given = distinct_names(
            [titles[j] for j in places] if known else (),
            [f"exog{j + 1}" for j in places],
            self.terms.free_names([]),
        )
        return self.terms.free_names(given) + self.additive.free_names

    @property
    def n_terms(self) -> int:
        """The number of regressors that are no lags of the series."""
        return self.free.shape[1] + self.restricted.shape[1]

    @property
    def assumes_drift(self) -> bool:
        """Whether the free terms sum to a power of time that the model has no term for."""
        if self.case not in ("co", "colo"):
            return False
        terms = span(np.hstack([self.free, self.restricted])[self.equations.rows])
        times = self.equations.level(self.sample.times[:, None].astype(float))
        return bool(span(times ** DET_ORDERS[self.case], terms).size)

    def _levels(self) -> Array:
        """The series; for curves on a basis, their coefficients."""
        self.sample.check_unchanged()
        values, space = self.sample.values, self.sample.space
        if not space.is_diagonal:
            values = blocks.product(values, space.reader(None))
        return np.asarray(blocks.load(values), dtype=float)

    @cached_property
    def origin(self) -> Array:
        """A row that the constant absorbs. Taking it out keeps high levels from costing digits."""
        return self._levels()[0] * (self.case != "n")

    @cached_property
    def levels(self) -> Array:
        """The series less :attr:`origin`."""
        return self._levels() - self.origin

    def regress(self, levels: Array | None = None) -> ReducedRank:
        """The regression of the sample, or of a batch of others on the same dates."""
        levels = self.levels if levels is None else levels
        return ReducedRank(levels, self.lags, self.restricted, self.free, self.used)

    def vectors(self, regression: ReducedRank) -> tuple[Array, Array]:
        """The eigenvectors' rows for the sample's own columns, and for the restricted terms."""
        series, terms = np.vsplit(regression.eigenvectors.copy(), [regression.neqs])
        if self.case == "ci":
            terms[0] -= self.origin @ series
        space = self.sample.space
        return series if space.is_diagonal else space.reader(series), terms

    def residuals(self) -> tuple[Array, Array]:
        """``R0`` and ``R1``: what the lagged differences and the free terms leave of the rest."""
        levels, equations = self._levels(), self.equations
        change, *earlier = equations.changes(levels)
        basis = span(np.hstack([self.free[equations.rows], *earlier]))
        pair = change, np.hstack([equations.level(levels), self.restricted[equations.rows]])
        r0, r1 = (part - basis @ (basis.T @ part) for part in pair)
        return r0, r1

    def pruned(self) -> tuple["ErrorCorrection", list[int]]:
        """The model without the columns of ``exog`` that add nothing, and their positions.

        A restricted term that adds nothing is refused: the relations would not be identified.
        """
        if self.case == "ci" and self.terms.lagged and self.terms.lagged.spans_constant:
            raise Infeasible(
                "the seasonal terms across the gaps leave no room for a constant in the relations",
                "Use fewer lags or seasons, or supply the absent dates.",
            )
        if self.exog is None and self.exog_coint is None and not self.additive.free.size:
            return self, []
        own, rows = replace(self, exog=None, exog_coint=None), self.equations.rows
        exog = np.empty((self.sample.nobs, 0)) if self.exog is None else self.exog
        basis, idle = span(own.free[rows]), []
        for j, column in enumerate(np.hstack([exog, self.restricted])[rows].T):
            added = span(column[:, None], basis)
            if added.size:
                basis = np.hstack([basis, added])
            elif j < exog.shape[1]:
                idle.append(j)
            else:
                raise Infeasible(
                    f"{self.restricted_names[j - exog.shape[1]]}, inside the relations, is a "
                    f"combination of the other terms of {option('deterministic', self.case)}, "
                    "exog, exog_coint and the breaks",
                    "Give each term once: inside the relations or outside them.",
                )
        kept = np.delete(exog, idle, axis=1)
        if not idle:
            return self, []
        places = tuple(np.delete(self.exog_places or range(exog.shape[1]), idle).tolist())
        return replace(self, exog=kept if kept.size else None, exog_places=places), idle

    def check_length(self, rule: LagRule) -> None:
        """Refuse a sample that is too short for ``rule``, or that its events leave so."""
        nobs = self.sample.nobs
        longest = replace(self, lags=min(rule.demand[1], nobs - 1))
        width, (name, lags) = self.sample.dimension, rule.demand
        check_length(nobs, width, longest.n_terms, rule.demand)
        if nobs - longest.n_unused < _rows_needed(width, longest.n_terms, lags):
            raise Infeasible(
                f"with {option(name, lags)}, the outliers and breaks set aside "
                f"{longest.n_unused:,} of {len(longest.used):,} equations, which leaves too few",
                "Use fewer lags, series or events.",
            )

    def choose_lags(self, rule: LagRule) -> Lags:
        """The lags of ``rule``, in a sample that has passed :meth:`check_length`."""
        if not isinstance(rule.k_ar_diff, str):
            return Lags(rule.k_ar_diff)
        longest = self.longest(rule)
        return Lags(best_lags(longest.regress(), rule.k_ar_diff), rule.k_ar_diff, longest.lags)

    def lag_criteria(self, max_lags: int | None) -> dict[str, Array]:
        """The criteria from 0 lags on; by default up to the usual cap, or this model's lags."""
        rule = LagRule.checked("aic", max_lags)
        self.check_length(rule)
        longest = self.longest(rule)
        if max_lags is None and longest.lags < self.lags:
            longest = self
        regression = longest.regress()
        best_lags(regression, "aic")  # refuses collinear lags
        values = {name: regression.criterion(name) for name in ("aic", "bic", "hqic", "fpe")}
        # A column of zeros or infinities would seem to choose no lags.
        fits = abs(values["fpe"]).max() < -np.log(np.finfo(float).tiny)
        return values | {"fpe": np.exp(np.where(fits, values["fpe"], np.nan))}

    def longest(self, rule: LagRule) -> "ErrorCorrection":
        """The model with the most lags that the criterion of ``rule`` is offered."""
        nobs, width = self.sample.nobs, self.sample.dimension
        longest = replace(self, lags=rule.cap(nobs, width))
        while longest.lags and (
            nobs - longest.n_unused < _rows_needed(width, longest.n_terms, longest.lags)
            or longest.lags > rule.cap(nobs - longest.n_unused, width)
        ):
            longest = replace(self, lags=longest.lags - 1)  # terms or events leave no room for it
        return longest.pruned()[0]
