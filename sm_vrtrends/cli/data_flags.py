"""The flags that read a file, select from it and describe the data."""

import argparse

from .values import numbers, positions, value

READER = (
    *("date", "date_format", "dayfirst", "pivot", "values", "transpose", "sheet", "encoding"),
    *("sep", "decimal", "thousands", "na_values", "header_rows", "skip_top", "skip_bottom"),
    *("skip_lines", "frequency"),
)
DATA = ("seasons", "missing", "grid", "basis", "n_basis", "weights", "standardize", "time_dim")
NETCDF = ("variable", "time_dim")


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """The options of ``read_table``, and those for netCDF files."""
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
        help="for a long or transposed table, the column that names the series",
    )
    add("--values", metavar="NAME", help="for a long table, the column of values")
    add("--transpose", action="store_const", const=True, help="the dates run across the columns")
    add("--sheet", help="a workbook's sheet, by name or by position from 0")
    add("--encoding", help="such as cp1250")
    add("--sep", help="the field separator, tab or whitespace")
    add("--decimal", help="the decimal mark")
    add("--thousands", help="the thousands separator")
    add(
        "--na-values",
        nargs="+",
        action="extend",
        metavar="TEXT",
        help="more markers of a missing value",
    )
    add("--header-rows", type=value, metavar="N", help="how many rows name the columns")
    add("--skip-top", type=value, metavar="N", help="lines to ignore at the start")
    add("--skip-bottom", type=value, metavar="N", help="lines to ignore at the end")
    add(
        "--skip-lines",
        nargs="+",
        action="extend",
        type=value,
        metavar="N",
        help="lines to ignore, by number",
    )
    add(
        "--select",
        nargs="+",
        action="extend",
        metavar="NAME=VALUE",
        help="keep the rows with this value in a column, as in FREQ=M; repeat it for more. "
        "In netCDF, a part such as lat=-30:30 level=500; longitudes run eastward, as in lon=300:60",
    )
    add(
        "--frequency",
        metavar="CODE",
        help="where the dates mix periods, those to keep: A, S, Q, M, W or D",
    )
    add("--variable", nargs="+", metavar="NAME", help="the variables of a netCDF file")
    add("--time-dim", metavar="DIM", help="their dimension of time")
    add(
        "--hqm", action="store_true", help="FILE is a US Treasury HQM workbook, or a folder of them"
    )


def add_selection_flags(parser: argparse.ArgumentParser) -> None:
    """The rows and columns to use, and what is done to their values."""
    add = parser.add_argument_group("the data").add_argument
    add(
        "--columns",
        nargs="+",
        metavar="NAME",
        help="the series to use: names, ranges such as 1Y:10Y, or patterns such as 'gdp*'",
    )
    add("--exclude", nargs="+", action="extend", metavar="NAME", help="the series to leave out")
    add("--start", metavar="DATE", help="the first date, year first: 1990, 1990-06, 1990Q2")
    add("--end", metavar="DATE", help="the last date")
    add(
        "--duplicates",
        metavar="MODE",
        help="rows with the same date: raise (default), first, last or mean",
    )
    add("--log", action="store_true", help="take natural logarithms of all series")
    add("--log-columns", nargs="+", metavar="NAME", help="take them of these series only")
    add(
        "--nonpositive",
        choices=("raise", "missing"),
        help="values without a logarithm: refuse them (default), or take them as missing",
    )
    add(
        "--diff",
        action="store_true",
        help="analyse first differences, without those across absent dates",
    )
    add(
        "--missing",
        metavar="MODE",
        help="raise (default); auto, which suits most daily files; patch, which suits panels; "
        "trim, drop, drop-columns or interpolate",
    )


def add_terms_flags(group: argparse._ActionsContainer) -> None:
    """The deterministic terms, for a parser or one of its groups."""
    add = group.add_argument
    add(
        "--det-order",
        type=value,
        metavar="ORDER",
        help="-1 or n, 0 or c (default), 1 or ct, 2 or ctt",
    )
    add("--seasons", type=value, metavar="N", help="remove N seasonal means")
    add("--exog", nargs="+", metavar="NAME", help="columns that are deterministic regressors")


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    """The deterministic terms, and the space that the series live in."""
    group = parser.add_argument_group("the model")
    add_terms_flags(group)
    add = group.add_argument
    add(
        "--outliers",
        nargs="+",
        action="extend",
        metavar="DATE",
        help="rows to set aside: dates, spans such as 2020-03:2021-10, or auto",
    )
    add(
        "--breaks",
        nargs="+",
        action="extend",
        metavar="DATE",
        help="the first dates of new levels, perhaps as 1973Q4=trend or 1973Q4=both; or auto",
    )
    add(
        "--curve",
        dest="grid",
        action="store_const",
        const="labels",
        help="the columns are points of a curve, at the positions that their names give",
    )
    add(
        "--grid",
        type=numbers,
        metavar="X,X,...",
        help="the same, at these positions; 0,1,...,23 counts on",
    )
    add(
        "--to-grid",
        nargs="?",
        const=True,
        type=positions,
        metavar="X,X,...",
        help="the curves' points differ by date: put them on one grid, this one if given",
    )
    add("--basis", metavar="NAME", help="project curves on a legendre, fourier or bspline basis")
    add("--n-basis", type=value, metavar="N", help="its size (default 40)")
    add("--weights", type=numbers, metavar="W,W,...", help="a weight for each column")
    add(
        "--standardize",
        action="store_const",
        const=True,
        help="scale the series by their differences",
    )


def add_data_flags(parser: argparse.ArgumentParser) -> None:
    """The flags of the selection and of the model."""
    add_selection_flags(parser)
    add_model_flags(parser)
