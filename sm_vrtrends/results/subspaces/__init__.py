"""Results about subspaces."""
