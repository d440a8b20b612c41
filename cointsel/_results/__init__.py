"""Labelled, lazy views of estimates."""
