"""The methods that describe samples: their centres, ellipses, regions, densities and shapes."""
