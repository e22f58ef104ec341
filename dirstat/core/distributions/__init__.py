"""The parametric models, each with its fit, density and sampler.

`model.py` has their interface, and `registry.py` lists them.
"""
