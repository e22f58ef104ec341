"""Many samples, cut into portions, and the passes that every estimator makes over them."""
