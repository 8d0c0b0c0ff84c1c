"""Tests of a number of trends: one null, a table of them, its cap and its power."""
