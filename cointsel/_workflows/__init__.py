"""Workflows that run several models at once."""
