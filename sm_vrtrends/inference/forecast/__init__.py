"""Forecasts of a fit, and their backtests."""
