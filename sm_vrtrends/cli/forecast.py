"""The forecast and its backtest, as the flags ask for them."""

from argparse import Namespace
from typing import Any

import pandas as pd

from .. import io
from .._checks import integer
from .selection import given
from .values import UsageError

# How FILE writes its dates and numbers; its layout and its selection are its own.
_SPELLING = ("date_format", "dayfirst", "decimal", "thousands", "encoding")


def check(args: Namespace) -> None:
    """Refuse, before the fit, a forecast that could not be made."""
    asked = {"--forecast": args.forecast, "--ecm-forecast": args.ecm_forecast}
    if all(steps is None for steps in asked.values()):
        if args.future_exog is not None:
            raise UsageError("--future-exog needs a number of steps; add --forecast N.")
        return
    for flag, steps in asked.items():
        if steps is not None:
            integer(steps, flag, 1)
    if args.exog and args.future_exog is None:
        raise UsageError(
            "A forecast needs the later values of --exog. Put them in a table with the same "
            "column names and a row for each step, and name it with --future-exog PATH."
        )


def later(exog: pd.DataFrame | None, args: Namespace) -> pd.DataFrame | None:
    """The future values of any regressors."""
    if exog is None:
        return None
    try:
        names = [str(name) for name in exog]
        future = io.read_table(args.future_exog, columns=names, **given(args, _SPELLING))
    except ValueError as error:
        raise ValueError(f"In --future-exog: {error}") from None
    return future.rename(columns=str)[names].set_axis(exog.columns, axis=1)


def run(fit: Any, exog: pd.DataFrame | None, args: Namespace) -> dict[str, Any]:
    """The results by name."""
    results = {}
    if args.forecast is not None:
        results["forecast"] = fit.get_forecast(args.forecast, exog=later(exog, args))
    if args.backtest:
        options = given(args, ("n_origins", "min_nobs"))
        results["backtest"] = fit.backtest(args.forecast or 1, **options)
    return results
