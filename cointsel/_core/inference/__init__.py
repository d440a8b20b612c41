"""Standard errors, tests and the bootstrap."""
