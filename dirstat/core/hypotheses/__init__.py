"""The tests that have a statistic of their own, a module for each null hypothesis.

The tests that take a mean over independent units are in `designs`.
"""
