"""The regressors of a model, and linear restrictions on it."""
