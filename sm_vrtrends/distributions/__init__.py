"""Null distributions: limit laws, their tables and the bootstrap."""
