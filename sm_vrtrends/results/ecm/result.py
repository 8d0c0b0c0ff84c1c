"""The result of ``ecm``."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._pickles import stored
from ..._typing import Array
from ...data.sample import Sample
from ...inference.ecm import lr_tests
from ...inference.ecm.lr_tests import LrTest
from ...inference.ecm.record import Ecm
from ...inference.ecm.restrictions import Restriction, term_names
from ..common import wording
from ..common.base import Results, frozen
from ..common.stacking import stacked
from ..common.wording import Block
from . import summary as layout
from .coefficients import Coefficients
from .diagnostics import Diagnostics
from .forecasts import Forecasts
from .irf import Responses
from .long_run import LongRun
from .stability import Constancy
from .structural import StructuralShocks
from .summary import BySeries, Source

if TYPE_CHECKING:
    import xarray as xr

_TEST_COLUMNS = ("statistic", "df", "pvalue", "pvalue_asymptotic")
#: The summary bootstraps its table by series up to this many simulated regressors' values.
_QUICK = 2e8


def _test_frame(tests: Sequence[LrTest], index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({key: [getattr(t, key) for t in tests] for key in _TEST_COLUMNS}, index)


@stored
@dataclass(frozen=True, eq=False, repr=False)
class EcmResults(
    Constancy, Diagnostics, Coefficients, Forecasts, LongRun, Responses, StructuralShocks, Results
):
    """An error-correction model with standard errors, tests of restrictions, and its long run.

    The estimates have the names and the shapes of statsmodels' ``VECMResults``: relation ``i`` is
    ``x @ beta[:, i] + terms @ det_coef_coint[:, i]``. All inference takes the rank as known.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> from statsmodels.datasets import danish_data
    >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    >>> ecm = vrt.johansen(money, seasons=4).ecm(1, beta="lrm = -lry")
    >>> ecm
    <EcmResults: 'ci', k_ar_diff=1, rank=1 of 4, LR=0.0432 with 1 df>
    >>> ecm.beta.sel(vector=1).values.round(2)
    array([ 1.  , -1.  ,  5.3 , -4.29])
    """

    _record: Ecm
    _restrictions: tuple[Restriction, ...]
    _source: Source

    @property
    def _sample(self) -> Sample:
        return self._source.analysis.sample

    @property
    def rank(self) -> int:
        """The number of cointegrating vectors."""
        return self._record.rank

    @property
    def neqs(self) -> int:
        """The number of series."""
        return self._record.model.sample.neqs

    @property
    def deterministic(self) -> str:
        """The case: ``"n"``, ``"ci"``, ``"co"``, ``"coli"`` or ``"colo"``."""
        return self._record.model.case

    @property
    def k_ar_diff(self) -> int:
        """The number of lagged differences."""
        return self._record.model.lags

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        return float(self._record.llf)

    @property
    def identified(self) -> bool:
        """Whether the restrictions alone tell the vectors apart, up to their scales."""
        return self._record.identified

    @property
    def converged(self) -> bool:
        """Whether the maximum of the likelihood was reached."""
        return self._record.converged

    def _by_series(self, values: Array, name: str) -> "xr.DataArray":
        return self._data_labels.over_columns(values[: self.neqs], "vector", name)

    def _by_term(self, values: Array, name: str) -> "xr.DataArray":
        labels, terms = self._data_labels, term_names(self._record.model, numbered=True)

        def label(row: Array) -> "xr.DataArray":
            return labels.numbered_from_one(row, "vector", name)

        return stacked(label, frozen(values[self.neqs :].T), "term", terms, labels).T

    @property
    def alpha(self) -> "xr.DataArray":
        """How each series adjusts to each relation: series by vector."""
        return self._by_series(self._record.alpha, "alpha")

    @property
    def beta(self) -> "xr.DataArray":
        """The cointegrating vectors: series by vector."""
        return self._by_series(self._record.beta, "beta")

    @property
    def det_coef_coint(self) -> "xr.DataArray":
        """Their rows for the terms inside the relations: term by vector.

        A break's row, such as ``"level 2011-01"``, is minus the shift in ``x @ beta``.
        """
        return self._by_term(self._record.beta, "det_coef_coint")

    @property
    def stderr_alpha(self) -> "xr.DataArray":
        """The standard errors of :attr:`alpha`: 0 where fixed, NaN where not identified."""
        return self._by_series(self._record.stderr_alpha, "stderr_alpha")

    @property
    def stderr_beta(self) -> "xr.DataArray":
        """Those of :attr:`beta`. From rank 2 on, ``VECMResults`` puts them in the wrong cells."""
        return self._by_series(self._record.stderr_beta, "stderr_beta")

    @property
    def stderr_det_coef_coint(self) -> "xr.DataArray":
        """Those of :attr:`det_coef_coint`."""
        return self._by_term(self._record.stderr_beta, "stderr_det_coef_coint")

    @property
    def sigma_u(self) -> Array:
        """The covariance of :attr:`resid`, with their number as the divisor."""
        return frozen(self._record.omega)

    @cached_property
    def lr_test(self) -> LrTest | None:
        """The likelihood-ratio test of the restrictions; None without any.

        It has ``statistic``, ``df``, ``pvalue`` by the bootstrap under the null,
        ``pvalue_asymptotic`` by the chi-square law, and ``notes``.
        """
        return lr_tests.lr_test(self._record)

    def _check_rank(self, what: str) -> None:
        if self.rank in (0, self.neqs):
            why = "there is no relation" if not self.rank else "a row of zeros would lower the rank"
            raise ValueError(
                f"At rank {self.rank}, {what} cannot be tested: {why}. Pass a rank from 1 to "
                f"{self.neqs - 1}."
            )

    @cached_property
    def _weak_exogeneity(self) -> list[LrTest]:
        self._check_rank("weak exogeneity")
        return lr_tests.weak_exogeneity(self._record)

    @cached_property
    def _exclusion(self) -> list[LrTest]:
        self._check_rank("exclusion")
        return lr_tests.exclusion(self._record)

    @property
    def _rows(self) -> pd.Index:
        """The labels of the series, and then those of the terms."""
        columns, terms = self._data_labels.columns, term_names(self._record.model, numbered=True)
        return pd.Index([*columns, *terms], tupleize_cols=False) if terms else columns

    def weak_exogeneity(self) -> pd.DataFrame:
        """Test for each series that it does not adjust: its row of alpha is zero.

        Each test is against the unrestricted model of this rank, whatever this fit's restrictions.

        Returns
        -------
        DataFrame
            By series: ``statistic``, ``df``, ``pvalue`` and ``pvalue_asymptotic``.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> vrt.johansen(money, seasons=4).ecm(1).weak_exogeneity()["statistic"].round(2).tolist()
        [9.83, 2.77, 0.89, 2.4]
        """
        return _test_frame(self._weak_exogeneity, self._data_labels.columns)

    def exclusion(self) -> pd.DataFrame:
        """Test for each series and restricted term that it is in no relation.

        Its row of beta is then zero. All else is as in :meth:`weak_exogeneity`.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> list(vrt.johansen(money, seasons=4).ecm(1, n_boot=None).exclusion().index)
        ['lrm', 'lry', 'ibo', 'ide', 'const']
        """
        return _test_frame(self._exclusion, self._rows)

    @cached_property
    def _series_tests(self) -> BySeries | None:
        """The summary's table, which has no bootstraps where they would take long."""
        if self.rank in (0, self.neqs):
            return None
        record, model = self._record, self._record.model
        width = self.neqs * (model.lags + 2) + model.n_terms
        tests = self.neqs + len(record.beta)
        if tests * (record.n_boot or 0) * model.sample.nobs * width <= _QUICK:
            return BySeries(self._weak_exogeneity, self._exclusion, record.n_boot)
        plain = replace(record, n_boot=None)
        return BySeries(lr_tests.weak_exogeneity(plain), lr_tests.exclusion(plain), None)

    def to_frame(self) -> pd.DataFrame:
        """Beta and alpha with their standard errors, by vector and then by series or term."""
        record, rows = self._record, self._rows
        columns = {}
        for name in ("beta", "stderr_beta", "alpha", "stderr_alpha"):
            values = getattr(record, name)
            lacking = (0, len(rows) - len(values)), (0, 0)
            columns[name] = np.pad(values, lacking, constant_values=np.nan).T.ravel()
        places, distinct = rows.to_flat_index().factorize()
        # from_product would sort the labels, and a term's name does not compare with a cell's.
        levels = range(1, self.rank + 1), distinct
        codes = [np.repeat(np.arange(self.rank), len(rows)), np.tile(places, self.rank)]
        return pd.DataFrame(columns, pd.MultiIndex(levels, codes, names=["vector", "series"]))

    def _labelled(self) -> "dict[str, xr.DataArray]":
        names = ["alpha", "stderr_alpha", "beta", "stderr_beta"]
        names += ["det_coef_coint", "stderr_det_coef_coint"]
        # The classic netCDF format has no empty dimensions.
        arrays = {name: array for name in names if (array := getattr(self, name)).size}
        if found := self._series_tests:
            for key in ("statistic", "pvalue", "pvalue_asymptotic"):
                for name, tests, label in (
                    ("weak_exogeneity", found.weak_exogeneity, self._by_series),
                    ("exclusion", found.exclusion, self._by_series),
                    ("term_exclusion", found.exclusion, self._by_term),
                ):
                    column = label(np.array([[getattr(test, key)] for test in tests]), name)
                    if column.size:
                        arrays[f"{name}_{key}"] = column.isel({column.dims[-1]: 0}, drop=True)
        return arrays | self._coefficient_arrays() | self._long_run_arrays()

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        record, test, by_series = self._record, self.lr_test, self._series_tests
        echo = layout.echo(record, self._restrictions)
        attrs = wording.sample_attributes(self._source.analysis)
        del attrs["det_order"]
        return xr.Dataset(attrs=attrs).assign_attrs(
            {f"lr_{key}": getattr(test, key) for key in _TEST_COLUMNS if test},
            deterministic=self.deterministic,
            seasons=record.model.sample.terms.seasons,
            k_ar_diff=self.k_ar_diff,
            rank=self.rank,
            restrictions="; ".join(f"{where}: {text}" for where, text in echo) or None,
            llf=self.llf,
            identified=self.identified,
            converged=self.converged,
            n_boot=record.n_boot,
            n_boot_by_series=by_series and by_series.n_boot,
            seed=record.seed if record.n_boot else None,
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        parts = self.lr_test, self._series_tests, self._long_run_blocks()
        return layout.blocks(self._record, self._restrictions, self._source, *parts)

    def _conclusion(self) -> list[str]:
        return layout.conclusion(
            self._record, self.lr_test, self._series_tests, self._source.signif
        )

    def _notes(self) -> list[str]:
        tests = self.lr_test, self._series_tests
        own = layout.notes(self._record, self._restrictions, self._source, *tests)
        return own + self._long_run_notes() + self._diagnostic_notes()

    def __repr__(self) -> str:
        record = self._record
        test = f", LR={wording.number(record.statistic)} with {record.df} df" * bool(record.df)
        return (
            f"<EcmResults: {self.deterministic!r}, k_ar_diff={self.k_ar_diff}, rank={self.rank} "
            f"of {self.neqs}{test}{', not converged' * (not self.converged)}>"
        )
