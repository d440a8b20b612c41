"""Test very many baskets of series for cointegration."""
