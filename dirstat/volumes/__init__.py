"""Loading a volume, such as a CT scan, as a DataArray along z, y and x.

`scan` finds directions in such a volume, and `plot` draws its slices beneath a map. Both call
`volume.as_volume`. A TIFF stack takes these steps:

1. `slice_files` lists the files of a folder or a pattern, in the order of their slices.
2. `slabs` finds which of their images make up the volume.
3. `metadata` reads the voxel size that they state.
4. `loading` reads the grey values, at once or lazily.

`tiff` opens a file for each of them, and explains its damage.
"""
