"""Johansen's error-correction model, and its hand-over to statsmodels."""
