"""The parametric models, each with its fit, density and sampler, and the registry of them."""
