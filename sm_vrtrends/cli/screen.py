"""``vrtrends screen``. Nothing numerical is imported until the flags are parsed."""

import argparse
import re
from functools import partial
from pathlib import Path
from typing import Any

from .._options import option
from .data_flags import add_file_flags, add_selection_flags, add_terms_flags
from .flags import Parser, add_output_flags
from .values import UsageError, numbers, value

_OPTIONS = (
    *("size", "top", "signif", "ungrouped", "n_placebo", "rng", "holdout"),
    *("det_order", "seasons", "missing"),
)
# The fields of a download of quotes, the best one to screen first.
_FIELDS = ("adj close", "close", "open", "high", "low", "volume")
_FIELD = re.compile(rf"(?<![a-z])({'|'.join(_FIELDS).replace(' ', '.?')})(?![a-z])", re.I)


def _share_or_date(text: str) -> Any:
    """Only a fraction is a number here: 2015 is a year."""
    number = value(text)
    return number if not isinstance(number, str) and 0 <= number <= 1 else text


def parser() -> argparse.ArgumentParser:
    """The parser of ``vrtrends screen``."""
    result = Parser(
        prog="vrtrends screen",
        usage="vrtrends screen FILE [options]",
        description="Test every pair or triple of a file's series for cointegration, with "
        "p-values adjusted for the false discovery rate.",
        epilog="The summary lists the best subsets; JSON, .csv and .nc hold all that are kept.",
        allow_abbrev=False,
    )
    result.add_argument("file", metavar="FILE", help="a table with a column for each series")
    group = result.add_argument_group("the screen")
    add = group.add_argument
    add("--size", type=value, metavar="N", help="the series in a subset: 2 (default), 3 or 4")
    add("--top", type=value, metavar="N", help="keep only the best N subsets")
    add("--rows", type=value, metavar="N", help="how many the summary lists")
    add("--signif", type=value, metavar="LEVEL", help="the false discovery rate (default 0.05)")
    add("--orders", nargs="+", type=numbers, metavar="D", help="from the default 1.1,1 to 2,1")
    add(
        "--groups",
        metavar="PATH",
        help="try only subsets within a group: a CSV file whose first two columns are a series' "
        "name and its group",
    )
    add("--ungrouped", metavar="RULE", help="series without a group: raise (default) or drop")
    add("--against", metavar="NAME", help="the series that is in every subset")
    add(
        "--holdout",
        type=_share_or_date,
        metavar="SHARE|DATE",
        help="screen the earlier rows only, and confirm on this share of them or from this date",
    )
    add("--n-placebo", type=value, metavar="N", help="placebo panels (default 39); 0 for none")
    add("--rng", "--seed", type=value, metavar="SEED", help="their seed (default 0)")
    add_terms_flags(group)
    add_selection_flags(result)
    add_output_flags(result)
    add_file_flags(result)
    return result


def _read_groups(path: str, columns: Any) -> dict[Any, str]:
    """Each series' group. A header, like any name that the data do not have, does no harm."""
    import csv

    try:
        lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not UTF-8 text. Save the groups as CSV in UTF-8.") from None
    labels = {f"{label:g}" if isinstance(label, float) else str(label): label for label in columns}
    readings = (
        [[cell.strip() for cell in row[:2]] for row in csv.reader(lines, delimiter=separator)]
        for separator in ",;\t"
    )
    known = ([row for row in rows if len(row) == 2 and row[0] in labels] for rows in readings)
    groups: dict[Any, str] = {}
    for name, group in max(known, key=len):
        if group and groups.setdefault(labels[name], group) != group:
            raise ValueError(f"{path} puts {name!r} in two groups. Keep one of its lines.")
    if not groups:
        raise ValueError(
            f"{path} gives no group for any series. Each line needs a series' name, a comma and "
            f"its group, such as: {next(iter(labels))},energy"
        )
    return groups


