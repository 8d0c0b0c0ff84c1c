"""Common stochastic trends in vector, functional and high-dimensional time series.

The variance-ratio methods of Nielsen, Seo and Seong, "Inference on common trends in
functional time series", in the manner of statsmodels. Start at :class:`CommonTrends`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _aliases

__version__ = "0.3.0"
_aliases.install()

__all__ = [
    "BacktestResults",
    "CommonTrends",
    "CommonTrendsResults",
    "EcmResults",
    "ForecastResults",
    "GrangerCausalityResults",
    "IrfResults",
    "JohansenComparison",
    "JohansenResults",
    "LargePanelResults",
    "RankTestResults",
    "RelationsResults",
    "Report",
    "ResidualTrendsResults",
    "ScreenResults",
    "SensitivityResults",
    "StabilityResults",
    "StructuralResults",
    "SubspaceTestResults",
    "coint_inverse_vr",
    "coint_large",
    "coint_vr",
    "compare_johansen",
    "critical_values",
    "exceptions",
    "io",
    "johansen",
    "nelson_siegel",
    "plot_rolling",
    "pvalue",
    "rolling_trends",
    "screen",
    "simulation",
    "subspace_test",
    "to_grid",
]

if TYPE_CHECKING:
    from . import exceptions, io, simulation
    from .api.comparison import compare_johansen
    from .api.critical import critical_values, pvalue
    from .api.johansen import johansen
    from .api.large_panel import coint_large
    from .api.model import CommonTrends
    from .api.rolling import rolling_trends
    from .api.screen import screen
    from .api.to_grid import to_grid
    from .api.variance_ratio import coint_inverse_vr, coint_vr, subspace_test
    from .data.geometry.nelson_siegel import nelson_siegel
    from .results.count.paper_table import Report
    from .results.count.plots import plot_rolling
    from .results.count.result import CommonTrendsResults
    from .results.count.sensitivity import SensitivityResults
    from .results.ecm.diagnostics import GrangerCausalityResults
    from .results.ecm.irf import IrfResults
    from .results.ecm.result import EcmResults
    from .results.ecm.stability import StabilityResults
    from .results.ecm.structural import StructuralResults
    from .results.forecast.backtest import BacktestResults
    from .results.forecast.result import ForecastResults
    from .results.johansen.comparison import JohansenComparison
    from .results.johansen.result import JohansenResults
    from .results.large_panel.result import LargePanelResults
    from .results.rank_tests.result import RankTestResults
    from .results.relations.result import RelationsResults
    from .results.screen.result import ScreenResults
    from .results.subspaces.result import ResidualTrendsResults, SubspaceTestResults

# Names are imported on first use, so that `vrtrends --help` does not wait for pandas.
_MODULES = {
    "BacktestResults": "results.forecast.backtest",
    "CommonTrends": "api.model",
    "CommonTrendsResults": "results.count.result",
    "EcmResults": "results.ecm.result",
    "GrangerCausalityResults": "results.ecm.diagnostics",
    "StructuralResults": "results.ecm.structural",
    "ForecastResults": "results.forecast.result",
    "IrfResults": "results.ecm.irf",
    "JohansenComparison": "results.johansen.comparison",
    "JohansenResults": "results.johansen.result",
    "LargePanelResults": "results.large_panel.result",
    "RankTestResults": "results.rank_tests.result",
    "RelationsResults": "results.relations.result",
    "Report": "results.count.paper_table",
    "ResidualTrendsResults": "results.subspaces.result",
    "ScreenResults": "results.screen.result",
    "SensitivityResults": "results.count.sensitivity",
    "StabilityResults": "results.ecm.stability",
    "SubspaceTestResults": "results.subspaces.result",
    "coint_inverse_vr": "api.variance_ratio",
    "coint_large": "api.large_panel",
    "coint_vr": "api.variance_ratio",
    "compare_johansen": "api.comparison",
    "critical_values": "api.critical",
    "johansen": "api.johansen",
    "nelson_siegel": "data.geometry.nelson_siegel",
    "plot_rolling": "results.count.plots",
    "pvalue": "api.critical",
    "rolling_trends": "api.rolling",
    "screen": "api.screen",
    "subspace_test": "api.variance_ratio",
    "to_grid": "api.to_grid",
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
