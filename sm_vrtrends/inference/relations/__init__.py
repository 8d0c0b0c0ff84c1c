"""The cointegrating relations, by dynamic OLS."""
