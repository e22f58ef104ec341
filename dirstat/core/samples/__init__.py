"""How estimators read the directions of many samples, so that each estimator is written once.

An estimator is a sum over directions, followed by a small solve. It states the sum as a *kernel*,
which is a function of a few thousand directions at a time (`portion`). `passes` has the interface
that runs a kernel over all directions, and `in_memory` implements it for an array. `cells` replaces
many directions by few.
"""
