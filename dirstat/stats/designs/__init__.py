"""The methods that compare samples, or follow a trend, by their independent units.

`anova`, `compare` and `regress` are the methods. All summarise their units by `units`, and check
them by `unit_checks`. The other modules are the steps of `compare`, which lists them.
"""
