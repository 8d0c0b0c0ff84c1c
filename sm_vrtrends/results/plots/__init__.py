"""The results' plots."""
