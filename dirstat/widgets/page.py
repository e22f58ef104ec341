"""The explorer's plot as one HTML file with a slider, which needs no Python and no network.

Python computes the contours and counts at every stop of the slider. `page.js` only paints them,
between two images of all that does not change. Lengths are in the pixels of those images.
"""

import gzip
import json
from base64 import b64encode
from collections.abc import Iterable
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import shapely
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from ..core.geometry import Array
from ..core.ranking.ranks import min_kept_depth
from ..plot.caption import describe_figure
from ..version import __version__
from . import readout
from .points import DrawnPoints
from .sphere_canvas import POINTING_RANGE, DrawnLayer, SphereCanvas
from .trimming import STOPS, nearest_stop

# To keep the file small, a contour is simplified by up to this many pixels, which does not show.
_CONTOUR_TOLERANCE = 0.25
# A symbol is cut into straight lines while it is this many times too large, so that it looks round.
_SYMBOL_MAGNIFICATION = 100
# A quarter of the rim, at which contours are cut off, is this many straight lines.
_RIM_SEGMENTS = 32
_POINTS_PER_INCH = 72
_FOLDER = Path(__file__).parent


def page_html(canvas: SphereCanvas, points: DrawnPoints, tau: float, width: int) -> str:
    """Return the file. Its plot is `width` pixels wide, and starts at the stop nearest to tau."""
    content = json.dumps(_content(canvas, points), separators=(",", ":"))
    # With no time stamp, the same plot gives the same file.
    compressed = gzip.compress(content.encode(), compresslevel=6, mtime=0)
    template = Template((_FOLDER / "page.html").read_text("utf-8"))
    return template.substitute(
        width=width,
        stop=nearest_stop(tau),
        warnings=readout.warnings(points.trimming.warnings_of(canvas.samples)),
        caption=escape(f"{describe_figure(canvas.figure)} Made with dirstat {__version__}."),
        data=b64encode(compressed).decode(),
        script=(_FOLDER / "page.js").read_text("utf-8"),
    )


def _content(canvas: SphereCanvas, points: DrawnPoints) -> dict[str, Any]:
    """Return what `page.js` shows. The comment at its top describes the entries."""
    samples_by_stop = [points.trimming.trimmed_samples(canvas.samples, tau) for tau in STOPS]
    labelled_points = np.unique(np.concatenate([layer.points for layer in canvas.layers]))
    clouds = []
    contours = []
    for layer in canvas.layers:
        clouds += _clouds(canvas, layer, points.depths, labelled_points)
        curves = [samples[layer.sample].outline.curve for samples in samples_by_stop]
        contours += _contours(canvas, layer, curves)
    return {
        "background": readout.data_url(canvas.background_png()),
        "foreground": readout.data_url(canvas.foreground_png()),
        "clouds": clouds,
        "contours": contours,
        "labels": list(points.describe(labelled_points).items()),
        "pointingRange": POINTING_RANGE,
        "taus": [f"{tau:.2f}" for tau in STOPS],
        "readouts": [
            readout.counts(samples.values(), tau)
            for tau, samples in zip(STOPS, samples_by_stop, strict=True)
        ],
    }


def _clouds(
    canvas: SphereCanvas, layer: DrawnLayer, depths: Array, labelled_points: Array
) -> list[dict[str, Any]]:
    """Return a layer's points, as one cloud for each side of the sphere.

    `depths` are those of all points, and `labelled_points` are the sorted indices of those whose
    labels the page holds.
    """
    pixels_per_point = canvas.figure.dpi / _POINTS_PER_INCH
    pixels = canvas.pixels(layer.hemisphere, layer.positions)
    clouds = []
    for far in np.unique(layer.is_far).tolist():
        is_member = layer.is_far == far
        members = layer.points[is_member]
        x, y = pixels[is_member].round(1).T
        # NaN sorts last, so a direction with no depth is never trimmed.
        last_stops = np.searchsorted(min_kept_depth(STOPS), depths[members], "right") - 1
        cloud = {
            "x": x.tolist(),
            "y": y.tolist(),
            "lastStops": last_stops.tolist(),
            "labelRows": labelled_points.searchsorted(members).tolist(),
            "trimmedStyle": _symbol_style(layer.symbols[False, far], pixels_per_point),
            "keptStyle": _symbol_style(layer.symbols[True, far], pixels_per_point),
        }
        clouds.append(cloud)
    return clouds


