"""Results as text, JSON and files. Either every file is written, or none."""

import json
import math
import os
import signal
import tempfile
import threading
from argparse import Namespace
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import __version__
from .._checks import plural, require
from ..data.intake.labels import unused
from ..results.common.wording import try_combined
from .values import UsageError

SUMMARIES = {".txt": "as_text", ".tex": "as_latex", ".html": "as_html", ".csv": "as_csv"}
_FORMATS = (*SUMMARIES, ".json", ".nc")
# The first of these takes the place of the CSV summary.
_TABLES = ("forecast", "ecm_forecast", "irf")
_DEFAULT_PLOTS = ("backtest", *_TABLES, "stability", "ecm", "johansen", "relations", "overview")
_IMAGES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")


class Asides(NamedTuple):
    """What plain text adds to the fit's summary."""

    opinion: str  # after the conclusion
    suggestion: str  # last


def check_paths(outputs: list[str], plot: str | None, source: str | None) -> None:
    """Refuse, before any work is done, a file that could not or should not be written."""
    targets = [(name, _FORMATS) for name in outputs] + [(plot, _IMAGES)] * (plot is not None)
    for name, suffixes in targets:
        path = Path(str(name))
        if path.suffix.lower() not in suffixes:
            raise UsageError(f"Cannot tell the format of {name}; end it in {', '.join(suffixes)}.")
        if not path.parent.is_dir() or path.is_dir():
            raise UsageError(f"Cannot write {name}: it must be a file in a folder that exists.")
        if source and path.exists() and Path(source).exists() and path.samefile(source):
            raise UsageError(f"{name} is the input file; choose another name for the output.")
    if plot is not None:
        require("matplotlib", "plot", "Plotting").use("agg")


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows for JSON, which has no NaN and no infinity."""
    frame = frame.reset_index().replace([math.inf, -math.inf], math.nan).astype(object)
    return list(frame.where(frame.notna(), None).to_dict("records"))


def _as_text(labels: pd.Series, convert: Callable[[str], str]) -> pd.Series:
    """Labels as text, each converted once. Dates are written alike, with a time if any has one."""
    if labels.dtype.kind in "fiub":
        return labels
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    names = distinct.astype(str) if distinct.dtype.kind == "M" else map(str, distinct)
    return pd.Series([convert(name) for name in names]).take(codes).set_axis(labels.index)


def as_csv(frame: pd.DataFrame) -> str:
    """A table without its index, with no text that a spreadsheet would take for a formula."""
    from ..results.common.summary import guard_formula

    guarded = frame.apply(_as_text, convert=guard_formula) if len(frame) else frame
    header = [guard_formula(str(name)) for name in frame]
    return str(guarded.to_csv(index=False, header=header, lineterminator="\n").rstrip("\n"))


def _event_fields(result: Any) -> dict[str, Any]:
    """A result's events, if it has any."""
    events = result.events
    for name in ("first", "last"):
        events[name] = _as_text(events[name], str)
    return {"events": records(events.set_index("first"))} if len(events) else {}


def _fit_fields(fit: Any) -> dict[str, Any]:
    scalars = ("n_trends", "rank", "nobs", "neqs", "method", "signif", "functional", "max_trends")
    arrays = ("null_trends", "test_stats", "crit_vals", "pvalues")
    notes, half_life = fit.summary().unabridged, fit.detectable_half_life
    stages = {name: getattr(fit, name) for name in ("bottom_up", "top_down")}
    return {
        **{name: getattr(fit, name) for name in scalars},
        **{name: getattr(fit, name).tolist() for name in arrays},
        "at_bound": fit.at_bound,
        "conclusion": notes[0].removeprefix("Conclusion: "),
        "detectable_half_life": half_life if math.isfinite(half_life) else None,
        "det_order": fit.det_order,
        "series": [str(label) for label in fit.columns],
        "ratios": None if fit.ratios is None else fit.ratios.values.tolist(),
        **{name: records(stage.to_frame()) for name, stage in stages.items() if stage},
        **_event_fields(fit),
        "notes": notes,
    }


def _johansen_fields(result: Any) -> dict[str, Any]:
    """A comparison, or Johansen's tests alone as its one row."""
    if hasattr(result, "tables"):
        estimates, tables = records(result.to_frame()), result.tables
    else:
        remark = f"{result.deterministic!r}, {plural(result.k_ar_diff, 'lag')}"
        row = {"n_trends": result.n_trends, "rank": result.rank, "valid": True, "remark": remark}
        estimates, tables = [{"method": "johansen-vecm", **row}], {"johansen-vecm": result}
    return {
        "estimates": estimates,
        "tables": {name: records(table.to_frame()) for name, table in tables.items()},
        **_event_fields(result),
        "notes": result.summary().unabridged,
    }


