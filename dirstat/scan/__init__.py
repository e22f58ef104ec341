"""The directions of fibres in a grey volume, such as a CT scan, which `volumes` has loaded.

There are two public functions, each in the module of its name, and `arguments` checks what they
share. Both first tell the fibres from the matrix around them, in `segmentation`. Then:

- `from_volume` gives each voxel a direction, with `direction_field` and `structure_tensor`.
- `find_fibres` gives each fibre an axis, with `tracing` or, for numbered fibres, with `labels`.

`blocks`, `tiles`, `filters` and `graphs` are their tools.

Arrays of voxels run along z, y and x, but a position or a direction has the components x, y, z.
The tuning constants were chosen on the simulated scans of benchmarks/scans.py.
"""
