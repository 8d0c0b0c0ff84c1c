"""The estimators of the number of trends: one module each, named after its method.

Each has ``estimate(analysis, settings) -> Count``, and ``highest_null(analysis, spec)`` if its
``max_trends`` has another limit than the tests'. To add one, write its module and add its name
to ``Method`` in ``_typing``.
"""

from dataclasses import replace
from functools import cache
from importlib import import_module
from types import ModuleType

from ...._notes import warned
from ...._options import option
from ....data.detrending.event_dates import refuse_break_search
from ....exceptions import MaxTrendsWarning
from ...common.analysis import Analysis
from ...common.settings import FitSettings
from ...rank_tests.variance_ratio import check_scale
from ..record import Count


@cache
def _module(method: str) -> ModuleType:
    return import_module(f"{__name__}.{method.replace('-', '_')}")


def _remedy(count: Count, highest: int) -> str:
    if count.at_basis:
        return "Use a larger basis."
    if count.max_trends >= highest:
        return "More cannot be considered with this sample and slack."
    if count.cannot_tell and count.too_short:
        return "The sample is too short to tell: use more observations, or fewer series."
    if count.max_trends == count.settings.max_trends:
        return f"Raise {option('max_trends')}."
    method = f"{option('method', 'top-down')} and " * (count.settings.method == "up-down")
    higher = min(2 * count.max_trends, highest)
    return f"Use {method}{option('max_trends', higher)}."


def _bound_notes(count: Count, module: ModuleType) -> tuple[str, ...]:
    if not count.at_bound:
        return ()
    cap = "the size of the basis" if count.at_basis else option("max_trends")
    highest = getattr(module, "highest_null", Analysis.highest_null)(count.analysis, count.spec)
    remedy = _remedy(count, highest)
    message = f"The count of {count.n_trends} sits at {cap}, so it is no estimate. {remedy}"
    return (warned(message, MaxTrendsWarning),)


def fit(analysis: Analysis, settings: FitSettings) -> Count:
    """Run the estimator that the settings name, and the checks that all of them share."""
    if settings.method != "combined":
        refuse_break_search(analysis.sample.searches)
    module = _module(settings.method)
    count: Count = module.estimate(analysis, settings)
    # Without tests to decide, the count rests on principal components, which units always move.
    sizes = [stage.smallest_size for stage in (count.bottom_up, count.top_down) if stage]
    notes = check_scale(analysis, 0 if settings.method == "lrs" else min(sizes, default=0))
    notes += _bound_notes(count, module)
    return replace(count, notes=count.notes + notes) if notes else count