def _rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """`records`, with the labels of the index as text."""
    table = frame.reset_index(drop=not any(frame.index.names))
    for name in table.columns[: len(table.columns) - len(frame.columns)]:
        table[name] = _as_text(table[name], str)
    return records(table.set_index(table.columns[0]))


def _lr_fields(test: Any) -> dict[str, Any] | None:
    if test is None:
        return None
    names = ("statistic", "df", "pvalue", "pvalue_asymptotic")
    return _rows(pd.DataFrame([{name: getattr(test, name) for name in names}]))[0]


def _table_fields(name: str, result: Any) -> dict[str, Any]:
    """A result's table and notes, and the numbers that its table lacks."""
    fields: dict[str, Any] = {"table": _rows(result.to_frame())}
    if name == "structural":
        fields["lr_test"] = _lr_fields(result.lr_test)
    elif name == "irf":
        fields["persistence"] = _labelled_rows(result.dataset, "persistence")
    elif name == "stability":
        fields["pvalue"] = None if math.isnan(result.pvalue) else result.pvalue
        fields["recursive"] = _labelled_rows(result.dataset, "beta", "stderr_beta")
    return fields | {"notes": result.summary().unabridged}


def _labelled_rows(dataset: Any, *names: str) -> list[dict[str, Any]] | None:
    found = [name for name in names if name in dataset]
    return _rows(dataset[found].to_dataframe()) if found else None


def _ecm_fields(ecm: Any) -> dict[str, Any]:
    """The dataset's settings and tables. What the model does not have is null."""
    scalars = ("rank", "deterministic", "k_ar_diff", "llf", "identified", "converged")
    dataset = ecm.dataset

    def table(*names: str) -> list[dict[str, Any]] | None:
        found = [name for name in dataset if str(name).startswith(names)]
        return records(dataset[found].to_dataframe()) if found else None

    def matrix(name: str) -> Any:
        if name not in dataset:
            return None
        values = dataset[name].values.reshape(-1, dataset[name].shape[-1])
        return values[~np.isnan(values).all(axis=1)].tolist()  # a masked cell is no series

    return {
        **{name: getattr(ecm, name) for name in scalars},
        **{name: dataset.attrs.get(name) for name in ("restrictions", "n_boot", "seed")},
        "coefficients": records(ecm.to_frame()),
        "lr_test": _lr_fields(ecm.lr_test),
        "gamma": _labelled_rows(dataset, "gamma", "stderr_gamma"),
        "det_coef": _labelled_rows(dataset, "det_coef", "stderr_det_coef"),
        "roots": [{"real": root.real, "imag": root.imag} for root in ecm.roots.tolist()],
        "series_tests": table("weak_exogeneity_", "exclusion_"),
        "term_tests": table("term_exclusion_"),
        "long_run_impact": matrix("long_run_impact"),
        "price_discovery": table("component_share", "information_"),
        **_event_fields(ecm),
        "notes": ecm.summary().unabridged,
    }


def as_json(fields: dict[str, Any]) -> str:
    """These fields and the versions."""
    from ..results.common.storage import FORMAT_VERSION

    fields = fields | {"sm_vrtrends_version": __version__, "format_version": FORMAT_VERSION}
    return json.dumps(fields, indent=2, allow_nan=False, default=_plain)


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else str(value)


def _json(results: Mapping[str, Any]) -> str:
    fields = _fit_fields(results["fit"])
    if relations := results.get("relations"):
        notes = relations.summary().unabridged
        fields["relations"] = {"coefficients": records(relations.to_frame()), "notes": notes}
    if "johansen" in results:
        fields["johansen"] = _johansen_fields(results["johansen"])
    if ecm := results.get("ecm"):
        fields["ecm"] = _ecm_fields(ecm)
    if test := results.get("subspace"):
        fields["subspace"] = records(test.to_frame())[0] | {
            "dimension": test.dimension,
            "notes": test.summary().unabridged,
        }
    if report := results.get("report"):
        fields["report"] = records(report.to_frame().rename_axis(index="row"))
        fields["report_notes"] = report.summary().unabridged
    if differences := results.get("i2_check"):
        fields["i2_check"] = _fit_fields(differences)
    if refits := results.get("sensitivity"):
        fields["sensitivity"] = {
            "table": records(refits.to_frame()),
            "matters_most": refits.matters_most,
            "notes": refits.summary().unabridged,
        }
    for name in ("lag_table", "diagnostics", "stability", "granger", "structural", *_TABLES):
        if name in results:
            fields[name] = _table_fields(name, results[name])
    if test := results.get("backtest"):
        names = ("rmse_ratio", "interval_score_ratio", "coverage")
        overall = pd.DataFrame([{name: getattr(test, name) for name in names}])
        fields["backtest"] = records(overall.set_index(names[0]))[0] | {
            "table": records(test.to_frame()),
            "window_nobs": test.window_nobs.tolist(),
            "n_trends": test.n_trends.tolist(),
            "notes": test.summary().unabridged,
        }
    return as_json(fields)


