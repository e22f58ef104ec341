"""Pictures with cartopy and matplotlib. They draw what the statistics return."""

from .figure import Grid

__all__ = ["Grid"]
