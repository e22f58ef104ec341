"""The distributions, their fits to samples, and the test of a fit."""
