"""Curves that are not seen at the same positions on every date."""
