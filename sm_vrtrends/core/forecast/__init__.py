"""Forecasts of principal scores, by an average of simple models."""
