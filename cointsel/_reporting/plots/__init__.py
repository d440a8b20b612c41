"""Figures, by topic. matplotlib is imported on use."""
