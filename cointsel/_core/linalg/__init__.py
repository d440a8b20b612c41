"""Matrix tools and reduced-rank regression, on batches."""
