"""What the plots on a hemisphere, or on a map of the sphere, share.

`figure.py` opens the panels. `view.py` chooses from where each is seen, and `projection.py`,
`world_map.py` and `crs.py` say where directions land. `grid.py` draws the net, with `graticule.py`,
`axis_marks.py` and `grid_style.py`, and `inset.py` magnifies a tight cluster. `panel.py` draws the
data, with `contours.py`, `shading.py`, `confidence.py`, `continuous.py` and `clipping.py`.
`sides.py`, `off_map.py` and `view_caption.py` explain the view in the legend and the caption.
"""
