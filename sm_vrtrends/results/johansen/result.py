"""The result of ``johansen``."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._checks import integer
from ..._notes import Note, detail, doubt, level_of
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Rng
from ...inference.ecm.estimate import DEFAULT_BOOT, Request, estimate
from ...inference.johansen.error_correction import Infeasible
from ...inference.johansen.likelihood_ratio import JohansenTest, distortion, misleads
from ...inference.johansen.vecm import export
from ...inference.rank_tests.table import RankTable
from ..common import wording
from ..common.base import frozen
from ..common.wording import Block
from ..ecm.result import EcmResults
from ..ecm.summary import Source
from ..rank_tests import layout
from ..rank_tests.result import RankTestResults
from .description import describe_lags, model_facts

if TYPE_CHECKING:
    import xarray as xr
    from statsmodels.tsa.vector_ar.vecm import VECM

_ASSUMED = {"co": ("drift", "ci"), "colo": ("have a quadratic drift", "coli")}


def cap_notes(lags: int | None, criterion: str | None, cap: int | None) -> list[str]:
    """A note where a criterion ran into its cap."""
    note = doubt(
        f"{criterion} chose the most lags that it was offered, {option('max_lags', cap)}, so the "
        f"cap may have decided. Raise {option('max_lags')} to try more."
    )
    return [note] * (cap is not None and lags == cap)


def short_notes(table: RankTable, lags: int, name: str, remedy: str) -> list[str]:
    """A note where the sample is too short for the limit laws; it calls them ``name``."""
    if (found := distortion(table, lags)) is None:
        return []
    often = "nearly all" if found.size > 0.95 else f"about {found.size:.0%} of"
    return [
        doubt(
            f"The sample is short for {name}: with independent random walks, the trace test "
            f"would find a relation in {often} samples. Scaled down to make up for that, the "
            f"statistics give rank {table.neqs - found.n_trends}. {remedy}"
        )
    ]


def model_notes(test: JohansenTest, name: str) -> list[str]:
    """What qualifies the p-values of this model."""
    table, model, notes = test.table, test.model, []
    width = table.rows[0].size
    if model.assumes_drift:
        assumed, other = _ASSUMED[model.case]
        notes.append(
            doubt(
                f"The case {model.case!r} assumes that the trends {assumed}. If they do not, it "
                f"rejects too often; use {option('deterministic', other)}."
            )
        )
    if len(table.rows) < width:
        notes.append(
            detail("Each rank's null has to be simulated, so the table ends once one stands.")
        )
    remedy = f"The bootstrap, {option('n_boot', 499)}, holds the level better."
    return short_notes(table, model.lags, name, remedy) + notes


@stored
@dataclass(frozen=True, eq=False, repr=False)
class JohansenResults(RankTestResults):
    """Johansen's tests, with the attributes of statsmodels' ``JohansenTestResult`` and p-values.

    Row ``i`` tests that the rank is at most ``i``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.johansen(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
    >>> res
    <JohansenResults: 'ci', k_ar_diff=1, rank=7 of 10 at 5%>
    >>> res.evec.shape, res.det_coef_coint.shape
    ((10, 10), (1, 10))
    """

    _record: JohansenTest

    @property
    def deterministic(self) -> str:
        """The case: ``"n"``, ``"ci"``, ``"co"``, ``"coli"`` or ``"colo"``."""
        return self._record.model.case

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences."""
        return self._record.model.lags

    @property
    def max_lags(self) -> int | None:
        """The most lags that the criterion was offered; None if the number was given."""
        return self._record.max_lags

    @cached_property
    def eig(self) -> Array:
        """The squared canonical correlations of :attr:`r0t` and :attr:`rkt`, descending."""
        return frozen(self._table.rows[0].eigenvalues[::-1])

    @cached_property
    def evec(self) -> Array:
        """Their eigenvectors as columns, with a row for each series; the relations come first.

        With :attr:`det_coef_coint` below them, they satisfy ``v' S11 v = I``.
        """
        return frozen(self._record.vectors)

    @cached_property
    def det_coef_coint(self) -> Array:
        """The eigenvectors' rows for the terms inside the relations, in the order of ``VECM``."""
        return frozen(self._record.term_vectors)

    @cached_property
    def _residuals(self) -> tuple[Array, ...]:
        return tuple(map(frozen, self._record.model.residuals()))

    @property
    def r0t(self) -> Array:
        """The differences, less their fit on the lagged differences and the free terms."""
        return self._residuals[0]

    @property
    def rkt(self) -> Array:
        """The same for the lagged levels, and then for any terms inside the relations."""
        return self._residuals[1]

    def lag_table(self, max_lags: int | None = None) -> pd.DataFrame:
        """Information criteria for each number of lagged differences; the least is best.

        Each row is the VAR in levels of order ``k_ar_diff + 1`` with this model's terms. All rows
        use the equations of the last, so the values change with `max_lags`.

        Parameters
        ----------
        max_lags : int, optional
            By default :attr:`max_lags`, or else what a criterion would be offered, but at least
            :attr:`k_ar_diff`.

        Returns
        -------
        DataFrame
            By ``k_ar_diff``: ``aic``, ``bic``, ``hqic`` and ``fpe``. The last is NaN where the
            data's units put it beyond the range of a float.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> vrt.johansen(money, seasons=4).lag_table(4).idxmin().tolist()
        [1, 0, 0, 1]
        """
        most = self.max_lags if max_lags is None else max_lags
        try:
            criteria = self._record.model.lag_criteria(most)
        except Infeasible as error:
            raise ValueError(f"There is no lag table: {error.reason}. {error.remedy}") from None
        return pd.DataFrame(criteria).rename_axis("k_ar_diff")

    def to_vecm(self, coint_rank: int | None = None) -> "VECM":
        """The model that was tested, as a statsmodels ``VECM``; not with outliers or breaks.

        Take standard errors from :meth:`ecm`. From rank 2, statsmodels puts those of ``beta``
        and ``det_coef_coint`` in the wrong cells, which spoils their p-values and intervals too.
        With ``k_ar_diff=0``, this is not the model of ``coint_johansen``, which then pairs each
        difference with the level of its own period instead of the one before.

        Parameters
        ----------
        coint_rank : int, optional
            By default, the rank that the tests found.

        Returns
        -------
        statsmodels.tsa.vector_ar.vecm.VECM
            Its ``beta`` spans the same space as the leading columns of :attr:`evec`.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.johansen(vrt.simulation.cointegrated_var(1000, 3, rng=0).data)
        >>> res.to_vecm().fit().beta.shape
        (10, 7)
        """
        rank = self.rank if coint_rank is None else integer(coint_rank, "coint_rank", 0, self.neqs)
        return export(self._record.model, rank)

    def ecm(
        self,
        rank: int | None = None,
        *,
        normalize: Any = None,
        beta: Any = None,
        alpha: Any = None,
        n_boot: int | None = DEFAULT_BOOT,
        rng: Rng = 0,
    ) -> EcmResults:
        """Estimate the model that was tested, under any linear restrictions, and test those.

        Parameters
        ----------
        rank : int, optional
            By default, the rank that the tests found.
        normalize : label or list of labels, optional
            One series for each vector; by default the first that can carry them. Where the
            restrictions give a vector a number other than 0, or tie it to another vector, its
            series' 1 joins the hypothesis.
        beta, alpha : str, list of str or pattern, optional
            Equations, separated by commas or lines. ``"lrm = -lry"`` holds in every vector, and
            ``"2:lrm = 1"`` in the second. Series go by the names of ``wald_test``, and the terms
            inside the relations by ``const``, ``lin_trend`` and the names of the columns of
            `exog_coint`, or ``exog_coint1`` and so on. With
            `normalize`, ``cons:gdp`` is the entry of ``gdp`` in the vector that has 1 for
            ``cons`` and 0 for the other series of `normalize`.

            Or a pattern of series by vector, in which NaN or None is free: an array, list,
            Series, dict, DataFrame or DataArray. Labels are matched, and vectors count from 1.
            The terms are beta's last rows. Labels, terms and vectors that are left out are free,
            so a single column restricts one vector only. Names of your own for beta's columns
            count in order, and alpha's columns can go by them.
        n_boot : int or None, default 499
            The draws of each bootstrap, from 99 to 100,000; they run on first use. None takes
            the chi-square law alone, which rejects too often in a short sample.
        rng : int or numpy.random.Generator, default 0
            The bootstraps' seed.

        Returns
        -------
        EcmResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> res = vrt.johansen(money, seasons=4)
        >>> test = res.ecm(1, beta="lrm = -lry, ibo = -ide").lr_test
        >>> round(test.statistic, 2), test.df, test.pvalue > 0.05
        (0.93, 2, True)
        >>> res.ecm(1, beta=[1, -1, None, None], alpha="ibo = 0, ide = 0").lr_test.df
        3
        """
        table, request = self._table, Request(normalize, beta, alpha, n_boot, rng)
        fit = estimate(self._record.model, self.rank if rank is None else rank, request)
        notes: list[str] = [Note(f"In the rank tests: {n}", level_of(n)) for n in table.notes]
        notes += cap_notes(*self._lags)
        if misleads(table, self.k_ar_diff):
            notes.append(
                doubt(
                    "Johansen's tests could not tell the rank: there are too many series or lags "
                    f"for the sample. Pass {option('n_boot')} to johansen, or use fewer."
                )
            )
        elif (found := distortion(table, self.k_ar_diff)) and found.n_trends != self.n_trends:
            remedy = f"Pass {option('n_boot')} to johansen."
            notes += short_notes(table, self.k_ar_diff, "the rank tests", remedy)
        if dissent := self._dissent:
            notes.append(doubt(f"The rank tests disagree: {dissent}. Try both ranks."))
        method = f"Johansen's {wording.FUNCTIONAL_NAMES[self.functional]} test"
        lags = describe_lags(*self._lags)
        source = Source(table.analysis, self.rank, method, self.signif, lags, tuple(notes))
        return EcmResults(*fit, source)

    @property
    def _lags(self) -> tuple[int, str | None, int | None]:
        return self.k_ar_diff, self._record.criterion, self.max_lags

    @property
    def _dissent(self) -> str | None:
        """The two tests' ranks, where the deciding one gives full rank and the other does not."""
        table, other = self._table, "maxeig" if self.functional == "trace" else "trace"
        trends = replace(table, decision=table.decision._replace(functional=other)).n_trends
        if self.n_trends or not trends:
            return None
        names = wording.FUNCTIONAL_NAMES
        return (
            f"the {names[self.functional]} test gives full rank, {self.rank}, but the "
            f"{names[other]} test gives rank {self.neqs - trends}"
        )

    def _labelled(self) -> "dict[str, xr.DataArray]":
        import xarray as xr

        from ..common.storage import unused

        arrays = super()._labelled()
        if names := self._record.model.numbered_names:
            evec = arrays["evec"]
            term, vector = unused("term", {*evec.dims, *evec.coords}), evec.dims[-1]
            coords = {term: names, vector: evec[vector]}
            arrays["det_coef_coint"] = xr.DataArray(self.det_coef_coint, coords, (term, vector))
        return arrays

    def _dataset(self) -> "xr.Dataset":
        dataset = super()._dataset()
        del dataset.attrs["det_order"]
        return dataset.assign_attrs(
            deterministic=self.deterministic,
            seasons=self._record.model.sample.terms.seasons,
            k_ar_diff=self.k_ar_diff,
            criterion=self._record.criterion,
            max_lags=self.max_lags,
        )

    def _blocks(self) -> list[Block]:
        lags = ("Lags:", describe_lags(*self._lags))
        title = "Johansen's tests of the cointegration rank"
        facts = model_facts(title, self._table.analysis, self._record.model, lags)
        tests = (layout.block(self._table, functional) for functional in ("trace", "maxeig"))
        return [facts, *tests]

    def _conclusion(self) -> list[str]:
        how = f"{wording.FUNCTIONAL_NAMES[self.functional]}, {wording.percent(self.signif)} level"
        if misleads(self._table, self.k_ar_diff):
            return [
                f"Conclusion: cannot tell. The tests give rank {self.rank} ({how}), but there are "
                f"too many series or lags for the sample. Pass {option('n_boot')}, or use "
                "coint_large."
            ]
        if dissent := self._dissent:
            return [
                f"Conclusion: the tests disagree at the {wording.percent(self.signif)} level: "
                f"{dissent}. Full rank would mean that no series has a unit root. Test each for "
                "one, and try other lags and deterministic terms, before modelling the levels."
            ]
        return wording.conclusion(self.n_trends, self._table.analysis, how, "at most")

    def _notes(self) -> list[str]:
        return [
            *layout.remarks(self._table),
            *cap_notes(*self._lags),
            *model_notes(self._record, "the limit law"),
            *wording.sample_notes(self._table.analysis),
        ]

    def __repr__(self) -> str:
        return (
            f"<JohansenResults: {self.deterministic!r}, k_ar_diff={self.k_ar_diff}, "
            f"rank={self.rank} of {self.neqs} at {wording.percent(self.signif)}>"
        )
