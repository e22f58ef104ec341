"""A figure of hemispheres or maps, one for each panel."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from weakref import WeakSet

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...messages import listing, warn
from .. import style
from ..caption import StandingSentence
from ..counts import Omission
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..layout.sizing import find_state, state_of
from ..options import Options
from ..panels import Layer, Panel, arrange, places_of
from .inset import add_inset
from .panel import FAINT, HemispherePanel
from .projection import Projection
from .view import choose_insets, choose_lenses, describe_view, middle
from .world_map import WorldMap

_MATPLOTLIB_MAPS = ("mollweide", "hammer", "aitoff", "lambert")
_VIEW_IS_OURS: WeakSet[Axes] = WeakSet()


class HemisphereFigure(PanelFigure):
    """A figure whose panels are nets, with a legend for the far side where that shows.

    Its nets are the samples' `panels`, unless others are given with the `places` of all axes.
    """

    def __init__(
        self,
        facets: Facets,
        options: Options,
        panels: list[Panel] | None = None,
        places: list[tuple[int, int]] | None = None,
        aspect: float | None = None,
        figure: Figure | None = None,
    ) -> None:
        self.facets, self.panels = facets, panels or arrange(facets, options)
        # A bad projection or view is refused before the user's axes are touched.
        samples = [panel.samples for panel in self.panels]
        self._lenses = choose_lenses(facets, samples, options)
        self._insets = choose_insets(facets, samples, options)
        faceted = places is not None or self.panels[0].in_grid
        aspect = aspect or (0.5 if isinstance(self._lenses[0], WorldMap) else 0.97)
        super().__init__(places or places_of(self.panels), options, aspect, faceted, figure)
        self.omissions += facets.thinning_omissions() + facets.omissions
        self._nets: list[HemispherePanel] = []
        self._side = (
            middle(facets, list(range(facets.n_samples)))
            if facets.marks.axial and facets.n_samples > 1
            else None
        )
        # Set where a full-sized symbol would hide the confidence region round it.
        self.has_small_centers = False

    def hemispheres(self) -> Iterator[tuple[HemispherePanel, Panel]]:
        """Open each panel in turn. One that has an inset comes twice, and is drawn on both."""
        for panel, lens, closer in zip(self.panels, self._lenses, self._insets, strict=True):
            given = self.given(panel.row, panel.col)
            earlier = getattr(find_state(given), "hemispheres", [])
            if earlier:
                nets = self._reopen(panel, lens, earlier)
            else:
                own_lens = self._lens_of(given, lens)
                ax = self.open_panel(panel, self.facets, lens.crs(), keep=own_lens is not None)
                if own_lens is None:
                    _VIEW_IS_OURS.add(ax)
                nets = [HemispherePanel(ax, own_lens or lens, self.options)]
                if closer is not None and not isinstance(nets[0].projection, WorldMap):
                    nets.append(add_inset(nets[0], closer))
            state_of(nets[0].ax).hemispheres, nets[0].has_inset = nets, len(nets) > 1
            self._nets += nets
            yield from ((hemisphere, panel) for hemisphere in nets)

    def _reopen(
        self, panel: Panel, asked: Projection, earlier: list[HemispherePanel]
    ) -> list[HemispherePanel]:
        marks, shown = self.facets.marks, earlier[0].projection
        if shown.marks.frame != marks.frame:
            raise ValueError(
                f"These axes show the frame {shown.marks.frame!r}, but the data are in "
                f"{marks.frame!r}. If their axes are the same, use "
                f"data.assign_coords(frame={shown.marks.frame!r})."
            )
        self._warn_if_other_view(asked, shown, "Give that in the first call.")
        self.open_panel(panel, self.facets, keep=True)
        return [
            HemispherePanel(
                hemisphere.ax,
                replace(hemisphere.projection, marks=marks),
                self.options,
                hemisphere,
                hemisphere.is_inset,
            )
            for hemisphere in earlier
        ]

    def _lens_of(self, ax: Any, asked: Projection) -> Projection | None:
        """Return how the user's axes see the sphere, if they have a projection of their own."""
        if ax is None or not (hasattr(ax, "projection") or ax.name in _MATPLOTLIB_MAPS):
            return None
        if ax in _VIEW_IS_OURS and not ax.has_data():
            # They were cleared, and their view was chosen for other data.
            return None
        lens = Projection.of(ax, self.facets.marks)
        if lens is None:
            lens = WorldMap.of_axes(ax, self.facets.marks)
        elif not isinstance(asked, WorldMap):
            lens = replace(lens, reach=asked.reach)
        self._warn_if_other_view(asked, lens, "Pass ordinary axes to choose it.")
        return lens

    def _warn_if_other_view(self, asked: Projection, shown: Projection, advice: str) -> None:
        differs = {
            "projection": asked.name.lower() != shown.name.lower(),
            "view": not np.allclose(asked.basis, shown.basis),
            "zoom": asked.reach != shown.reach,
            "net": isinstance(shown, WorldMap) and shown.is_given and bool(self.options.net),
        }
        names = [n for n in differs if differs[n] and not _is_default(n, getattr(self.options, n))]
        if names:
            warn(
                "Data that are added to a picture are seen as that picture is, so "
                f"{listing(names)} had no effect. {advice}"
            )

    def points(
        self, hemisphere: HemispherePanel, panel: Panel, layer: Layer, **look: Any
    ) -> PathCollection | None:
        """Draw a layer's directions."""
        facets, n_points = self.facets, int(self.facets.is_in(panel.samples).sum())
        colour = layer.colour_or(style.POINT_GREY)
        own = facets.points[facets.is_in(layer.sample)]
        return hemisphere.points(own, colour, n_points, marker=layer.marker, **look)

    def center(self, hemisphere: HemispherePanel, layer: Layer, colour: Any = None) -> None:
        """Draw a sample's centre, unless it is the one direction that is drawn anyway.

        It is a star, but overlaid groups have their own symbols, which tell them apart in grey.
        """
        facets, colour = self.facets, colour or layer.colour_or(style.VERMILION)
        if not facets.has_centers or not self.options.shows(
            "center", facets.counts[layer.sample] > 1
        ):
            return
        is_star = layer.hue is None or style.is_stroke(layer.marker)
        marker, size = ("*", 9.0) if is_star else (layer.marker, 6.0)
        size *= 0.65 if self.has_small_centers else 1
        side = None if self.has_small_centers else self._side
        with hemisphere.taking_axes(facets.is_girdle):
            symbol = hemisphere.center(facets.centers[layer.sample], colour, marker, size, side)
        words = "pole of the girdle" if facets.is_girdle else facets.center_name
        self.add_legend_entry(hemisphere.ax, words, symbol, layer)
        if symbol is not None:
            is_star = symbol.get_marker() == "*"
            shape = "A star" if is_star else "An outlined symbol"
            self.add_caption(StandingSentence(f"{shape} marks the {words}."))

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Explain the view, the far side and what a zoom hides, then finish as any figure."""
        nets = [hemisphere for hemisphere in self._nets if not hemisphere.is_inset]
        self.drawn_parts = self.drawn_parts.union(*(hemisphere.drawn_parts for hemisphere in nets))
        self.add_caption(
            *self.facets.caption, describe_view([hemisphere.projection for hemisphere in nets])
        )
        self.add_caption(
            *(sentence for hemisphere in self._nets for sentence in hemisphere.sentences)
        )
        self._explain_far_side(nets)
        beyond = sum(hemisphere.n_beyond for hemisphere in nets)
        if beyond:
            where = "off the map" if isinstance(nets[0].projection, WorldMap) else "beyond the rim"
            self.omissions.append(Omission.of(beyond, where))
        return super().finish(subject)

    def _explain_far_side(self, nets: list[HemispherePanel]) -> None:
        has_points = any(hemisphere.shows_far_points for hemisphere in nets)
        has_curves = any(hemisphere.shows_far_curves for hemisphere in nets)
        if not (has_points or has_curves):
            return
        lats = {
            hemisphere.projection.lat if hemisphere.projection.marks.frame == "ned" else 0
            for hemisphere in nets
        }
        words = "far side"
        if lats in ({90}, {-90}):
            words = "upper hemisphere" if lats == {90} else "lower hemisphere"
        are_faint = any(hemisphere.dashes_mark_groups for hemisphere in nets)
        look: dict[str, Any] = {"color": style.foreground(0.7), "lw": 0.8, "ms": 3.5, "mew": 0.55}
        look |= {"mfc": style.background(), "marker": "o" if has_points else "", "linestyle": ""}
        if has_curves and are_faint:
            look |= {"linestyle": "solid", "color": style.foreground(0.7 * FAINT["alpha"])}
        elif has_curves:
            look["linestyle"] = style.FAR_DASHES
        for hemisphere in nets:
            if hemisphere.shows_far_points or hemisphere.shows_far_curves:
                self.add_legend_entry(
                    hemisphere.ax, words, Line2D([], [], mec=style.foreground(0.7), **look)
                )
        parts = ["open symbols"] if has_points else []
        parts += [f"{'faint' if are_faint else 'dashed'} lines"] if has_curves else []
        self.add_caption(
            StandingSentence(f"{' and '.join(parts).capitalize()} are on the {words}.")
        )


def _is_default(name: str, value: Any) -> bool:
    default = getattr(Options(), name)
    return value is default or (isinstance(value, str) and value == default)
