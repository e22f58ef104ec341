"""What fits a figure to its size: titles, labels, ticks, the legend and the colour bar.

`sizing.py` has the state of a panel, which runs the fitting whenever the figure is laid out or
drawn. `labels.py` and `names.py` put text where `occupancy.py` finds no data. `legend.py` decides
which panels share a legend. `conversion.py` makes a hemisphere of the user's axes, and
`internals.py` is the only module that uses private names of matplotlib.
"""
