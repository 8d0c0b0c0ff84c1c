"""Common stochastic trends."""

__version__ = "0.1.0"
