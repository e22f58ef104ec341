"""What `plot.map` and the explorer's map share."""
