"""Jupyter widgets over the pictures."""
