"""The analyses that the flags ask for."""

from argparse import Namespace
from typing import Any

import pandas as pd

from .._checks import plural
from ..api.comparison import compare_johansen
from ..api.model import CommonTrends
from ..data.intake.missing import MissingValuesError
from ..exceptions import MaxTrendsWarning, collected
from ..inference.count.methods.combined import DEFAULT_BOOT, default_sizes
from ..inference.rank_tests.combined import expected_seconds
from ..results.count.result import CommonTrendsResults
from . import curves, dynamics, ecm, events, forecast
from .advice import renamed
from .data_flags import DATA
from .flags import FIT, OWN_PLOTS, TEST
from .output import Asides
from .selection import columns, given, load, vector
from .values import UsageError

_JOHANSEN = ("k_ar_diff", "max_lags", "deterministic")
# Each flag, and those of which it needs one.
_NEEDS = {
    **dict.fromkeys(_JOHANSEN, "johansen ecm lag_table"),
    **dict.fromkeys(("rank", "normalize", "beta", "alpha"), "ecm"),
    **dict.fromkeys(("diagnostics", "stability", "granger", "irf", "structural"), "ecm"),
    **dict.fromkeys(("impact", "long_run"), "structural"),
    "ecm_forecast": "ecm",
    "causing": "granger",
    "shocks": "irf",
    **dict.fromkeys(("null", "n_trends"), "subspace"),
    **dict.fromkeys(("n_origins", "min_nobs"), "backtest"),
    "n_jobs": "sensitivity",
    "plot_kind": "plot",
    "future_exog": "exog",
}


def _is_quick(model: CommonTrends, up_down_count: int) -> bool:
    sizes = default_sizes(model.nobs, model.neqs, up_down_count)  # the rank is at most neqs
    return expected_seconds(model.nobs, sizes, DEFAULT_BOOT) <= 1


def _second_opinion(model: CommonTrends, fit: CommonTrendsResults) -> str:
    """The combined count, if it is quick. That is judged by size, so the output never varies."""
    if not _is_quick(model, 0):
        return ""
    try:
        # The test starts from the default fit's count, whatever method or cap the user chose.
        with collected():
            if not _is_quick(model, model.fit(signif=fit.signif).n_trends):
                return ""
        with collected() as log:
            other = model.fit("combined", fit.signif)
    except ValueError:  # the sample is too short for it, or its draws too few for the level
        return ""
    found = plural(other.n_trends, "trend")
    if other.at_bound:
        return f"Second opinion: the combined test cannot tell; it stops at its cap of {found}."
    if any(category is MaxTrendsWarning for _, category in log):
        return "Second opinion: the combined test cannot tell; its count rose with its cap."
    if other.n_trends == fit.n_trends:
        return f"Second opinion: the combined test also counts {found}."
    return (
        f"Second opinion: the combined test counts {found}. It is right more often where series "
        "revert slowly; --method combined shows its tests."
    )


def run(args: Namespace) -> tuple[dict[str, Any], Asides]:
    """The results by name, of which the first is the fit, and what the text adds to that."""
    for name, needed in _NEEDS.items():
        if getattr(args, name) is not None and not any(map(vars(args).get, needed.split())):
            either = " or --".join(needed.replace("_", "-").split())
            raise UsageError(f"--{name.replace('_', '-')} applies only with --{either}.")
    if args.plot_kind in OWN_PLOTS and getattr(args, args.plot_kind.replace("-", "_")) is None:
        raise UsageError(f"--plot-kind {args.plot_kind} applies only with --{args.plot_kind}.")
    forecast.check(args)
    most_lags = args.max_lags
    if args.lag_table and not isinstance(args.k_ar_diff, str):  # it bounds the table alone
        args = Namespace(**vars(args) | {"max_lags": None})
    frame, exog = load(args)
    data, test, choices = given(args, DATA), given(args, TEST), given(args, FIT)
    data |= events.options(args, frame)
    for name in ecm.not_for_the_count(args):
        test.pop(name, None)
    if exog is not None:
        data["exog"] = exog
    if "orders" in test:
        test["orders"] = tuple(order for part in test["orders"] for order in part)
    if args.file is None:
        data.setdefault("seasons", 4)  # the example is quarterly, and not seasonally adjusted
    det_order = 0 if args.det_order is None else args.det_order

    try:
        model = CommonTrends(frame, det_order, **data)
    except MissingValuesError as error:
        raise curves.advise(error, frame, args) from None
    fit = model.fit(**choices, **test)
    results: dict[str, Any] = {"fit": fit}
    if args.relations is not None:
        names = None
        if args.relations:
            names = list(columns(pd.DataFrame(columns=fit.columns), args.relations, "--relations"))
        with renamed("normalize", "relations"):  # --normalize belongs to --ecm
            results["relations"] = fit.relations(names)
    if args.johansen and (exog is not None or data.get("breaks") == "auto"):
        results["johansen"] = ecm.tests_alone(fit, frame, data, args)
    elif args.johansen:
        shared = given(args, ("signif", "functional", "max_trends", *_JOHANSEN))
        if fit.method in ("bottom-up", "combined"):  # their other options belong to other tests
            test = given(args, ("slack", "kernel"))
        elif fit.top_down and fit.top_down.n_boot:
            test["rng"] = fit.top_down.seed
        results["johansen"] = compare_johansen(frame, det_order, **shared, **data, **test)
    if args.lag_table:
        results["lag_table"] = dynamics.lag_table(ecm.lag_table(fit, frame, data, args, most_lags))
    if args.ecm:
        results["ecm"] = ecm.run(fit, frame, data, args)
        results |= dynamics.run(results["ecm"], fit, exog, args)
    if args.subspace:
        grid = "labels" if args.grid is None and args.basis else args.grid
        vectors = [vector(text, frame, grid) for text in args.subspace]
        null: Any = args.null or "stationary"
        results["subspace"] = fit.subspace_test(vectors, null, n_trends=args.n_trends)
    if args.report:
        results["report"] = fit.report(args.max_trends)
    if args.i2_check:
        results["i2_check"] = fit.i2_check()
    if args.sensitivity:
        results["sensitivity"] = fit.sensitivity(n_jobs=args.n_jobs)
    results |= forecast.run(fit, exog, args)
    wanted = args.format is None and not args.no_second_opinion
    other = wanted and fit.method not in ("combined", "ipc")
    opinion = _second_opinion(model, fit) if other else ""
    return results, Asides(opinion, curves.suggestion(frame, args))
