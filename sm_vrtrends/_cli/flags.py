"""The flags. This module imports no numerical library, so that ``--help`` answers at once."""

import argparse
import re
from typing import Any, NoReturn

from .. import __version__

READER = (
    *("date", "date_format", "dayfirst", "pivot", "values", "transpose", "sheet", "encoding"),
    *("sep", "decimal", "thousands", "na_values", "header_rows", "skip_top", "skip_bottom"),
)
DATA = ("seasons", "missing", "grid", "basis", "n_basis", "weights", "standardize")
TEST = ("orders", "slack", "kernel", "bw_left", "bw_right", "bw_extractor", "n_boot", "rng")
FIT = ("method", "signif", "functional", "max_trends", "buffer")
_OTHERS = ("columns", "det_order", "k_ar_diff", "n_trends", "exog", "data", "reps", "n_jobs")

_SWITCHES = {
    "date=False": "--no-date",
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "standardize=True": "--standardize",
    "transpose=True": "--transpose",
}
_NAMES = "|".join((*READER, *DATA, *TEST, *FIT, *_OTHERS))
_OPTION = re.compile(
    rf"(?<![\w'\"-])(?P<name>{_NAMES})(?:(?P<equals>=)(?P<value>'[\w-]+'|(?=[^\s,.;)]))?|\b(?!'))"
)


