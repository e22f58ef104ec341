"""The methods that treat each direction or fibre on its own, and estimate nothing."""
