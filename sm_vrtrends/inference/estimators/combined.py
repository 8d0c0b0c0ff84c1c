"""Top-down with a fractional variance ratio and Johansen's test, calibrated together."""

from ...core.four_statistics import ORDER
from ...exceptions import collected
from ..analysis import Analysis
from ..bounds import parse_max_trends
from ..combined_tests import combined_table, highest_null, largest_size
from ..count import Count
from ..settings import BANDWIDTHS, DEFAULT_BUFFER, FitSettings, TestSettings, TestSpec
from . import up_down

DEFAULT_BOOT = 499
#: Up to this many dimensions, every test keeps them all.
FEW_SERIES = 6
_MARGIN = 2


def combined_spec(analysis: Analysis, test: TestSettings) -> TestSpec:
    """The test's settings, with the defaults filled in."""
    test.refuse(("orders", "kernel", *BANDWIDTHS), "method='combined', which tunes itself")
    few = analysis.rank <= min(FEW_SERIES, largest_size(analysis))
    slack = "all" if few and test.slack is None else test.slack
    filled = TestSettings((ORDER, 1), slack, n_boot=test.n_boot or DEFAULT_BOOT, rng=test.rng or 0)
    return filled.spec(False, analysis.sample.nobs)


def _start(analysis: Analysis, spec: TestSpec, settings: FitSettings) -> tuple[int, str]:
    """The first null, and why it is that unless it is the rank or the user's."""
    if settings.max_trends is not None:
        return parse_max_trends(analysis, spec, settings.max_trends), ""
    start, why = analysis.rank, ""
    if start > FEW_SERIES:
        # Its warnings are about tests that decide nothing here.
        with collected():
            count = up_down.estimate(analysis, FitSettings(signif=settings.signif)).n_trends
        if count + _MARGIN < start:
            start, why = count + _MARGIN, f"the up-down count of {count}, plus {_MARGIN}"
    if start > (highest := highest_null(analysis, spec)):
        start, why = highest, "the most that can be tested in this sample"
    return start, why and f"The tests start at max_trends={start}: {why}."


def estimate(analysis: Analysis, settings: FitSettings) -> Count:
    """The first null that stands on the way down."""
    if settings.functional != "trace" or settings.buffer != DEFAULT_BUFFER:
        name = "buffer" if settings.functional == "trace" else "functional"
        raise ValueError(
            f"{name} does not apply to method='combined', which uses both functionals and "
            "starts where max_trends says; leave it out."
        )
    nobs = analysis.sample.nobs
    # The up-down count's first test, named here, shares the first pass over large data.
    analysis.decomposition(TestSettings().spec(True, nobs))
    spec = combined_spec(analysis, settings.test)
    start, note = _start(analysis, spec, settings)
    tests = combined_table(analysis, spec, range(start, 0, -1), settings.decision(nobs))
    return Count(analysis, settings, spec, tests.n_trends, start, tests, notes=(note,) * bool(note))
