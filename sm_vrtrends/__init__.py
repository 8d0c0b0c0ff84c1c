"""Common stochastic trends in vector, functional and high-dimensional time series.

The variance-ratio methods of Nielsen, Seo and Seong, "Inference on common trends in
functional time series", in the manner of statsmodels. Start at :class:`CommonTrends`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _aliases

__version__ = "0.1.0"
_aliases.install()

__all__ = [
    "CommonTrends",
    "CommonTrendsResults",
    "JohansenComparison",
    "RankTestResults",
    "Report",
    "ResidualTrendsResults",
    "SubspaceTestResults",
    "coint_inverse_vr",
    "coint_vr",
    "compare_johansen",
    "critical_values",
    "exceptions",
    "io",
    "nelson_siegel",
    "plot_rolling",
    "pvalue",
    "rolling_trends",
    "simulation",
    "subspace_test",
]

if TYPE_CHECKING:
    from . import exceptions, io, simulation
    from .api.comparison import compare_johansen
    from .api.critical import critical_values, pvalue
    from .api.model import CommonTrends
    from .api.rolling import rolling_trends
    from .api.variance_ratio import coint_inverse_vr, coint_vr, subspace_test
    from .data.geometry.nelson_siegel import nelson_siegel
    from .results.comparison import JohansenComparison
    from .results.fit import CommonTrendsResults
    from .results.plots.over_time import plot_rolling
    from .results.rank_test import RankTestResults
    from .results.report import Report
    from .results.subspace import ResidualTrendsResults, SubspaceTestResults

# Names are imported on first use, so that `vrtrends --help` does not wait for pandas.
_MODULES = {
    "CommonTrends": "api.model",
    "CommonTrendsResults": "results.fit",
    "JohansenComparison": "results.comparison",
    "RankTestResults": "results.rank_test",
    "Report": "results.report",
    "ResidualTrendsResults": "results.subspace",
    "SubspaceTestResults": "results.subspace",
    "coint_inverse_vr": "api.variance_ratio",
    "coint_vr": "api.variance_ratio",
    "compare_johansen": "api.comparison",
    "critical_values": "api.critical",
    "nelson_siegel": "data.geometry.nelson_siegel",
    "plot_rolling": "results.plots.over_time",
    "pvalue": "api.critical",
    "rolling_trends": "api.rolling",
    "subspace_test": "api.variance_ratio",
    "johansen": "api.johansen",
    "JohansenResults": "results.johansen",
    "coint_large": "api.large_panel",
    "LargePanelResults": "results.large_panel",
    "screen": "api.screen",
    "ScreenResults": "results.screen",
    "RelationsResults": "results.relations",
}


def _load(name: str) -> Any:
    if name in _MODULES:
        globals()[name] = getattr(import_module(f".{_MODULES[name]}", __name__), name)
        return globals()[name]
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker would otherwise accept any misspelt name
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
