"""The inner product of the columns, and the vectors and subspaces that live in it."""
