"""Loading a volume, such as a CT scan, as a DataArray along z, y and x.

`scan` finds directions in such a volume, and `plot` draws its slices beneath a map.
"""
