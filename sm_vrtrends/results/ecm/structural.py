"""The result of ``structural``, and the method that gives it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import integer, listing, plural
from ..._notes import detail
from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...inference.ecm.irf import Irf
from ...inference.ecm.lr_tests import LrTest
from ...inference.ecm.record import Ecm
from ...inference.ecm.restrictions import Restriction
from ...inference.ecm.structural import Structural, fit_structural, overidentification
from ..common import wording
from ..common.base import Results
from ..common.wording import Block
from ..johansen.description import model_facts
from . import summary as layout
from .irf import MAX_PERIODS, IrfResults
from .summary import Source

if TYPE_CHECKING:
    import xarray as xr

_ACROSS, _WIDTH = 4, 78  # the most shocks side by side, and the columns of the page


@stored
@dataclass(frozen=True, eq=False, repr=False)
class StructuralResults(Results):
    """Uncorrelated shocks ``e`` of variance 1 behind a model's residuals: ``u = B e``.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> vrt.johansen(money, seasons=4).ecm(1).structural()
    <StructuralResults: 3 permanent and 1 transitory, exactly identified>
    """

    _record: Structural
    _restrictions: tuple[Restriction, ...]
    _source: Source

    @property
    def _sample(self) -> Sample:
        return self._source.analysis.sample

    @property
    def _shocks(self) -> pd.Index:
        return pd.Index(self._record.names, tupleize_cols=False)

    def _by_shock(self, values: Array, name: str) -> "xr.DataArray":
        array = self._record.ecm.model.sample.labels.over_columns(values, "shock", name)
        return array.assign_coords({array.dims[-1]: self._shocks.to_numpy()})

    @property
    def impact(self) -> "xr.DataArray":
        """``B``, each shock's effect in its own period: series by ``shock``."""
        return self._by_shock(self._record.impact, "impact")

    @property
    def long_run(self) -> "xr.DataArray":
        """``C B``, each shock's lasting effect: series by ``shock``."""
        return self._by_shock(self._record.long_run, "long_run")

    @cached_property
    def lr_test(self) -> LrTest | None:
        """The test of the over-identifying zeros; None if the shocks are exactly identified.

        It has ``statistic``, ``df``, ``pvalue`` by the bootstrap under the zeros,
        ``pvalue_asymptotic`` by the chi-square distribution, and ``notes``. The last p-value
        takes ``C`` as known, and is far too small where long-run zeros over-identify.
        """
        return overidentification(self._record)

    def irf(self, periods: int = 20) -> IrfResults:
        """The responses to these shocks, with their variance shares and bootstrap bands.

        Each bootstrap sample is identified anew by the same zeros. Its shocks take the signs
        with which they agree most with the estimated ones.

        Parameters
        ----------
        periods : int, default 20
            The last step.

        Returns
        -------
        IrfResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> irf = vrt.johansen(money, seasons=4).ecm(1).structural().irf(40)
        >>> round(float(irf.responses.sel(step=40, response="lrm", shock="permanent 1")), 3)
        0.048
        """
        periods, found = integer(periods, "periods", 1, MAX_PERIODS), self._record
        words = f"structural, {self._kinds}"
        record = Irf(found.ecm, periods, found.impact, found, words, found.names, found.notes)
        return IrfResults(record, self._source)

    def to_frame(self) -> pd.DataFrame:
        """``impact`` and ``long_run``, by shock and then by series."""
        record = self._record
        series = record.ecm.model.sample.labels.columns.to_flat_index()
        codes = np.indices(record.impact.shape).reshape(2, -1)
        index = pd.MultiIndex([self._shocks, series], codes, names=["shock", "series"])
        columns = {"impact": record.impact.T.ravel(), "long_run": record.long_run.T.ravel()}
        return pd.DataFrame(columns, index)

    def _labelled(self) -> "dict[str, xr.DataArray]":
        above, below = np.split(self._record.zeros.astype(float), 2)
        zeros = {"impact_restricted": above, "long_run_restricted": below}
        arrays = {name: self._by_shock(values, name) for name, values in zeros.items()}
        return {"impact": self.impact, "long_run": self.long_run} | arrays

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        ecm, test = self._record.ecm, self.lr_test
        attrs = wording.sample_attributes(self._source.analysis)
        del attrs["det_order"]
        echo = layout.echo(ecm, self._restrictions)
        if test:
            attrs |= {f"lr_{key}": value for key, value in test._asdict().items() if key != "notes"}
            attrs |= {"n_boot": ecm.n_boot, "seed": ecm.seed if ecm.n_boot else None}
        return xr.Dataset(attrs=attrs).assign_attrs(
            deterministic=ecm.model.case,
            k_ar_diff=ecm.model.lags,
            rank=ecm.rank,
            restrictions="; ".join(f"{where}: {text}" for where, text in echo) or None,
            notes=" ".join(self._sentences()),
        )

    @property
    def _kinds(self) -> str:
        lasting = int(self._record.long_run.any(axis=0).sum())
        return f"{lasting} permanent and {len(self._record.names) - lasting} transitory"

    def _blocks(self) -> list[Block]:
        record, ecm, test = self._record, self._record.ecm, self.lr_test
        facts = [
            ("Lags:", self._source.lags),
            ("Rank:", str(ecm.rank)),
            ("Shocks:", self._kinds),
        ]
        if test and ecm.n_boot:
            facts.append(("Bootstrap:", f"{ecm.n_boot:,} draws under the zeros, rng={ecm.seed}"))
        head = "Structural error-correction model"
        blocks = [model_facts(head, self._source.analysis, ecm.model, *facts)]
        series = layout.names(ecm)
        if echo := [(f"{where}:", text) for where, text in layout.echo(ecm, self._restrictions)]:
            blocks.append(Block("Restrictions on the relations", (), echo, 2))
        column = max(len(str(name)) for name in record.names) + 2
        across = int(np.clip((_WIDTH - max(map(len, series))) // column, 1, _ACROSS))
        for title, values, zeros in zip(
            ("Effect on impact", "Long-run effect"),
            (record.impact, record.long_run),
            np.split(record.zeros, 2),
            strict=True,
        ):
            cells = np.where(zeros, "0", [[*map(wording.number, row)] for row in values]).tolist()
            for first in range(0, len(values), across):
                part = slice(first, first + across)
                rows = [[name, *row[part]] for name, row in zip(series, cells, strict=False)]
                end = ", continued" if first else " of a shock of one standard deviation"
                blocks.append(Block(title + end, ["", *map(str, record.names[part])], rows, 1))
        if test:
            row = {"LR": f"{test.statistic:.3f}", "df": str(test.df)}
            if ecm.n_boot:
                row["p-value, bootstrap"] = wording.probability(test.pvalue)
            row["p-value, chi-square"] = wording.probability(test.pvalue_asymptotic)
            title = "Likelihood-ratio test of the over-identifying zeros"
            blocks.append(Block(title, [*row], [[*row.values()]]))
        return blocks

    def _conclusion(self) -> list[str]:
        test, signif = self.lr_test, self._source.signif
        if test is None:
            return ["The zeros identify the shocks exactly, so the data cannot test them."]
        verdict = "rejected" if test.pvalue <= signif else "not rejected"
        return [
            f"The zeros over-identify the shocks by {plural(test.df, 'restriction')}, and are "
            f"{verdict} at {wording.percent(signif)}."
        ]

    def _notes(self) -> list[str]:
        record, test = self._record, self.lr_test
        series, neqs = layout.names(record.ecm), len(record.names)
        signs = [
            f"shock {name!r} raises {series[row % neqs]} "
            + ("on impact" if row < neqs else "in the long run")
            for name, row in zip(record.names, record.leading, strict=True)
        ]
        notes = [f"The signs are a convention: {listing(signs, 8)}."]
        if record.default:
            notes.append(
                "Later permanent shocks have no long-run effect, and later transitory shocks no "
                "effect on impact, on the series that gives a shock its sign. The shocks thus "
                "depend on the order of the series."
            )
        notes.append(detail("A plain 0 in the tables is imposed."))
        notes += layout.notes(record.ecm, (), self._source, None, None)
        return [*record.notes, *(test.notes if test else ()), *notes]

    def __repr__(self) -> str:
        record = self._record
        test = f"LR={wording.number(record.statistic)} with {record.df} df"
        return f"<StructuralResults: {self._kinds}, {test if record.df else 'exactly identified'}>"


class StructuralShocks:
    """The way from a model to its structural shocks."""

    _record: Ecm
    _restrictions: tuple[Restriction, ...]
    _source: Source

    def structural(self, impact: Any = None, long_run: Any = None) -> StructuralResults:
        """Identify shocks by zeros in their effects on impact, ``B``, and in the long run, ``C B``.

        ``B`` maximises the likelihood given the model's other estimates. Without patterns, the
        shocks are King, Plosser, Stock and Watson's. The first ``neqs - rank`` are permanent, and
        lower triangular in the long run on the first series. The rest are transitory, and lower
        triangular on impact on the last series. A series that cannot tell them apart, such as a
        stationary one, is passed over.

        Parameters
        ----------
        impact, long_run : array_like, DataFrame or DataArray, optional
            Series by shock, with 0 for a zero and NaN for a free entry. Tables are matched by
            label, and their columns name the shocks. Shock j raises series j, or the series
            whose name it has: on impact, or where that effect is zero in the long run.

        Returns
        -------
        StructuralResults

        Raises
        ------
        ValueError
            If the zeros do not identify the shocks. It says which shocks lack how many.

        Examples
        --------
        >>> import numpy as np
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> rates = danish_data.load_pandas().data[["ibo", "ide"]]
        >>> svec = vrt.johansen(rates).ecm(1).structural(long_run=[[np.nan, 0], [np.nan, 0]])
        >>> svec.long_run.sel(shock=2).values
        array([0., 0.])
        """
        record = fit_structural(self._record, impact, long_run)
        return StructuralResults(record, self._restrictions, self._source)
