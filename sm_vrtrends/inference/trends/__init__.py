"""The trends and their loadings."""
