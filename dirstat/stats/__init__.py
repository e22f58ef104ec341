"""The public statistics, as functions of labelled directions.

`view.py` lists them all as the methods of one class, and `method.py` has the wrapper that they
share. Each checks its arguments, has `engine` run the mathematics of `core` on every sample, and
names the results.
"""