def _contours(canvas: SphereCanvas, layer: DrawnLayer, curves: list[Array]) -> list[dict[str, Any]]:
    """Return the near and the far part of a layer's contour, from vertex × 3 at each stop."""
    pixels_per_point = canvas.figure.dpi / _POINTS_PER_INCH
    hemisphere = layer.hemisphere
    window = None
    if hemisphere.projection.reach < 90:
        # With a zoom, a contour may run past the rim.
        disc = canvas.disc(hemisphere)
        window = shapely.Point(disc.center).buffer(disc.radius, _RIM_SEGMENTS)
    sides_by_stop = [hemisphere.projection.curve(curve) for curve in curves]
    contours = []
    for side, line in enumerate(layer.contour):
        paths = [
            _contour_path(canvas.pixels(hemisphere, sides[side]), window) for sides in sides_by_stop
        ]
        contours.append({"style": _line_style(line, pixels_per_point), "paths": paths})
    return contours


def _contour_path(pixels: Array, window: shapely.Geometry | None) -> str:
    """Return the SVG path of a curve within any window. Its vertex × 2 pixels have NaN at gaps."""
    pieces = np.split(pixels, np.flatnonzero(np.isnan(pixels[:, 0])))
    pieces = [piece[~np.isnan(piece[:, 0])] for piece in pieces]
    lines = shapely.MultiLineString([piece for piece in pieces if len(piece) > 1])
    if window is not None:
        lines = lines.intersection(window)
    parts = shapely.get_parts(lines.simplify(_CONTOUR_TOLERANCE, preserve_topology=False))
    return _svg_path(shapely.get_coordinates(part).round(1) for part in parts if not part.is_empty)


def _svg_path(pieces: Iterable[Array]) -> str:
    """Return the SVG path of some lines, each vertex × 2."""
    return "".join("M" + " ".join(f"{value:g}" for value in piece.flat) for piece in pieces)


def _symbol_style(symbols: PathCollection, pixels_per_point: float) -> dict[str, Any]:
    """Return the shape, colours and line width that all symbols of a collection have."""
    marker = symbols.get_paths()[0]
    magnified = marker.transformed(Affine2D().scale(_SYMBOL_MAGNIFICATION))
    size = np.sqrt(symbols.get_sizes()[0]) * pixels_per_point
    # Pixels count down the page.
    scale = size / _SYMBOL_MAGNIFICATION * np.array([1, -1])
    pieces = [(piece * scale).round(2) for piece in magnified.to_polygons(closed_only=False)]
    style: dict[str, Any] = {"symbol": _svg_path(pieces)}
    faces = np.asarray(symbols.get_facecolor())
    edges = np.asarray(symbols.get_edgecolor())
    if len(faces):
        style["fill"] = to_hex(faces[0], keep_alpha=True)
    if len(edges):
        style["stroke"] = to_hex(edges[0], keep_alpha=True)
        style["width"] = float(np.max(symbols.get_linewidth()) * pixels_per_point)
    return style


def _line_style(line: Line2D, pixels_per_point: float) -> dict[str, Any]:
    """Return a line's colour, width and dashes."""
    return {
        "stroke": to_hex(to_rgba(line.get_color(), line.get_alpha()), keep_alpha=True),
        "width": line.get_linewidth() * pixels_per_point,
        "dashes": [length * pixels_per_point for length in _dashes_of(line)],
    }


class _DashRecorder(RendererBase):
    """A renderer that draws nothing, and notes the dashes of the last path that it was given.

    Attributes
    ----------
    dashes : list of float
        The lengths of the dashes and gaps in turn, in points. A solid line has none.
    """

    def __init__(self) -> None:
        super().__init__()
        self.dashes: list[float] = []

    def draw_path(self, gc: GraphicsContextBase, *_args: Any, **_keywords: Any) -> None:
        """Note the dashes."""
        _, dashes = gc.get_dashes()
        self.dashes = [] if dashes is None else np.asarray(dashes).tolist()


def _dashes_of(line: Line2D) -> list[float]:
    """Return the lengths of a line's dashes and gaps in points, which it tells only a renderer."""
    # The line itself may be empty, and would then draw nothing.
    stand_in = Line2D([0, 1], [0, 1])
    stand_in.update_from(line)
    stand_in.set_path_effects([])
    recorder = _DashRecorder()
    stand_in.draw(recorder)
    return recorder.dashes
