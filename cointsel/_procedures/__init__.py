"""Estimates, tests and forecasts: a sample in, a frozen record out."""
