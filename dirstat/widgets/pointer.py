"""The mouse on the picture: pointing at a direction, and dragging the sphere round."""

import time
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np
from ipyevents import Event

from ..core.geometry import Array, normalise, turn
from ..plot.hemisphere.projection import Lens
from .canvas import SphereCanvas

# A move that has waited longer than this for the kernel, in seconds, is out of date.
_STALE = 0.2


class Pointer:
    """Calls `pointed(which point, or None)` and `turned(view)` as the mouse moves."""

    def __init__(
        self,
        image: widgets.Image,
        canvas: SphereCanvas,
        pointed: Callable[[int | None], None],
        turned: Callable[[list], None],
    ) -> None:
        self._canvas, self._pointed, self._turned = canvas, pointed, turned
        self._held: tuple[Array, Lens, float] | None = None
        self._least_delay = np.inf
        # Moves are throttled, and the buttons must not be.
        self.events = [
            Event(
                source=image, watched_events=["mousemove"], wait=60, throttle_or_debounce="throttle"
            ),
            Event(
                source=image,
                watched_events=["mousedown", "mouseup", "mouseleave"],
                prevent_default_action=True,
            ),
        ]
        for each in self.events:
            each.on_dom_event(self.handle)

    def handle(self, event: dict[str, Any]) -> None:
        """Act on one of the browser's events."""
        pixel, sort = np.array([event["dataX"], event["dataY"]], dtype=float), event["type"]
        delay = time.monotonic() - event.get("timeStamp", 1e3 * time.monotonic()) / 1e3
        self._least_delay = delay if sort == "mousedown" else min(self._least_delay, delay)
        if sort == "mousedown":
            grip = self._canvas.grip(pixel)
            self._held = None if grip is None else (pixel, *grip)
        elif self._held is None:
            if sort == "mousemove":
                self._pointed(self._canvas.point_at(pixel))
        elif sort != "mousemove" or delay - self._least_delay < _STALE:
            start, lens, radius = self._held
            if sort != "mousemove":
                self._held = None
            if np.hypot(*(pixel - start)) > 3:
                self._turned(_dragged(lens, (pixel - start) * [1, -1] / radius))


def _dragged(lens: Lens, shift: Array) -> list:
    """Return the view, as its middle and its up, once that middle has moved across the disc."""
    right, up = lens.basis[:2] * lens.mirror[:, None]
    ahead, way = lens.basis[2], normalise(shift[0] * right + shift[1] * up)
    angle = np.hypot(*shift) * min(np.radians(lens.reach), 1)
    return (
        turn(np.stack([ahead, up]), np.cross(way, ahead), np.array(angle)).round(4) + 0.0
    ).tolist()
