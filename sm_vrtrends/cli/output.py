"""Results as text, JSON and files. Either every file is written, or none."""

import json
import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__
from .._checks import require
from .values import UsageError

_SUMMARIES = {".txt": "as_text", ".tex": "as_latex", ".html": "as_html", ".csv": "as_csv"}
_FORMATS = (*_SUMMARIES, ".json", ".nc")
_IMAGES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")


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


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    frame = frame.reset_index().astype(object)
    return list(frame.where(frame.notna(), None).to_dict("records"))


def _fit_fields(fit: Any) -> dict[str, Any]:
    scalars = ("n_trends", "rank", "nobs", "neqs", "method", "signif", "functional", "max_trends")
    arrays = ("null_trends", "test_stats", "crit_vals", "pvalues")
    stages = {name: getattr(fit, name) for name in ("bottom_up", "top_down")}
    return {
        **{name: getattr(fit, name) for name in scalars},
        **{name: getattr(fit, name).tolist() for name in arrays},
        "det_order": fit.det_order,
        "series": [str(label) for label in fit.columns],
        "ratios": None if fit.ratios is None else fit.ratios.values.tolist(),
        **{name: _records(stage.to_frame()) for name, stage in stages.items() if stage},
        "notes": fit.summary().extra_txt.split("\n"),
    }


def _json(results: Mapping[str, Any]) -> str:
    from ..results.storage import FORMAT_VERSION

    fields = _fit_fields(results["fit"])
    if comparison := results.get("johansen"):
        tables = {name: _records(table.to_frame()) for name, table in comparison.tables.items()}
        fields["johansen"] = {"estimates": _records(comparison.to_frame()), "tables": tables}
    if test := results.get("subspace"):
        fields["subspace"] = _records(test.to_frame())[0] | {"dimension": test.dimension}
    if report := results.get("report"):
        fields["report"] = _records(report.to_frame().rename_axis(index="row"))
    if differences := results.get("i2_check"):
        fields["i2_check"] = _fit_fields(differences)
    fields |= {"sm_vrtrends_version": __version__, "format_version": FORMAT_VERSION}
    return json.dumps(fields, indent=2, allow_nan=False, default=lambda value: value.item())


def render(results: Mapping[str, Any], suffix: str) -> str:
    """All results in one text format."""
    if suffix == ".json":
        return _json(results)
    return "\n\n".join(getattr(r.summary(), _SUMMARIES[suffix])() for r in results.values())


def _write_netcdf(results: Mapping[str, Any], path: Path) -> None:
    dataset = results["fit"].dataset
    for name, result in list(results.items())[1:]:
        part = result.dataset
        part = part.rename({key: f"{name}_{key}" for key in {*part.variables, *part.dims}})
        dataset.update(part)
        dataset.attrs |= {f"{name}_{key}": value for key, value in part.attrs.items()}
    dataset.to_netcdf(path)


def _write_plot(results: Mapping[str, Any], kind: str | None, path: Path) -> None:
    if kind is None and "johansen" in results:
        figure = results["johansen"].plot()
    else:
        figure = getattr(results["fit"], f"plot_{kind or 'tests'}")()
    figure.savefig(path, dpi=150)
    require("matplotlib.pyplot", "plot", "Plotting").close(figure)


def _write(results: Mapping[str, Any], path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".nc":
        _write_netcdf(results, path)
    else:
        head = '<!DOCTYPE html>\n<meta charset="utf-8">\n' * (suffix == ".html")
        path.write_text(head + render(results, suffix) + "\n", encoding="utf-8")


def write(
    results: Mapping[str, Any], outputs: list[str], plot: str | None, kind: str | None
) -> None:
    """Write each file beside its place, and move them all there once all are complete."""
    writers: dict[Path, Callable[[Path], None]] = {
        Path(name): partial(_write, results) for name in outputs
    }
    if plot is not None:
        writers[Path(plot)] = partial(_write_plot, results, kind)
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
