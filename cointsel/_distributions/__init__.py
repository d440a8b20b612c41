"""Limit distributions of the rank tests: tables, look-up and generator."""
