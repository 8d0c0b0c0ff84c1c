"""The test of no cointegration among many series."""
