"""The estimators of the number of trends: one module each, named after its method.

Each has ``estimate(analysis, settings) -> Count``. To add one, write its module and add its
name to ``Method`` in ``_typing``.
"""

from dataclasses import replace
from importlib import import_module

from ...exceptions import MaxTrendsWarning, warn
from ..analysis import Analysis
from ..count import Count
from ..rank_tests import check_scale
from ..settings import FitSettings


def _bound_notes(count: Count) -> tuple[str, ...]:
    bound, analysis = count.max_trends, count.analysis
    if not count.n_trends == bound < analysis.rank:
        return ()
    given = bound == count.settings.max_trends
    remedy = "Raise max_trends." if given else "Use method='top-down' with a higher max_trends."
    if bound >= analysis.highest_null(count.spec):
        remedy = "More cannot be tested with this sample and slack."
    message = f"The estimate of {bound} trends sits at max_trends, so there may be more. {remedy}"
    warn(message, MaxTrendsWarning)
    return (message,)


def fit(analysis: Analysis, settings: FitSettings) -> Count:
    """Run the estimator that the settings name, and the checks that all of them share."""
    module = import_module(f"{__name__}.{settings.method.replace('-', '_')}")
    count: Count = module.estimate(analysis, settings)
    # Without tests to decide, the count rests on principal components, which units always move.
    sizes = [stage.smallest_size for stage in (count.bottom_up, count.top_down) if stage]
    notes = check_scale(analysis, 0 if settings.method == "lrs" else min(sizes, default=0))
    notes += _bound_notes(count)
    return replace(count, notes=count.notes + notes) if notes else count
