"""From frames, formulas and files to checked arrays."""
