"""What a fitted system implies: forecasts, responses and common trends."""