def _mixed_quotes(names: list[str]) -> str | None:
    """A warning if the series are several fields of the same stocks, such as Close and Volume."""
    stocks: dict[tuple[str, str], dict[int, str]] = {}  # each one's fields, and their patterns
    for name in names:
        if found := _FIELD.search(name):
            before, after = name[: found.start()], name[found.end() :]
            field = _FIELDS.index(re.sub("^adj.?(?=close)", "adj ", found[0].lower()))
            pattern = "*" * bool(before) + found[0] + "*" * bool(after)
            stocks.setdefault((before, after), {})[field] = pattern
    patterns = max(stocks.values(), key=len, default={})
    volumes = _FIELDS.index("volume") in patterns
    # High and low alone may be grades, as of bonds or incomes.
    if len(patterns) < 2 or not (volumes or min(patterns) <= _FIELDS.index("close")):
        return None
    mixed = "prices with volumes" if volumes else "several prices of one stock"
    return (
        f"The screen pairs {mixed}, which gives discoveries that say nothing about two stocks. "
        f"Keep one price of each with {option('columns', patterns[min(patterns)])}."
    )


def _label_or_count(holdout: Any, index: Any) -> str | None:
    """A warning if the split names a row by a number that could be a count or a percentage."""
    if not (isinstance(holdout, str) and holdout.isdecimal() and index.dtype.kind in "iu"):
        return None
    if int(holdout) > max(len(index), 100) or int(holdout) not in index:
        return None
    return (
        f"The holdout starts at the row labelled {holdout}: that number was not read as a count "
        "or a percentage. For a share of the rows, give a fraction, such as --holdout 0.3."
    )


def _screen(args: argparse.Namespace) -> Any:
    from .._notes import warned
    from ..api.screen import screen
    from ..exceptions import FileReadWarning
    from .selection import columns, given, load

    data, exog = load(args)
    if args.time_dim is not None:
        raise UsageError(
            "vrtrends screen takes a table of series, and this is a field. "
            "In Python, screen takes a DataArray."
        )
    if args.groups is None and (mixed := _mixed_quotes(list(map(str, data)))):
        data.attrs["notes"].append(warned(mixed, FileReadWarning))
    if unclear := _label_or_count(args.holdout, data.index):
        data.attrs["notes"].append(warned(unclear, FileReadWarning))
    options = given(args, _OPTIONS)
    if args.orders:
        options["orders"] = tuple(order for part in args.orders for order in part)
    if args.groups is not None:
        options["groups"] = _read_groups(args.groups, data.columns)
    if args.against is not None:
        options["against"], *others = columns(data, [args.against], "--against")
        if others:
            raise UsageError(f"--against takes one series; {args.against!r} names several.")
    return screen(data, exog=exog, **options)


def _render(result: Any, rows: int | None, suffix: str) -> str:
    from . import output

    if suffix not in (".csv", ".json"):
        return str(getattr(result.summary(rows), output.SUMMARIES[suffix])())
    frame = result.to_frame()
    text = [name for name in frame if name.startswith(("member", "group"))]
    frame[text] = frame[text].astype(str)
    if suffix == ".csv":
        return output.as_csv(frame)
    names = ("nobs", "neqs", "size", "det_order", "orders", "signif", "n_subsets", "n_discoveries")
    checks = ("n_placebo", "n_discoveries_gaussian", "holdout_nobs")
    stored = result.dataset.attrs
    held = None if result.held is None else int(result.held[: result.n_discoveries].sum())
    return output.as_json(
        {name: getattr(result, name) for name in (*names, *checks)}
        | {name: stored.get(name) for name in ("seed", "holdout_start")}
        | {"n_kept_discoveries_held": held}
        | {"subsets": output.records(frame.rename_axis("row"))}
        | {"notes": result.summary().unabridged}
    )


def run(args: argparse.Namespace) -> str:
    """Screen the file, write what was asked for, and return what is to be printed."""
    from .._checks import integer
    from . import output

    for source in (args.file, args.groups):
        output.check_paths(args.output, args.plot, source)
    rows = None if args.rows is None else integer(args.rows, "rows", 1)
    result = _screen(args)
    render = partial(_render, result, rows)

    def write(path: Path) -> None:
        if path.suffix.lower() == ".nc":
            output.save_dataset(result.dataset, path)
        else:
            output.write_text(render(path.suffix.lower()), path)

    text = render(args.format or ".txt")
    writers: dict[Path, Any] = {Path(name): write for name in args.output}
    if args.plot is not None:
        writers[Path(args.plot)] = lambda path: output.save_figure(result.plot(), path)
    output.write_all(writers)
    return text
