"""The result of the test for many series."""
