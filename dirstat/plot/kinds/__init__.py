"""A file for each method of `.sph.plot`. `contours.py` has what calling that itself draws."""
