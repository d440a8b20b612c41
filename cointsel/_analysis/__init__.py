"""The whole specification, from data to a report."""
