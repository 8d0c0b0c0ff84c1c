"""The results of forecasts and backtests."""
