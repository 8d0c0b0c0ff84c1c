"""The result of a fit, the paper's table, and rolling fits."""
