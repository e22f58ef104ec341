"""The tests that have a statistic of their own, a module for each null hypothesis.

`pvalues` has what they share. The tests that take a mean over independent units are in `designs`.
"""
