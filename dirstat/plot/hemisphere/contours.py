"""The nested contours of `plot`: their weights, colours, labels and shading.

The curves come from `Facets.contours`, so nothing here depends on the kind of region.
"""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ...core.geometry import Array
from ...core.regions.kinds import REGIONS, Kind
from .. import stacking, style
from ..caption import describe_contours
from ..layers import MAX_IN_LEGEND, Layer
from ..symbols import user_keywords
from .figure import HemisphereFigure
from .panel import HemispherePanel, drawn_part

# The widths in points of the outermost and the innermost contour, so that grey tells them apart.
_WIDTHS = (0.6, 1.6)
# The same for a girdle's bands, which must be lighter than its great circle.
_BAND_WIDTHS = (0.4, 0.8)
# A second kind of contour has this fraction of the width, if its colour is that of the first.
_SECOND_KIND_WIDTH = 0.45
# The fraction of its colour that the outermost and the innermost shading has, under the points.
_SHADING_STRENGTHS = (0.14, 0.34)
# The same over the points, where the shading is pale because it is transparent.
_TINT_STRENGTHS = (0.8, 1.0)
# The sum of its regions' opacities there. More would hide the points in the innermost.
_TINT_ALPHA = 0.36
# On a dense cloud, a contour's halo is wider than its line by this many points.
_HALO_WIDTH = 0.7


def default_kind_colours() -> dict[str, Any]:
    """Return the colours of the ellipses and the circles of ``kind="both"``."""
    return {"elliptical": style.contour_colour(), "circular": style.ORANGE}


class Contours:
    """The contours of all of a figure's samples, which are drawn one layer at a time.

    Attributes
    ----------
    taus : array
        The proportion outside each contour, in rising order. So the outermost comes first.
    kinds : list of str
        One kind of region or two. Only the first is shaded and labelled on the panel.
    predict : bool
        Whether `taus` are proportions of new directions.
    kind_colours : dict or None
        The user's colour for each kind, which then takes the place of the layers' colours.
    """

    def __init__(
        self,
        figure: HemisphereFigure,
        taus: Array,
        kinds: list[Kind],
        predict: bool,
        kind_colours: dict[str, Any] | None,
    ) -> None:
        self.taus = taus
        self.kinds = kinds
        self.predict = predict
        self.kind_colours = kind_colours
        self._figure = figure
        self._outlines = {kind: figure.facets.contours(taus, kind, predict) for kind in kinds}
        hues = {layer.hue for panel in figure.panels for layer in panel.layers}
        self._has_many_groups = len(hues) > MAX_IN_LEGEND

    def draw(self, hemisphere: HemispherePanel, layer: Layer, is_dense: bool) -> Line2D | None:
        """Draw a layer's contours, and return the near part of the innermost, if it has any.

        If the panel's cloud `is_dense`, a halo sets them off from it.
        """
        first_kind, *other_kinds = self.kinds
        curves = self._draw_kind(hemisphere, layer, first_kind, is_dense)
        for kind in other_kinds:
            self._draw_kind(hemisphere, layer, kind, is_dense)
        if not curves:
            return None
        if len(self.taus) > 1 and layer.hue is None:
            for tau, lines in curves.items():
                hemisphere.label_curve(lines, f"{tau:g}")
        innermost, _ = curves[max(curves)]
        if self._has_many_groups and not layer.is_on_scale:
            # Colours no longer tell the groups apart, and the odd ones have room for a name.
            hemisphere.label_curve((innermost, innermost), layer.short_name)
        return innermost

    def _draw_kind(
        self, hemisphere: HemispherePanel, layer: Layer, kind: Kind, is_dense: bool
    ) -> dict[float, tuple[Line2D, Line2D]]:
        """Draw a layer's contours of one kind, and return by tau the lines of those that exist."""
        outlines = self._outlines[kind][layer.sample]
        widths = self._widths(layer, kind)
        keywords = {"color": self._colour(layer, kind), "linestyle": layer.dashes}
        curves = {}
        for tau, width, outline in zip(self.taus.tolist(), widths, outlines, strict=True):
            halo = style.halo(width + _HALO_WIDTH) if is_dense else {}
            lines = hemisphere.curve(outline.curve, linewidth=width, **keywords, **halo)
            if np.isnan(outline.curve).all():
                continue
            curves[tau] = lines
            self._figure.add_contour_entry(
                hemisphere.ax,
                tau,
                drawn_part(lines),
                layer,
                kind,
                self.predict,
                name_kind=len(self.kinds) > 1,
            )
        return curves

    def _colour(self, layer: Layer, kind: Kind) -> Any:
        """Return the colour of a layer's contours of one kind."""
        if self.kind_colours:
            return self.kind_colours[kind]
        if len(self.kinds) > 1:
            return layer.colour_or(default_kind_colours()[kind])
        return layer.colour_or(style.contour_colour())

    def _widths(self, layer: Layer, kind: Kind) -> Array:
        """Return the width in points of a layer's contour of one kind, for each tau."""
        widths = self._by_tau(*(_BAND_WIDTHS if self._figure.facets.is_girdle else _WIDTHS))
        if kind != self.kinds[0] and not layer.is_plain:
            return _SECOND_KIND_WIDTH * widths
        return widths

    def shade(self, hemisphere: HemispherePanel, layer: Layer, may_tint_points: bool) -> None:
        """Shade the regions within a layer's contours, darker inward.

        The shading lies under the points. But the middle of a rasterised cloud would hide it, and
        an image blends its colours even in EPS. So if it `may_tint_points`, it lies over those.
        """
        outlines = self._outlines[self.kinds[0]][layer.sample]
        overrides = user_keywords(self._figure.options, "contour_kws")
        colour = overrides.get("color", layer.colour_or(style.BLUE))
        keywords: dict[str, Any] = {"zorder": stacking.SHADING, "gid": "fill"}
        strengths = self._by_tau(*_SHADING_STRENGTHS)
        if may_tint_points and hemisphere.ax.get_rasterization_zorder() == stacking.RASTERISED:
            keywords |= {"zorder": stacking.TINT, "alpha": _TINT_ALPHA / max(len(outlines), 2)}
            strengths = self._by_tau(*_TINT_STRENGTHS)
        for outline, strength in zip(outlines, strengths, strict=True):
            if not np.isnan(outline.curve).all():
                hemisphere.shade(outline, style.faded(colour, strength), **keywords)

    def _by_tau(self, outermost: float, innermost: float) -> Array:
        """Return a value for each contour, in even steps. A lone one is a little past halfway."""
        if len(self.taus) == 1:
            return np.array([outermost + 0.55 * (innermost - outermost)])
        return np.linspace(outermost, innermost, len(self.taus))

    def describe(self) -> str:
        """Return the caption's sentence on what the contours hold."""
        # The contours of a kernel density always predict, and their usual sentence says so.
        if self.predict and not REGIONS[self.kinds[0]].has_bandwidth:
            return "On average, each contour leaves a proportion τ of new directions outside."
        return describe_contours(self.taus, self.kinds)
