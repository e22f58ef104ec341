"""The methods that compare samples, or follow a trend, by their independent units."""
