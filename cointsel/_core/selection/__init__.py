"""Rank statistics, information criteria and the search over lags and ranks."""
