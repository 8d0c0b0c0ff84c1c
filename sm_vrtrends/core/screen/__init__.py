"""Statistics of very many small subsets of columns."""