def render(results: Mapping[str, Any], suffix: str, asides: Asides | None = None) -> str:
    """All results in one text format."""
    if suffix == ".json":
        return _json(results)
    tables = [results[name] for name in _TABLES if name in results]
    if suffix == ".csv" and tables:
        return as_csv(tables[0].to_frame().reset_index())
    summaries = [result.summary() for result in results.values()]
    if asides and suffix == ".txt":
        sentences = summaries[0].extra_txt.split("\n")
        if asides.opinion:
            sentences = [item for item in sentences if item != try_combined()]
            sentences.insert(1, asides.opinion)
        if asides.suggestion:
            sentences.append(asides.suggestion)
        summaries[0].add_extra_txt(sentences)
    return "\n\n".join(getattr(summary, SUMMARIES[suffix])() for summary in summaries)


def save_dataset(dataset: Any, path: Path) -> None:
    """Write netCDF. Ctrl-C waits for the end: it could leave xarray waiting for its own lock."""
    handler, caught = signal.getsignal(signal.SIGINT), []
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        dataset.to_netcdf(path)
        return
    signal.signal(signal.SIGINT, lambda *interrupt: caught.append(interrupt))
    try:
        dataset.to_netcdf(path)
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(*caught[0])


def _write_netcdf(results: Mapping[str, Any], path: Path) -> None:
    dataset = results["fit"].dataset
    for name, result in list(results.items())[1:]:
        part = result.dataset
        taken = {*dataset.variables, *dataset.dims}
        keys = {*part.variables, *part.dims}
        dataset.update(part.rename({key: unused(f"{name}_{key}", taken) for key in keys}))
        dataset.attrs |= {f"{name}_{key}": value for key, value in part.attrs.items()}
    save_dataset(dataset, path)


def save_figure(figure: Any, path: Path) -> None:
    """Write a figure and close it."""
    figure.savefig(path, dpi=150)
    require("matplotlib.pyplot", "plot", "Plotting").close(figure)


def _write_plot(results: Mapping[str, Any], kind: str | None, path: Path) -> None:
    plotted = {**results, "overview": results["fit"]}
    kind = (
        kind.replace("-", "_") if kind else next(name for name in _DEFAULT_PLOTS if name in plotted)
    )
    draw = plotted[kind].plot if kind in plotted else getattr(results["fit"], f"plot_{kind}")
    save_figure(draw(), path)


def write_text(text: str, path: Path) -> None:
    """Write text; HTML gets a head that names its encoding."""
    head = '<!DOCTYPE html>\n<meta charset="utf-8">\n' * (path.suffix.lower() == ".html")
    path.write_text(head + text + "\n", encoding="utf-8")


def _write(results: Mapping[str, Any], asides: Asides, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".nc":
        _write_netcdf(results, path)
    else:
        write_text(render(results, suffix, asides), path)


def write(results: Mapping[str, Any], asides: Asides, args: Namespace) -> None:
    """Write the files that the flags ask for."""
    writers: dict[Path, Callable[[Path], None]] = {
        Path(name): partial(_write, results, asides) for name in args.output
    }
    if args.plot is not None:
        writers[Path(args.plot)] = partial(_write_plot, results, args.plot_kind)
    write_all(writers)


def write_all(writers: Mapping[Path, Callable[[Path], None]]) -> None:
    """Write each file beside its place, and move them all there once all are complete."""
    with ExitStack() as stack:
        drafts = {}
        for path, writer in writers.items():
            folder = stack.enter_context(
                tempfile.TemporaryDirectory(prefix=".vrtrends-", dir=path.parent)
            )
            drafts[path] = Path(folder, path.name)
            writer(drafts[path])
        for path, draft in drafts.items():
            os.replace(draft, path)
