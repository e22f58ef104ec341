"""The kinds of region behind `contour`, `depth`, `inside` and `trim`.

`region.py` has their one interface, and `kinds.py` lists them. `outline.py` has the form in which a
plot draws one.
"""
