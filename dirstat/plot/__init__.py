"""Pictures with cartopy and matplotlib. They draw what the accessor returns."""
