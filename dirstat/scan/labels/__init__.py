"""Volumes that are segmented already, so that each fibre's voxels hold one number, its *label*.

`detection` tells such a volume from grey values. `measurement` gives each label an axis, and asks
`parts` whether one number was used for several fibres.
"""
