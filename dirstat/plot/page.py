"""The name under which `Grid` was released."""

from .figure import Grid

__all__ = ["Grid"]
