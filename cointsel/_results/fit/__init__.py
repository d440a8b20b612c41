"""A fitted model: one class for statsmodels' names, and one for ours."""
