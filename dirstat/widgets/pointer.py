"""The mouse on the explorer's plot: pointing, picking, and dragging the sphere round.

`pointer.js` reports the events in the image's pixels, counted from its top left corner.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import anywidget
import ipywidgets as widgets
import numpy as np

from ..core.geometry import Array, normalise, turn
from ..plot.hemisphere.projection import Projection
from .sphere_canvas import SphereCanvas

# A dragged view is rounded to this many decimals, since it appears in the line of code.
_VIEW_DECIMALS = 4
# A drag by the disc's radius turns the sphere by at most this angle, in radians. The middle of an
# orthographic view then keeps pace with the pointer.
_MAX_TURN_PER_RADIUS = 1


class PointerImage(anywidget.AnyWidget, widgets.Image):
    """An image that reports what the mouse does on it."""

    _esm = Path(__file__).with_name("pointer.js").read_text("utf-8")
    _css = Path(__file__).with_name("explorer.css").read_text("utf-8")


class _Grip(NamedTuple):
    """The start of a drag.

    Attributes
    ----------
    pixel : array of 2
        Where the button was pressed.
    projection : Projection
        The view of the hemisphere there, at that time.
    radius : float
        That hemisphere's radius, in pixels.
    """

    pixel: Array
    projection: Projection
    radius: float


@dataclass(kw_only=True)
class Pointer:
    """Turns the browser's events into calls of the explorer.

    Attributes
    ----------
    canvas : callable
        Returns the plot that is shown now.
    on_hover, on_click : callable
        Each takes the index of the point under the mouse, or None.
    on_lasso : callable
        Takes a polygon, as vertex × 2 pixels.
    on_drag : callable
        Takes the plots' option `view`: the direction at the middle, and the one up the page.
    """

    canvas: Callable[[], SphereCanvas]
    on_hover: Callable[[int | None], None]
    on_click: Callable[[int | None], None]
    on_lasso: Callable[[Array], None]
    on_drag: Callable[[list[list[float]]], None]
    _grip: _Grip | None = None

    def receive(self, image: PointerImage, event: dict[str, Any], _buffers: Any) -> None:
        """Handle and answer a message. This is the callback for the image's `on_msg`."""
        try:
            self.handle(event)
        finally:
            # The browser holds its next move back until it has this answer.
            image.send({})

    def handle(self, event: dict[str, Any]) -> None:
        """Act on an event, which has a "type" and is "at" a pixel or, for a lasso, several."""
        pixels = np.array(event.get("at", []), dtype=float)
        match event["type"]:
            case "point":
                self.on_hover(self.canvas().point_at(pixels))
            case "leave":
                self.on_hover(None)
            case "click":
                self.on_click(self.canvas().point_at(pixels))
            case "lasso":
                self.on_lasso(pixels)
            case "press":
                self._grip = self._grip_at(pixels)
            case "drag" if self._grip is not None and (pixels != self._grip.pixel).any():
                self.on_drag(_dragged_view(self._grip, pixels))

    def _grip_at(self, pixel: Array) -> _Grip | None:
        """Return the start of a drag from a pixel, or None if no hemisphere is there."""
        canvas = self.canvas()
        hemisphere = canvas.hemisphere_at(pixel)
        if hemisphere is None:
            return None
        return _Grip(pixel, hemisphere.projection, canvas.disc(hemisphere).radius)


def _dragged_view(grip: _Grip, pixel: Array) -> list[list[float]]:
    """Return the directions at the middle and up the page, once a drag has reached a pixel."""
    projection = grip.projection
    right, up = projection.basis[:2] * projection.mirror[:, None]
    middle = projection.basis[2]
    # Pixels count down the page.
    shift_right, shift_up = (pixel - grip.pixel) * [1, -1] / grip.radius
    heading = normalise(shift_right * right + shift_up * up)
    turn_per_radius = min(np.radians(projection.reach), _MAX_TURN_PER_RADIUS)
    angle = np.hypot(shift_right, shift_up) * turn_per_radius
    view = turn(np.stack([middle, up]), np.cross(heading, middle), np.array(angle))
    # Adding zero turns -0.0 into 0.0.
    return (view.round(_VIEW_DECIMALS) + 0.0).tolist()
