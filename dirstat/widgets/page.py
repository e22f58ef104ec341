"""The explorer's picture as one HTML file with a slider. `page.js` only shows these numbers."""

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
from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.path import Path as Outline

from ..core.geometry import Array
from ..core.ranking.ranks import min_kept_depth
from ..core.regions.kinds import Kind
from ..plot.caption import describe_figure
from ..version import __version__
from . import readout
from .canvas import POINTING_RANGE, Drawn, SphereCanvas
from .samples import Fitted
from .trimming import STOPS

# A contour is simplified by up to this many pixels.
_TOLERANCE = 0.25
_FOLDER = Path(__file__).parent


def page(canvas: SphereCanvas, fitted: Fitted, kind: Kind, tau: float, width: int) -> str:
    """Return the whole file. Its slider starts at the stop that is nearest to tau."""
    trimming, to_pixels = fitted.trimming(kind), canvas.figure.dpi / 72
    shown = np.unique(np.concatenate([drawn.rows for drawn in canvas.drawn]))
    # A direction with no depth is never trimmed.
    last_stops = np.searchsorted(min_kept_depth(STOPS), trimming.depth_of_drawn, "right") - 1
    readings = [
        {sample: trimming.read(sample, stop) for sample in canvas.samples} for stop in STOPS
    ]
    clouds, lines = [], []
    for drawn in canvas.drawn:
        for far in np.unique(drawn.far).tolist():
            rows = drawn.rows[drawn.far == far]
            x, y = canvas.pixels(drawn.hemisphere, drawn.at[drawn.far == far]).round(1).T
            looks = [_symbol_look(drawn.symbols[kept, far], to_pixels) for kept in (False, True)]
            places = {"x": x.tolist(), "y": y.tolist(), "rows": shown.searchsorted(rows).tolist()}
            clouds.append({"looks": looks, "lastStop": last_stops[rows].tolist(), **places})
        sides = [
            drawn.hemisphere.projection.curve(at_stop[drawn.sample].outline.curve)
            for at_stop in readings
        ]
        for line, curves in zip(drawn.lines, zip(*sides, strict=True), strict=True):
            paths = [_contour_path(canvas, drawn, curve) for curve in curves]
            lines.append({"look": _line_look(line, to_pixels), "paths": paths})
    labels = fitted.describe_points(shown, kind)
    content = {
        "pictures": [readout.data_url(png) for png in canvas.under_and_over()],
        "clouds": clouds,
        "lines": lines,
        "labels": list(labels.items()),
        "pointingRange": POINTING_RANGE,
        "taus": [f"{stop:.2f}" for stop in STOPS],
        "readouts": [
            readout.counts(fitted.named(at_stop), stop)
            for stop, at_stop in zip(STOPS, readings, strict=True)
        ],
    }
    packed = gzip.compress(json.dumps(content, separators=(",", ":")).encode(), 6, mtime=0)
    return Template((_FOLDER / "page.html").read_text("utf-8")).substitute(
        width=width,
        stop=np.abs(STOPS - tau).argmin(),
        warnings=readout.warnings(fitted.warnings_of(canvas.samples, kind)),
        caption=escape(f"{describe_figure(canvas.figure)} Made with dirstat {__version__}."),
        data=b64encode(packed).decode(),
        script=(_FOLDER / "page.js").read_text("utf-8"),
    )


def _svg_path(pieces: Iterable[Array]) -> str:
    return "".join("M" + " ".join(f"{value:g}" for value in piece.flat) for piece in pieces)


def _symbol_look(cloud: Any, to_pixels: float) -> dict[str, Any]:
    marker, faces, edges = cloud.get_paths()[0], cloud.get_facecolor(), cloud.get_edgecolor()
    # A large copy is cut into enough straight lines to look round.
    large = Outline(100 * marker.vertices, marker.codes).to_polygons(closed_only=False)
    scale = np.sqrt(cloud.get_sizes()[0]) * to_pixels / 100 * np.array([1, -1])
    return {
        "symbol": _svg_path((piece * scale).round(2) for piece in large),
        "fill": to_hex(faces[0], keep_alpha=True) if len(faces) else None,
        "stroke": to_hex(edges[0], keep_alpha=True) if len(edges) else None,
        "width": float(cloud.get_linewidth()[0] * to_pixels) if len(edges) else 0,
    }


def _line_look(line: Line2D, to_pixels: float) -> dict[str, Any]:
    # matplotlib has no public way to read a line's dashes.
    dashes = vars(line)["_dash_pattern"][1] or []
    return {
        "stroke": to_hex(to_rgba(line.get_color(), line.get_alpha()), keep_alpha=True),
        "width": line.get_linewidth() * to_pixels,
        "dashes": [dash * to_pixels for dash in dashes],
    }


def _contour_path(canvas: SphereCanvas, drawn: Drawn, curve: Array) -> str:
    """Return a projected curve, whose pieces are parted by NaN, as far as it lies on its disc."""
    hemisphere, pixels = drawn.hemisphere, canvas.pixels(drawn.hemisphere, curve)
    pieces = [
        part[~np.isnan(part[:, 0])]
        for part in np.split(pixels, np.flatnonzero(np.isnan(pixels[:, 0])))
    ]
    lines = shapely.MultiLineString([piece for piece in pieces if len(piece) > 1])
    if hemisphere.projection.reach < 90:
        middle = shapely.Point(canvas.pixels(hemisphere, np.zeros((1, 2)))[0])
        lines = lines.intersection(middle.buffer(hemisphere.ax.bbox.width / 2, 32))
    parts = shapely.get_parts(lines.simplify(_TOLERANCE, preserve_topology=False))
    return _svg_path(shapely.get_coordinates(part).round(1) for part in parts if not part.is_empty)
