"""A figure of hemispheres or maps, one for each panel."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from weakref import WeakSet

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...messages import listing, warn
from .. import style
from ..caption import Convention
from ..facets import Facets, Omission
from ..figure import Grid, PanelFigure
from ..keywords import DEFAULTS, Shared
from ..layout.sizing import find_state, state_of
from ..look import shows
from ..panels import Layer, Panel, arrange, places_of
from ..symbols import Cloud
from .inset import add_inset
from .net import FAINT, Net
from .projection import Lens
from .view import choose_insets, choose_lenses, describe_view, middle
from .world_map import WorldMap

_MATPLOTLIB_MAPS = ("mollweide", "hammer", "aitoff", "lambert")
_VIEW_IS_OURS: WeakSet[Axes] = WeakSet()


class NetFigure(PanelFigure):
    """A figure whose panels are nets, with a legend for the far side where that shows.

    Its nets are the samples' `panels`, unless others are given with the `places` of all axes.
    """

    def __init__(
        self,
        facets: Facets,
        shared: Shared,
        panels: list[Panel] | None = None,
        places: list[tuple[int, int]] | None = None,
        aspect: float | None = None,
        figure: Figure | None = None,
    ) -> None:
        self.facets, self.panels = facets, panels or arrange(facets, shared)
        # A bad projection or view is refused before the user's axes are touched.
        samples = [panel.samples for panel in self.panels]
        self._lenses = choose_lenses(facets, samples, shared)
        self._insets = choose_insets(facets, samples, shared)
        faceted = places is not None or self.panels[0].in_grid
        aspect = aspect or (0.5 if isinstance(self._lenses[0], WorldMap) else 0.97)
        super().__init__(places or places_of(self.panels), shared, aspect, faceted, figure)
        self.omissions += facets.thinning() + facets.omissions
        self._nets: list[Net] = []
        self._side = (
            middle(facets, list(range(facets.n_samples)))
            if facets.marks.axial and facets.n_samples > 1
            else None
        )
        # Set where a full-sized symbol would hide the confidence region round it.
        self.has_small_centers = False

    def nets(self) -> Iterator[tuple[Net, Panel]]:
        """Open each panel in turn. One that has an inset comes twice, and is drawn on both."""
        for panel, lens, closer in zip(self.panels, self._lenses, self._insets, strict=True):
            given = self.given(panel.row, panel.col)
            earlier = getattr(find_state(given), "nets", [])
            if earlier:
                nets = self._reopen(panel, lens, earlier)
            else:
                own_lens = self._lens_of(given, lens)
                ax = self.open(panel, self.facets, lens.crs(), keep=own_lens is not None)
                if own_lens is None:
                    _VIEW_IS_OURS.add(ax)
                nets = [Net(ax, own_lens or lens, self.shared)]
                if closer is not None and not isinstance(nets[0].lens, WorldMap):
                    nets.append(add_inset(nets[0], closer))
            state_of(nets[0].ax).nets, nets[0].has_inset = nets, len(nets) > 1
            self._nets += nets
            yield from ((net, panel) for net in nets)

    def _reopen(self, panel: Panel, asked: Lens, earlier: list[Net]) -> list[Net]:
        marks, shown = self.facets.marks, earlier[0].lens
        if shown.marks.frame != marks.frame:
            raise ValueError(
                f"These axes show the frame {shown.marks.frame!r}, but the data are in "
                f"{marks.frame!r}. If their axes are the same, use "
                f"data.assign_coords(frame={shown.marks.frame!r})."
            )
        self._warn_if_other_view(asked, shown, "Give that in the first call.")
        self.open(panel, self.facets, keep=True)
        return [
            Net(net.ax, replace(net.lens, marks=marks), self.shared, net, net.is_inset)
            for net in earlier
        ]

    def _lens_of(self, ax: Any, asked: Lens) -> Lens | None:
        """Return how the user's axes see the sphere, if they have a projection of their own."""
        if ax is None or not (hasattr(ax, "projection") or ax.name in _MATPLOTLIB_MAPS):
            return None
        if ax in _VIEW_IS_OURS and not ax.has_data():
            # They were cleared, and their view was chosen for other data.
            return None
        lens = Lens.of(ax, self.facets.marks)
        if lens is None:
            lens = WorldMap.of_axes(ax, self.facets.marks)
        elif not isinstance(asked, WorldMap):
            lens = replace(lens, reach=asked.reach)
        self._warn_if_other_view(asked, lens, "Pass ordinary axes to choose it.")
        return lens

    def _warn_if_other_view(self, asked: Lens, shown: Lens, advice: str) -> None:
        differs = {
            "projection": asked.projection.lower() != shown.projection.lower(),
            "view": not np.allclose(asked.basis, shown.basis),
            "zoom": asked.reach != shown.reach,
            "net": isinstance(shown, WorldMap) and shown.is_given and bool(self.shared["net"]),
        }
        names = [n for n in differs if differs[n] and not _is_default(n, self.shared[n])]
        if names:
            warn(
                "Data that are added to a picture are seen as that picture is, so "
                f"{listing(names)} had no effect. {advice}"
            )

    def points(self, net: Net, panel: Panel, layer: Layer, **look: Any) -> Cloud | None:
        """Draw a layer's directions."""
        facets, crowd = self.facets, int(self.facets.of(panel.samples).sum())
        colour = layer.colour_or(style.POINT_GREY)
        own = facets.points[facets.of(layer.sample)]
        return net.points(own, colour, crowd, marker=layer.marker, **look)

    def center(self, net: Net, layer: Layer, colour: Any = None) -> None:
        """Draw a sample's centre, unless it is the one direction that is drawn anyway.

        It is a star, but overlaid groups have their own symbols, which tell them apart in grey.
        """
        facets, colour = self.facets, colour or layer.colour_or(style.VERMILION)
        if facets.rankings or not shows(self.shared, "center", facets.counts[layer.sample] > 1):
            return
        is_star = layer.hue is None or style.is_stroke(layer.marker)
        marker, size = ("*", 9.0) if is_star else (layer.marker, 6.0)
        size *= 0.65 if self.has_small_centers else 1
        side = None if self.has_small_centers else self._side
        with net.taking_axes(facets.is_girdle):
            symbol = net.center(facets.centers[layer.sample], colour, marker, size, side)
        words = "pole of the girdle" if facets.is_girdle else facets.center_name
        self.explain(net.ax, words, symbol, layer)
        if symbol is not None:
            is_star = symbol.get_marker() == "*"
            shape = "A star" if is_star else "An outlined symbol"
            self.say(Convention(f"{shape} marks the {words}."))

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Explain the view, the far side and what a zoom hides, then finish as any figure."""
        nets = [net for net in self._nets if not net.is_inset]
        self.has = self.has.union(*(net.has for net in nets))
        self.say(*self.facets.sentences, describe_view([net.lens for net in nets]))
        self.say(*(sentence for net in self._nets for sentence in net.sentences))
        self._explain_far_side(nets)
        beyond = sum(net.n_beyond for net in nets)
        if beyond:
            where = "off the map" if isinstance(nets[0].lens, WorldMap) else "beyond the rim"
            self.omissions.append(Omission.of(beyond, where))
        return super().finish(subject)

    def _explain_far_side(self, nets: list[Net]) -> None:
        has_points = any(net.shows_far_points for net in nets)
        has_curves = any(net.shows_far_curves for net in nets)
        if not (has_points or has_curves):
            return
        lats = {net.lens.lat if net.lens.marks.frame == "ned" else 0 for net in nets}
        words = "far side"
        if lats in ({90}, {-90}):
            words = "upper hemisphere" if lats == {90} else "lower hemisphere"
        are_faint = any(net.dashes_mark_groups for net in nets)
        look: dict[str, Any] = {"color": style.ink(0.7), "lw": 0.8, "ms": 3.5, "mew": 0.55}
        look |= {"mfc": style.paper(), "marker": "o" if has_points else "", "linestyle": ""}
        if has_curves and are_faint:
            look |= {"linestyle": "solid", "color": style.ink(0.7 * FAINT["alpha"])}
        elif has_curves:
            look["linestyle"] = style.FAR_DASHES
        for net in nets:
            if net.shows_far_points or net.shows_far_curves:
                self.explain(net.ax, words, Line2D([], [], mec=style.ink(0.7), **look))
        parts = ["open symbols"] if has_points else []
        parts += [f"{'faint' if are_faint else 'dashed'} lines"] if has_curves else []
        self.say(Convention(f"{' and '.join(parts).capitalize()} are on the {words}."))


def _is_default(name: str, value: Any) -> bool:
    return value is DEFAULTS[name] or (isinstance(value, str) and value == DEFAULTS[name])
