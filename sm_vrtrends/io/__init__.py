"""File readers. Each returns a DataFrame of floats in ascending order of time."""

from .formats.fred_md import read_fred_md
from .formats.hqm import read_hqm
from .reader import read_table

__all__ = ["read_fred_md", "read_hqm", "read_table"]
