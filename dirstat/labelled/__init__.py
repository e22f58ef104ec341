"""The xarray layer: the data model, the layout of samples, and the `.sph` accessor."""
