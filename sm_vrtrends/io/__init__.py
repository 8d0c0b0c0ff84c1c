"""File readers. Each returns a DataFrame of floats in ascending order of time."""

from sm_vrtrends.io._fred_md import read_fred_md
from sm_vrtrends.io._hqm import read_hqm
from sm_vrtrends.io._table import read_table

__all__ = ["read_fred_md", "read_hqm", "read_table"]
