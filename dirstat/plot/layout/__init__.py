"""What fits a figure to its size: titles, labels, ticks, the legend and the colour bar."""
