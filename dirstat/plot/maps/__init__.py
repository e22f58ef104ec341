"""Maps of directions by position, for `plot.map` and for the explorer.

`place_map.py` says where the directions lie, and `background.py` puts a scan beneath them.
`direction_colours.py` colours them by direction, and `quantity_colours.py` by anything else.
"""
