"""The mouse on the picture: pointing, picking, and dragging the sphere round."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import numpy as np

from ..core.geometry import Array, normalise, turn
from ..plot.hemisphere.projection import Projection
from .canvas import SphereCanvas


class Picture(anywidget.AnyWidget, widgets.Image):
    """An image that reports the pointer. `picture.js` is its part in the browser."""

    _esm = Path(__file__).with_name("picture.js").read_text("utf-8")
    _css = Path(__file__).with_name("explorer.css").read_text("utf-8")


class Pointer:
    """Turns the browser's events into calls. A row is one of the drawn points, or None."""

    def __init__(
        self,
        picture: Picture,
        canvas: SphereCanvas,
        point_at: Callable[[int | None], None],
        pin: Callable[[int | None], None],
        lasso: Callable[[Array], None],
        turn_to: Callable[[list], None],
    ) -> None:
        self._picture, self._canvas = picture, canvas
        self._point_at, self._pin, self._lasso, self._turn_to = point_at, pin, lasso, turn_to
        self._held: tuple[Array, Projection, float] | None = None
        picture.on_msg(self._answer)

    def _answer(self, _: Picture, event: dict[str, Any], buffers: Any) -> None:
        try:
            self.handle(event)
        finally:
            # The browser holds its next move back until it has this answer.
            self._picture.send({})

    def handle(self, event: dict[str, Any]) -> None:
        """Act on one of the browser's events."""
        pixels = np.array(event.get("at", []), dtype=float)
        match event["type"]:
            case "point":
                self._point_at(self._canvas.point_at(pixels))
            case "leave":
                self._point_at(None)
            case "click":
                self._pin(self._canvas.point_at(pixels))
            case "lasso":
                self._lasso(pixels)
            case "press":
                grip = self._canvas.grip(pixels)
                self._held = None if grip is None else (pixels, *grip)
            case "drag" if self._held is not None and (pixels != self._held[0]).any():
                start, lens, radius = self._held
                self._turn_to(_dragged(lens, (pixels - start) * [1, -1] / radius))


def _dragged(lens: Projection, shift: Array) -> list:
    """Return the view, as its middle and its up, once that middle has moved across the disc."""
    right, up = lens.basis[:2] * lens.mirror[:, None]
    ahead, way = lens.basis[2], normalise(shift[0] * right + shift[1] * up)
    angle = np.hypot(*shift) * min(np.radians(lens.reach), 1)
    return (
        turn(np.stack([ahead, up]), np.cross(way, ahead), np.array(angle)).round(4) + 0.0
    ).tolist()
