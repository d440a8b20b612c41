"""The mathematics, on arrays with leading batch axes."""
