"""The part of an error-correction model's result that tests its residuals and causality."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import integer, level, listing, plural
from ..._notes import doubt
from ..._options import advice, option
from ..._pickles import stored
from ...data.intake.matching import locate
from ...data.intake.names import series_names
from ...data.sample import Sample
from ...inference.common.analysis import Analysis
from ...inference.ecm import diagnostics
from ...inference.ecm.diagnostics import Causality, ResidualTest
from ...inference.ecm.record import Ecm
from ..common import wording
from ..common.base import Results
from ..common.wording import Block
from ..johansen.description import model_facts
from .summary import Source

if TYPE_CHECKING:
    import xarray as xr


@stored
@dataclass(frozen=True, eq=False, repr=False)
class GrangerCausalityResults(Results):
    """Toda and Yamamoto's test that some series do not help to predict others.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> vrt.johansen(money, seasons=4).ecm(1).test_granger_causality("lrm", "ibo")
    <GrangerCausalityResults: ibo to lrm, F(2, 36)=6.8913, pvalue=0.00292, ...>
    """

    _record: Causality
    _analysis: Analysis
    _signif: float

    @property
    def _sample(self) -> Sample:
        return self._analysis.sample

    @property
    def statistic(self) -> float:
        """The F statistic; Rao's, for several caused series."""
        return self._record.statistic

    @property
    def df(self) -> tuple[int, float]:
        """The degrees of freedom of its numerator and of its denominator."""
        return self._record.df

    @property
    def pvalue(self) -> float:
        """By the F distribution, which supposes a constant variance."""
        return self._record.pvalue

    @property
    def bootstrap_pvalue(self) -> float:
        """By a wild bootstrap, which allows for a changing one; NaN if the model has no draws."""
        return float(self._record.bootstrap_pvalue)

    def _named(self, role: str, most: int = 8) -> str:
        places = np.array(getattr(self._record, role))
        return listing(series_names(self._sample.labels, places), most)

    def _facts(self) -> dict[str, Any]:
        names = {role: self._named(role, self._sample.neqs) for role in ("caused", "causing")}
        df = {"df": self.df[0], "df_denom": self.df[1]}
        pvalues = {"pvalue": self.pvalue, "bootstrap_pvalue": self.bootstrap_pvalue}
        return {**names, "statistic": self.statistic, **df, **pvalues}

    def to_frame(self) -> pd.DataFrame:
        """One row, so that several tests can be joined."""
        return pd.DataFrame([self._facts()]).set_index(["caused", "causing"])

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        model, attrs = self._record.model, wording.sample_attributes(self._analysis)
        del attrs["det_order"]
        return xr.Dataset(attrs=attrs | self._facts()).assign_attrs(
            deterministic=model.case,
            lags_tested=model.lags,
            signif=self._signif,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        model = self._record.model
        facts = [
            ("Causing:", self._named("causing")),
            ("Caused:", self._named("caused")),
            ("Lags:", f"{model.lags + 1} of the levels, all tested but the last"),
        ]
        cells = [wording.number(self.statistic), *(f"{df:g}" for df in self.df)]
        headings = ["F", "df", "df denominator", "p-value"]
        row = [*cells, wording.probability(self.pvalue)]
        if self._record.n_boot:
            headings.append("bootstrap p-value")
            row.append(wording.probability(self.bootstrap_pvalue))
        return [
            model_facts("Granger causality (Toda-Yamamoto)", self._analysis, model, *facts),
            Block("Null: no Granger causality", headings, [row]),
        ]

    def _conclusion(self) -> list[str]:
        pvalue, how = self.pvalue, "the F distribution"
        if self._record.n_boot:
            pvalue, how = self.bootstrap_pvalue, f"{self._record.n_boot:,} wild bootstrap draws"
        verdict = "rejected" if pvalue <= self._signif else "not rejected"
        return [
            f"Conclusion: the null of no Granger causality from {self._named('causing')} to "
            f"{self._named('caused')} is {verdict} at the {wording.percent(self._signif)} level, "
            f"by {how}."
        ]

    def _notes(self) -> list[str]:
        notes, n_boot = list(self._sample.notes), self._record.n_boot
        if n_boot and 1 / (n_boot + 1) > self._signif:
            few = f"{n_boot:,} bootstrap draws are too few ever to reject at this level."
            notes.append(doubt(f"{few} Fit the model with a higher {option('n_boot')}."))
        return notes

    def _closing(self) -> list[str]:
        return [
            "The test holds at any rank. The F distribution supposes a constant variance, and "
            "rejects far too often after a break in it."
        ]

    def __repr__(self) -> str:
        wild = f", bootstrap_pvalue={self.bootstrap_pvalue:.3g}" if self._record.n_boot else ""
        return (
            f"<GrangerCausalityResults: {self._named('causing', 3)} to {self._named('caused', 3)}, "
            f"F({self.df[0]}, {self.df[1]:g})={wording.number(self.statistic)}, "
            f"pvalue={self.pvalue:.3g}{wild}>"
        )


class Diagnostics:
    """Tests of the residuals, and of Granger causality."""

    _record: Ecm
    _source: Source

    @cached_property
    def _autocorrelation(self) -> ResidualTest:
        return diagnostics.autocorrelation(self._record, None, self._record.n_boot)

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """Test the residuals for autocorrelation, normality and ARCH.

        Judge autocorrelation by the first row, an LM test that allows for changing variance and
        has a wild bootstrap p-value. The four after it reject far too often under such variance.
        Doornik and Hansen's test does not depend on the order of the series; Jarque-Bera does.

        Parameters
        ----------
        lags : int, optional
            For every test that has lags. By default the LM and F tests have 4 and ARCH has 2; the
            portmanteau tests have 12, but at least ``k_ar_diff + 4``. Short samples get fewer.

        Returns
        -------
        DataFrame
            By test: ``lags``, ``statistic``, ``df``, an F test's ``df_denom``, ``pvalue``, the
            ``n_boot`` draws behind it, and a ``note``, which says why any test is NaN.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> table = vrt.johansen(money, seasons=4).ecm(1).diagnostics()
        >>> print(table.loc["normality, Doornik-Hansen", "statistic"].round(2))
        26.91
        """
        record = self._record
        if lags is None:
            robust = self._autocorrelation
        else:
            lags = integer(lags, "lags", 1, int(record.model.used.sum()) - 1)
            robust = diagnostics.autocorrelation(record, lags, record.n_boot)
        tests = {"autocorrelation, robust LM": robust, **diagnostics.classical(record, lags)}
        return pd.DataFrame(list(tests.values()), pd.Index(list(tests), name="test"))

    @cached_property
    def _quick_autocorrelation(self) -> ResidualTest:
        if diagnostics.is_quick(self._record):
            return self._autocorrelation
        return diagnostics.autocorrelation(self._record, None, None)

    def _autocorrelation_line(self) -> str:
        test, record = self._quick_autocorrelation, self._record
        if math.isnan(test.statistic):
            return doubt(
                "The sample is too short to test the residuals for autocorrelation. Use fewer "
                "series or lags."
            )
        run = advice(
            "diagnostics() runs the bootstrap", "diagnostics() runs the bootstrap in Python"
        )
        if math.isnan(test.pvalue):
            if diagnostics.is_quick(record):
                draws = f"pass {option('n_boot', 499)}"
                run = test.note if record.n_boot else advice(f"{draws} to ecm()", draws)
            return (
                "The residuals were not tested for autocorrelation: with so few rows for the "
                f"series and lags, that takes a bootstrap; {run}."
            )
        facts = (
            f"robust LM test, {plural(test.lags, 'lag')}, "
            f"{'bootstrap' if test.n_boot else 'approximate'} p-value "
            f"{wording.probability(test.pvalue)}"
        )
        if not diagnostics.is_quick(record):
            facts += f"; {run}"
        if test.pvalue > self._source.signif:
            return f"No residual autocorrelation is found ({facts})."
        return doubt(
            f"The residuals are autocorrelated ({facts}), so the standard errors and tests may "
            f"mislead. Use more lags, such as {option('k_ar_diff', record.model.lags + 1)}."
        )

    def _diagnostic_notes(self) -> list[str]:
        """The summary's line, where it is a doubt; otherwise it closes the summary."""
        clean = self._quick_autocorrelation.pvalue > self._source.signif
        return [] if clean else [self._autocorrelation_line()]

    def _closing(self) -> list[str]:
        return [] if self._diagnostic_notes() else [self._autocorrelation_line()]

    def _positions(self, wanted: Any, name: str) -> list[int]:
        columns = self._record.model.sample.labels.columns
        label = isinstance(wanted, tuple) and wanted in set(columns)
        several = pd.api.types.is_list_like(wanted) and not label
        return [int(i) for i in locate(list(wanted) if several else [wanted], columns, name)]

    def test_granger_causality(
        self, caused: Any, causing: Any = None, *, signif: float | None = None
    ) -> GrangerCausalityResults:
        """Test that the past of some series does not help to predict others.

        Toda and Yamamoto's test fits the autoregression of the levels with ``k_ar_diff + 2`` lags
        and leaves the last untested. It thus holds at any rank, and uses no restrictions.

        Parameters
        ----------
        caused : label or list of labels
            The series to be predicted.
        causing : label or list of labels, optional
            The series whose lags are tested; by default all others.
        signif : float, optional
            The level of the conclusion; by default the model's.

        Returns
        -------
        GrangerCausalityResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> vrt.johansen(money, seasons=4).ecm(1).test_granger_causality("lrm", ["ibo", "ide"]).df
        (4, 36)
        """
        model, source = self._record.model, self._source
        signif = source.signif if signif is None else level(signif)
        effects = self._positions(caused, "caused")
        others = [i for i in range(model.sample.neqs) if i not in effects]
        causes = others if causing is None else self._positions(causing, "causing")
        if both := [i for i in causes if i in effects]:
            names = listing(series_names(model.sample.labels, np.array(both)))
            raise ValueError(f"caused and causing both have {names}. Leave it out of one.")
        if not effects or not causes:
            raise ValueError(
                "Granger causality needs at least one caused series, and one other as causing; "
                f"got {len(effects)} and {len(causes)}."
            )
        test = diagnostics.granger(self._record, effects, causes)
        return GrangerCausalityResults(test, source.analysis, signif)