class UsageError(Exception):
    """The command line itself is wrong."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self.prog} --help.")


def as_flags(message: str) -> str:
    """A library's message with its options written as flags."""

    def flag(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        if (
            not match["equals"]
            and "_" not in name
            and not message[match.end() :].startswith(" must")
        ):
            return name  # an ordinary word, such as "missing"
        text = "--" + name.replace("_", "-")
        return text if value is None else f"{text} " + value.strip("'")

    for option, switch in _SWITCHES.items():
        message = message.replace(option, switch)
    return _OPTION.sub(flag, message)


def _value(text: str) -> Any:
    """A number if the text is one. The library checks it, so that each rule stands once."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def _numbers(text: str) -> Any:
    return text if text == "labels" else [_value(part) for part in text.split(",")]


def _add_file_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading the file (each is told from the file if not given)"
    ).add_argument
    add(
        "--date",
        nargs="+",
        metavar="NAME",
        help="the date column, or a year and its quarter or month",
    )
    add("--no-date", dest="date", action="store_const", const=False, help="the file has no dates")
    add(
        "--date-format",
        metavar="FORMAT",
        help="a strptime pattern, month, quarter, excel, unix or number",
    )
    add("--dayfirst", action="store_const", const=True, help="01/02/2020 is 1 February")
    add("--monthfirst", dest="dayfirst", action="store_const", const=False, help="it is 2 January")
    add(
        "--pivot",
        nargs="+",
        metavar="NAME",
        help="for a long table, the column that names the series",
    )
    add("--values", metavar="NAME", help="for a long table, the column of values")
    add("--transpose", action="store_const", const=True, help="the dates run across the columns")
    add("--sheet", help="a workbook's sheet, by name or by position from 0")
    add("--encoding", help="such as cp1250")
    add("--sep", help="the field separator, tab or whitespace")
    add("--decimal", help="the decimal mark")
    add("--thousands", help="the thousands separator")
    add("--na-values", nargs="+", metavar="TEXT", help="more markers of a missing value")
    add("--header-rows", type=_value, metavar="N", help="how many rows name the columns")
    add("--skip-top", type=_value, metavar="N", help="lines to ignore at the start")
    add("--skip-bottom", type=_value, metavar="N", help="lines to ignore at the end")
    add(
        "--hqm", action="store_true", help="FILE is a US Treasury HQM workbook, or a folder of them"
    )


def _add_data_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the data").add_argument
    add(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="the series to use, separated by spaces or commas",
    )
    add("--exclude", nargs="+", metavar="NAME", help="the series to leave out")
    add("--start", metavar="DATE", help="the first date, year first: 1990, 1990-06, 1990Q2")
    add("--end", metavar="DATE", help="the last date")
    add("--log", action="store_true", help="take natural logarithms of all series")
    add("--log-columns", nargs="+", metavar="NAME", help="take them of these series only")
    add("--diff", action="store_true", help="analyse first differences")
    add(
        "--missing", metavar="MODE", help="raise (default), trim, drop, drop-columns or interpolate"
    )
    add(
        "--det-order",
        type=_value,
        metavar="ORDER",
        help="-1 or n, 0 or c (default), 1 or ct, 2 or ctt",
    )
    add("--seasons", type=_value, metavar="N", help="remove N seasonal means")
    add("--exog", nargs="+", metavar="NAME", help="columns that are deterministic regressors")
    add(
        "--curve",
        dest="grid",
        action="store_const",
        const="labels",
        help="the columns are points of a curve, at the positions that their names give",
    )
    add("--grid", type=_numbers, metavar="X,X,...", help="the same, at these positions")
    add("--basis", metavar="NAME", help="project curves on a legendre, fourier or bspline basis")
    add("--n-basis", type=_value, metavar="N", help="its size (default 40)")
    add("--weights", type=_numbers, metavar="W,W,...", help="a weight for each column")
    add(
        "--standardize",
        action="store_const",
        const=True,
        help="scale the series by their differences",
    )


def _add_test_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the tests").add_argument
    add("--method", help="up-down (default), top-down, bottom-up, ratio or lrs")
    add("--signif", type=_value, metavar="LEVEL", help="such as 0.05 (default), or auto")
    add("--functional", metavar="NAME", help="trace (default) or maxeig")
    add("--max-trends", type=_value, metavar="N", help="the most trends considered")
    add("--buffer", type=_value, metavar="N", help="added to the bottom-up estimate (default 5)")
    add(
        "--orders", nargs="+", type=_numbers, metavar="D", help="left and right order (default 2,1)"
    )
    add("--slack", type=_value, metavar="N", help="K less the null's trends (default 2), or all")
    add("--kernel", help="tukey-hanning (default), parzen, epanechnikov, quartic or bartlett")
    add("--bw-left", type=_value, metavar="H", help="the left bandwidth")
    add("--bw-right", type=_value, metavar="H", help="the right bandwidth, or andrews")
    add("--bw-extractor", type=_value, metavar="H", help="the extractor's bandwidth")
    add("--n-boot", type=_value, metavar="B", help="bootstrap the top-down tests")
    add("--rng", "--seed", type=_value, metavar="SEED", help="the bootstrap's seed")

    add = parser.add_argument_group("further analyses").add_argument
    add("--johansen", action="store_true", help="compare with Johansen's tests")
    add("--k-ar-diff", type=_value, metavar="N", help="their lags (default 1), or aic, bic or hqic")
    add(
        "--subspace",
        action="append",
        metavar="VECTOR",
        help="a spanning vector: a series' name, cons=1,gdp=-1, or nelson-siegel; "
        "repeat it for more",
    )
    add("--null", help="stationary (default), in-nonstationary or contains-nonstationary")
    add("--n-trends", type=_value, metavar="N", help="for --subspace, in place of the estimate")
    add("--report", action="store_true", help="add all four tests and both eigenvalue ratios")
    add("--i2-check", action="store_true", help="add the tests on the first differences")


def analysis_parser() -> argparse.ArgumentParser:
    """The parser of ``vrtrends [FILE]``."""
    parser = _Parser(
        prog="vrtrends",
        usage="vrtrends [FILE] [options]\n       vrtrends replicate TABLE [options]",
        description="Count the common stochastic trends in a set of time series. Without a FILE, "
        "it analyses German inflation and interest rates, which statsmodels ships.",
        epilog="'vrtrends replicate --help' describes the replication of the paper's tables.",
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a CSV, text or Excel file")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    _add_data_flags(parser)
    _add_test_flags(parser)
    group = parser.add_argument_group("output")
    shown = group.add_mutually_exclusive_group().add_argument
    shown("--json", dest="format", action="store_const", const=".json", help="print JSON")
    shown("--latex", dest="format", action="store_const", const=".tex", help="print LaTeX")
    add = group.add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="PATH",
        help="also write a .txt, .json, .tex, .html, .csv or .nc (netCDF) file; repeat it for more",
    )
    add("--plot", metavar="PATH", help="write a plot, such as a .png or .pdf")
    add(
        "--plot-kind",
        choices=("tests", "scree", "trends", "loadings", "data"),
        help="default: tests",
    )
    _add_file_flags(parser)
    return parser


def replicate_parser() -> argparse.ArgumentParser:
    """The parser of ``vrtrends replicate``."""
    parser = _Parser(
        prog="vrtrends replicate",
        description="Print tables of the paper, ours beside the published figures.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "tables",
        nargs="+",
        metavar="TABLE",
        help="simulated: size-power, estimates, johansen; "
        "empirical: hqm, nelson-siegel, labour-levels, labour-differences",
    )
    add(
        "--reps", type=_value, default=1000, help="replications (default 1000; the paper has 10000)"
    )
    add("--rng", "--seed", type=_value, default=0, metavar="SEED", help="their seed (default 0)")
    add("--designs", type=_value, default=3, help="for johansen, sets of coefficients (default 3)")
    add("--n-jobs", type=_value, default=-1, metavar="N", help="processes (default: all cores)")
    add(
        "--data",
        metavar="PATH",
        help="your HQM folder or FRED-MD file (default: under $VRTRENDS_DATA)",
    )
    return parser
