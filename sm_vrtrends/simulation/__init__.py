"""The paper's processes and tables, and a Monte Carlo runner for those or your own."""

from .paper import replicate
from .processes import Draw, cointegrated_var, functional_ar1, persistent_errors
from .runner import monte_carlo

__all__ = [
    "Draw",
    "cointegrated_var",
    "functional_ar1",
    "monte_carlo",
    "persistent_errors",
    "replicate",
]
