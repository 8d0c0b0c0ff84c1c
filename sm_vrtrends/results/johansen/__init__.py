"""Johansen's tests, and their comparison with the variance ratios."""
