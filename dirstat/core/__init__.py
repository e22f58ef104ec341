"""The mathematics, on plain arrays and for many samples at a time.

Start at `analysis`, which holds the estimates that every method builds on. `samples` explains how
an estimator reads the directions. All angles are in radians, and a shape is written as the names
of its axes: "sample × component" has a row for each sample.
"""
