"""From (dim, groups, weights) to samples and back, in memory or on dask."""
