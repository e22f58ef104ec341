"""Many samples, cut into blocks, and the passes that every estimator makes over them."""
