"""What the flags ask of the error-correction model: its checks, responses and forecast."""

import math
from argparse import Namespace
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..results.common import wording
from ..results.common.wording import Block
from . import forecast
from .advice import renamed
from .selection import columns, given
from .values import UsageError

if TYPE_CHECKING:
    import xarray as xr
    from statsmodels.iolib.summary import Summary


class Table(NamedTuple):
    """A DataFrame of the library, with what the output needs of a result."""

    frame: pd.DataFrame
    block: Block
    sentences: list[str]

    def to_frame(self) -> pd.DataFrame:
        """The numbers."""
        return self.frame

    def summary(self) -> "Summary":
        """The table and its sentences."""
        from ..results.common.summary import EscapedSummary

        return EscapedSummary([self.block], self.sentences, self.sentences)

    @property
    def dataset(self) -> "xr.Dataset":
        """For netCDF."""
        from ..results.common.storage import storable

        numbers = self.frame.drop(columns="note", errors="ignore").astype(float)
        return storable(numbers.to_xarray().assign_attrs(notes=" ".join(self.sentences)), {})


def lag_table(frame: pd.DataFrame) -> Table:
    """``lag_table()``, with a star on each criterion's choice."""
    best = frame.idxmin()
    rows = [
        [str(lags), *(f"{x:#.6g}{'*' if best[name] == lags else ' '}" for name, x in row.items())]
        for lags, row in frame.iterrows()
    ]
    block = Block("Information criteria", ["Lagged differences", *frame.columns.str.upper()], rows)
    return Table(frame, block, ["A star marks each criterion's choice; set it with --k-ar-diff."])


def _diagnostics(frame: pd.DataFrame) -> Table:
    def cell(value: Any, spell: Any) -> str:
        return "-" if pd.isna(value) else str(spell(value))

    rows = [
        [
            str(test),
            cell(row["lags"] or None, int),
            cell(row["statistic"], wording.number),
            ", ".join(f"{df:.0f}" for df in row[["df", "df_denom"]].dropna()) or "-",
            cell(row["pvalue"], wording.probability),
        ]
        for test, row in frame.iterrows()
    ]
    block = Block("Tests of the residuals", ["", "Lags", "Statistic", "df", "p-value"], rows, 1)
    notes = [f"Note: {test}: {note}" for test, note in frame["note"].dropna().items() if note]
    advice = "Judge autocorrelation by the robust test; the others assume a constant variance."
    return Table(frame, block, [advice, *notes])


def _pattern(text: str | None, flag: str) -> list[list[float]] | None:
    if text is None:
        return None
    rows = [row.replace(",", " ").split() for row in text.strip().rstrip(";").split(";")]
    if any(len(row) != len(rows) or not set(row) <= {"0", "*"} for row in rows):
        raise UsageError(
            f"{flag} takes a row for each series and in it an entry for each of as many shocks, 0 "
            f'for a zero and * for a free one, as in "* 0; * *"; got {text!r}.'
        )
    return [[0.0 if word == "0" else math.nan for word in row] for row in rows]


def run(ecm: Any, fit: Any, exog: pd.DataFrame | None, args: Namespace) -> Mapping[str, Any]:
    """The results by name."""
    results, shocked, named = {}, ecm, pd.DataFrame(columns=fit.columns)
    if args.diagnostics is not None:
        lags = None if args.diagnostics is True else args.diagnostics
        results["diagnostics"] = _diagnostics(ecm.diagnostics(lags))
    if args.stability:
        results["stability"] = ecm.stability(signif=fit.signif)
    if args.granger:
        caused = list(columns(named, args.granger, "--granger"))
        causing = args.causing and list(columns(named, args.causing, "--causing"))
        with renamed("caused", "granger"):
            results["granger"] = ecm.test_granger_causality(caused, causing)
    if args.structural:
        if args.shocks is not None:
            raise UsageError("--structural defines the shocks of --irf; leave out --shocks.")
        patterns = _pattern(args.impact, "--impact"), _pattern(args.long_run, "--long-run")
        results["structural"] = shocked = ecm.structural(*patterns)
    if args.irf is not None:
        results["irf"] = shocked.irf(args.irf, **given(args, ("shocks",)))
    if args.ecm_forecast is not None:
        results["ecm_forecast"] = ecm.get_forecast(args.ecm_forecast, forecast.later(exog, args))
    return results
