"""The error-correction model and its rank tests, as the flags ask for them."""

from argparse import Namespace
from typing import Any

import pandas as pd

from ..api.johansen import johansen
from ..inference.johansen.vecm import MATCHING_CASES
from ..results.count.result import CommonTrendsResults
from ..results.ecm.result import EcmResults
from ..results.johansen.result import JohansenResults
from .selection import columns, given
from .values import UsageError

_BOOTSTRAPPED = (None, "up-down", "top-down", "combined")
_DATA = {"seasons", "exog", "outliers", "breaks", "missing", "time_dim"}


def not_for_the_count(args: Namespace) -> tuple[str, ...]:
    """The bootstrap's options that the model takes, and the count would refuse."""
    if not args.ecm:
        return ()
    if args.method not in _BOOTSTRAPPED:
        return "n_boot", "rng"
    if args.n_boot:
        return ()
    return ("n_boot",) if args.method == "combined" else ("n_boot", "rng")


def _case(fit: CommonTrendsResults, args: Namespace) -> Any:
    if args.deterministic is None and fit.det_order == 2:
        raise UsageError(
            "None of Johansen's cases matches --det-order 2. Choose one with "
            "--deterministic, such as colo."
        )
    return args.deterministic or MATCHING_CASES[fit.det_order]


def _tests(
    fit: CommonTrendsResults, frame: Any, data: dict[str, Any], args: Namespace, notes: list[str]
) -> JohansenResults:
    """``johansen(...)`` of the series, with those ``data`` options that bear on it."""
    model = {name: data[name] for name in data.keys() & _DATA}
    model |= given(args, ("k_ar_diff", "max_lags", "signif", "functional"))
    if args.n_boot or "exog" in model or model.get("breaks") == "auto":  # these may bootstrap too
        model |= {"n_boot": args.n_boot or None, "rng": args.rng or 0}
    frame = frame.copy(deep=False)
    frame.attrs = frame.attrs | {"notes": [*frame.attrs["notes"], *notes]}
    return johansen(frame, _case(fit, args), **model)


def tests_alone(
    fit: CommonTrendsResults, frame: Any, data: dict[str, Any], args: Namespace
) -> JohansenResults:
    """Johansen's tests alone, where a comparison's rows would differ on exog, or cannot search."""
    if args.basis:
        flag = "--exog" if "exog" in data else "--breaks auto"
        raise UsageError(f"With {flag}, --johansen tests the series themselves; leave out --basis.")
    note = (
        "The regressors enter the equations of the differences, outside the relations, as VECM's "
        "exog does; the count of trends removes them from the levels. For a break inside the "
        "relations, use --breaks."
    )
    return _tests(fit, frame, data, args, [note] if "exog" in data else [])


def lag_table(
    fit: CommonTrendsResults, frame: Any, data: dict[str, Any], args: Namespace, most: Any
) -> pd.DataFrame:
    """``johansen(...).lag_table(most)`` of the series."""
    if args.basis:
        raise UsageError("--lag-table models the series themselves, and takes no --basis.")
    return _tests(fit, frame, data, args, []).lag_table(most)


def run(fit: CommonTrendsResults, frame: Any, data: dict[str, Any], args: Namespace) -> EcmResults:
    """``johansen(...).ecm(...)`` of the series."""
    if args.basis:
        raise UsageError("--ecm models the series themselves, and takes no --basis.")
    options, notes = given(args, ("beta", "alpha", "n_boot", "rng")), []
    if args.n_boot == 0:
        options["n_boot"] = None
    if args.normalize:
        series = pd.DataFrame(columns=fit.columns)
        options["normalize"] = list(columns(series, args.normalize, "--normalize"))
    if args.rank is None:
        notes.append(
            "The rank comes from Johansen's test of this model, not from the count of trends, "
            f"which gives rank {fit.rank}. Set another with --rank."
        )
    return _tests(fit, frame, data, args, notes).ecm(args.rank, **options)
