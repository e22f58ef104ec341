"""The kernel density on the sphere (d = 3), and the contours and ranks that follow from it.

`kernel.py` evaluates one sample's density, and `mesh.py` traces the contours of any function.
`ranking.py` joins the two, for the regions of highest density.
"""
