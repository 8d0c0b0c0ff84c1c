"""The flags. This module imports no numerical library, so that ``--help`` answers at once."""

import argparse
from typing import NoReturn

from .. import __version__
from .data_flags import add_data_flags, add_file_flags
from .values import UsageError, numbers, value

TEST = ("orders", "slack", "kernel", "bw_left", "bw_right", "bw_extractor", "n_boot", "rng")
FIT = ("method", "signif", "functional", "max_trends", "buffer", "loadings")
_FIT_PLOTS = ("overview", "tests", "scree", "trends", "loadings", "data", "rainbow")
#: The kinds of plot that need the flag of the same name.
OWN_PLOTS = ("relations", "ecm", "forecast", "backtest", "irf", "stability", "ecm-forecast")


class Parser(argparse.ArgumentParser):
    """A parser whose errors are one line."""

    def error(self, message: str) -> NoReturn:
        """Raise, instead of printing the usage and leaving."""
        raise UsageError(f"{message}. See {self.prog} --help.")


def _add_test_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the tests").add_argument
    add(
        "--method",
        help="combined (recommended), up-down (the paper's; default), top-down, bottom-up, ratio, "
        "lrs or ipc",
    )
    add("--signif", type=value, metavar="LEVEL", help="such as 0.05 (default), or auto")
    add("--functional", metavar="NAME", help="trace (default) or maxeig")
    add("--max-trends", type=value, metavar="N", help="the most trends considered")
    add("--buffer", type=value, metavar="N", help="added to the bottom-up estimate (default 5)")
    add("--loadings", metavar="NAME", help="their estimator: vr, fractional, or pca (for curves)")
    add("--orders", nargs="+", type=numbers, metavar="D", help="left and right order (default 2,1)")
    add("--slack", type=value, metavar="N", help="K less the null's trends (default 2), or all")
    add("--kernel", help="tukey-hanning (default), parzen, epanechnikov, quartic or bartlett")
    add("--bw-left", type=value, metavar="H", help="the left bandwidth")
    add("--bw-right", type=value, metavar="H", help="the right bandwidth, or andrews")
    add("--bw-extractor", type=value, metavar="H", help="the extractor's bandwidth")
    add("--n-boot", type=value, metavar="B", help="the bootstrap's number of draws")
    add("--rng", "--seed", type=value, metavar="SEED", help="the bootstrap's seed")

    add = parser.add_argument_group("further analyses").add_argument
    add(
        "--relations",
        nargs="*",
        metavar="NAME",
        help="estimate the relations with standard errors, normalized on these series if named",
    )
    add(
        "--johansen",
        action="store_true",
        help="compare with Johansen's tests; with --exog, run them with it outside the relations",
    )
    add("--k-ar-diff", type=value, metavar="N", help="their lags (default 1), or aic, bic or hqic")
    add("--max-lags", type=value, metavar="N", help="the most lags that a criterion considers")
    add("--lag-table", action="store_true", help="add the criteria for each number of lags")
    add(
        "--deterministic",
        metavar="CASE",
        help="Johansen's case, as in VECM: n, ci, co, coli or colo (default: from --det-order)",
    )
    add(
        "--subspace",
        action="append",
        metavar="VECTOR",
        help="a spanning vector: a series' name, cons=1,gdp=-1, or nelson-siegel; "
        "repeat it for more",
    )
    add("--null", help="stationary (default), in-nonstationary or contains-nonstationary")
    add("--n-trends", type=value, metavar="N", help="for --subspace, in place of the estimate")
    add("--report", action="store_true", help="add all four tests and both eigenvalue ratios")
    add("--i2-check", action="store_true", help="add the tests on the first differences")
    add(
        "--sensitivity",
        action="store_true",
        help="count again without the first or last tenth, with one more deterministic order, "
        "on every second point of curves, and by the other main method",
    )
    add(
        "--n-jobs", type=value, metavar="N", help="the most processes for that (default: all cores)"
    )


