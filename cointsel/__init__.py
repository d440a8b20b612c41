"""Lags, rank, conditioning and relations of cointegrated VARs."""
