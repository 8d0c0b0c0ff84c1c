"""The analyses that the flags ask for."""

from argparse import Namespace
from typing import Any

import pandas as pd

from ..api.comparison import compare_johansen
from ..api.model import CommonTrends
from ..data.geometry.nelson_siegel import nelson_siegel
from .data_flags import DATA
from .flags import FIT, TEST
from .selection import columns, given, load
from .values import UsageError

_NEEDS = {"k_ar_diff": "johansen", "null": "subspace", "n_trends": "subspace", "plot_kind": "plot"}


def _vector(text: str, frame: pd.DataFrame, grid: Any) -> Any:
    """A name, ``a=1,b=-1``, or the Nelson-Siegel factors."""
    if text in frame.columns:
        return text
    if text == "nelson-siegel":
        if grid is None:
            raise UsageError("--subspace nelson-siegel needs curves; add --curve or --grid.")
        return nelson_siegel(frame.columns if grid == "labels" else grid).values
    terms = [term.rpartition("=") for term in text.split(",")]
    try:
        values = [float(value) for _, sign, value in terms if sign]
    except ValueError:
        values = []
    if len(values) != len(terms) and ("=" in text or len(terms) > 1):
        raise UsageError(
            f"--subspace takes a series' name or terms such as cons=1,gdp=-1; got {text!r}. "
            "For several vectors, repeat the flag."
        )
    names = [name.strip() for name, _, _ in terms] if values else [text]
    return dict(zip(columns(frame, names, "--subspace"), values or [1.0], strict=True))


def run(args: Namespace) -> dict[str, Any]:
    """The results by name; the first is always the fit."""
    for name, needed in _NEEDS.items():
        if getattr(args, name) is not None and not getattr(args, needed):
            raise UsageError(f"--{name.replace('_', '-')} applies only with --{needed}.")
    frame, exog = load(args)
    data, test, choices = given(args, DATA), given(args, TEST), given(args, FIT)
    if exog is not None:
        data["exog"] = exog
    if "orders" in test:
        test["orders"] = tuple(order for part in test["orders"] for order in part)
    if args.file is None:
        data.setdefault("seasons", 4)  # the example is quarterly, and not seasonally adjusted
    det_order = 0 if args.det_order is None else args.det_order

    fit = CommonTrends(frame, det_order, **data).fit(**choices, **test)
    results: dict[str, Any] = {"fit": fit}
    if args.johansen:
        shared = given(args, ("signif", "functional", "max_trends", "k_ar_diff"))
        if fit.method == "bottom-up":  # its bandwidths belong to the inverse test
            test = given(args, ("slack", "kernel"))
        elif fit.top_down and fit.top_down.n_boot:
            test["rng"] = fit.top_down.seed
        results["johansen"] = compare_johansen(frame, det_order, **shared, **data, **test)
    if args.subspace:
        grid = "labels" if args.grid is None and args.basis else args.grid
        vectors = [_vector(text, frame, grid) for text in args.subspace]
        null: Any = args.null or "stationary"
        results["subspace"] = fit.subspace_test(vectors, null, n_trends=args.n_trends)
    if args.report:
        results["report"] = fit.report(args.max_trends)
    if args.i2_check:
        results["i2_check"] = fit.i2_check()
    return results
