"""The tests that have a statistic of their own, a module for each null hypothesis."""
