"""Hypotheses on the stationary and nonstationary subspaces."""