def _add_ecm_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the error-correction model",
        "It also takes --deterministic, --k-ar-diff, --seasons, --exog (outside the relations), "
        "--n-boot (default 499; 0 for chi-square p-values alone) and --seed (default 0). "
        "--n-boot B also bootstraps Johansen's tests, and the count if its method can. "
        "--forecast and --relations do not use this model.",
    ).add_argument
    add(
        "--ecm",
        action="store_const",
        const=True,
        help="estimate alpha, beta and the long run, and test any restrictions",
    )
    add("--rank", type=value, metavar="N", help="its rank (default: that of Johansen's test)")
    add("--normalize", nargs="+", metavar="NAME", help="one series for each vector")
    add(
        "--beta",
        action="append",
        metavar="TEXT",
        help='restrictions on the relations: "cons = -gdp, rate = 0" holds in every vector, '
        '"2:rate = 0" in the second; repeat it for more',
    )
    add(
        "--alpha",
        action="append",
        metavar="TEXT",
        help='the same for the adjustment: "gdp = 0" makes gdp weakly exogenous',
    )


def _add_dynamics_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("its dynamics", "Each of these needs --ecm.").add_argument
    add(
        "--diagnostics",
        nargs="?",
        const=True,
        type=int,
        metavar="LAGS",
        help="test the residuals for autocorrelation, normality and ARCH",
    )
    add("--stability", action="store_const", const=True, help="test that beta held throughout")
    add("--granger", nargs="+", metavar="NAME", help="test that these are not Granger-caused")
    add("--causing", nargs="+", metavar="NAME", help="by these series (default: all others)")
    add(
        "--irf",
        nargs="?",
        const=20,
        type=int,
        metavar="N",
        help="impulse responses and variance shares over N periods (default 20)",
    )
    add("--shocks", metavar="KIND", help="cholesky (default), generalized or unit")
    add(
        "--structural",
        action="store_const",
        const=True,
        help="identify shocks, which --irf then traces; by default permanent and transitory ones",
    )
    add(
        "--impact",
        metavar="PATTERN",
        help='zeros in their effects on impact, a row for each series: "* 0; * *"',
    )
    add("--long-run", metavar="PATTERN", help="the same for their lasting effects")
    add("--ecm-forecast", type=value, metavar="N", help="forecast N periods from this model")


def _add_forecast_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("forecasts").add_argument
    add(
        "--forecast",
        type=value,
        metavar="N",
        help="forecast N periods, with 95%% intervals; -o x.csv then holds the forecast's table",
    )
    add("--future-exog", metavar="PATH", help="a table of the --exog columns in those periods")
    add(
        "--backtest",
        action="store_const",
        const=True,
        help="score past forecasts beside a random walk's: of --forecast N periods, or else of one",
    )
    add("--n-origins", type=value, metavar="N", help="the most windows (default 25)")
    add("--min-nobs", type=value, metavar="N", help="the first one's rows (default: half, or 30)")


def add_output_flags(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """The formats and the files to write."""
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
    return group


def analysis_parser() -> argparse.ArgumentParser:
    """The parser of ``vrtrends [FILE]``."""
    parser = Parser(
        prog="vrtrends",
        usage="vrtrends [FILE] [options]\n       vrtrends screen FILE [options]\n"
        "       vrtrends replicate TABLE [options]",
        description="Count the common stochastic trends in a set of time series. Without a FILE, "
        "it analyses German inflation and interest rates, which statsmodels ships.",
        epilog="'vrtrends screen --help' describes the search for cointegrated pairs, and "
        "'vrtrends replicate --help' the replication of the paper's tables.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a CSV, text, Excel, Parquet, Stata or netCDF file"
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    add_data_flags(parser)
    _add_test_flags(parser)
    _add_ecm_flags(parser)
    _add_dynamics_flags(parser)
    _add_forecast_flags(parser)
    add = add_output_flags(parser).add_argument
    add(
        "--plot-kind",
        choices=(*_FIT_PLOTS, *OWN_PLOTS),
        help="default: that of --backtest, --forecast, --ecm-forecast, --irf, --stability, "
        "--ecm, --johansen or --relations, or else overview",
    )
    add("--no-second-opinion", action="store_true", help="leave the combined count out of the text")
    add_file_flags(parser)
    return parser


def replicate_parser() -> argparse.ArgumentParser:
    """The parser of ``vrtrends replicate``."""
    parser = Parser(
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
    add("--reps", type=value, default=1000, help="replications (default 1000; the paper has 10000)")
    add("--rng", "--seed", type=value, default=0, metavar="SEED", help="their seed (default 0)")
    add("--designs", type=value, default=3, help="for johansen, sets of coefficients (default 3)")
    add("--n-jobs", type=value, default=-1, metavar="N", help="processes (default: all cores)")
    add(
        "--data",
        metavar="PATH",
        help="your HQM folder or FRED-MD file (default: under $VRTRENDS_DATA)",
    )
    return parser
