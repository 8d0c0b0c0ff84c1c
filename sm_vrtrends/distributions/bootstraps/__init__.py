"""Samples drawn from a fitted model of the null."""
