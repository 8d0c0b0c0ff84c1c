"""Autoregressions, dynamic OLS and reduced-rank regressions."""
