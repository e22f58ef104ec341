"""Jupyter widgets over the pictures."""

from .explorer import Explorer

__all__ = ["Explorer"]
