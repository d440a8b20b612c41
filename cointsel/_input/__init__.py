"""From frames, formulas and calendars to checked arrays."""
