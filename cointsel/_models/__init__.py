"""A file per model: arguments in, results out."""
