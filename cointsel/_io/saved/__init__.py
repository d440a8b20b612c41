"""Saved models and results: the schema, its migrations and the encoding."""
