"""A fitted model, with one module for each thing that it can do."""
