"""The cointegrating relations."""
