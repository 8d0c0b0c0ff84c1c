"""The error-correction model, as the flags ask for it."""

from argparse import Namespace
from typing import Any

import pandas as pd

from ..api.johansen import johansen
from ..inference.johansen.vecm import MATCHING_CASES
from ..results.count.result import CommonTrendsResults
from ..results.ecm.result import EcmResults
from .selection import columns, given
from .values import UsageError

_BOOTSTRAPPED = (None, "up-down", "top-down", "combined")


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
            "None of Johansen's cases matches --det-order 2. Choose one for --ecm with "
            "--deterministic, such as colo."
        )
    return args.deterministic or MATCHING_CASES[fit.det_order]


def run(fit: CommonTrendsResults, frame: Any, data: dict[str, Any], args: Namespace) -> EcmResults:
    """``johansen(...).ecm(...)`` of the series, with those ``data`` options that bear on it."""
    if args.basis:
        raise UsageError("--ecm models the series themselves, and takes no --basis.")
    model = {name: data[name] for name in data.keys() & {"seasons", "exog", "missing", "time_dim"}}
    model |= given(args, ("k_ar_diff", "max_lags", "signif", "functional"))
    options = given(args, ("beta", "alpha", "n_boot", "rng"))
    if args.n_boot == 0:
        options["n_boot"] = None
    if args.n_boot or "exog" in model:  # with exog, the rank tests may bootstrap by themselves
        model |= {"n_boot": args.n_boot or None, "rng": args.rng or 0}
    if args.normalize:
        series = pd.DataFrame(columns=fit.columns)
        options["normalize"] = list(columns(series, args.normalize, "--normalize"))
    if args.rank is None:
        frame = frame.copy(deep=False)
        note = (
            "The rank comes from Johansen's test of this model, not from the count of trends, "
            f"which gives rank {fit.rank}. Set another with --rank."
        )
        frame.attrs = frame.attrs | {"notes": [*frame.attrs["notes"], note]}
    return johansen(frame, _case(fit, args), **model).ecm(args.rank, **options)
