"""A figure of hemispheres, one for each panel."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from ...core.geometry import normalise
from ...messages import counted, listing, warn
from .. import style
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..keywords import DEFAULTS, Shared
from ..legend import drawn_on
from ..look import shows
from ..panels import Layer, Panel, arrange, places_of
from .net import Net
from .projection import Lens
from .view import choose_insets, choose_lenses, middle

_INSET_WIDTH = 0.4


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
        aspect: float = 1.0,
        figure: Figure | None = None,
    ) -> None:
        self.facets, self.panels = facets, panels or arrange(facets, shared)
        # A bad projection or view is refused before the user's axes are touched.
        samples = [panel.samples for panel in self.panels]
        self._lenses = list(
            zip(
                choose_lenses(facets, samples, shared),
                choose_insets(facets, samples, shared),
                strict=True,
            )
        )
        faceted = places is not None or self.panels[0].in_grid
        super().__init__(places or places_of(self.panels), shared, aspect, faceted, figure)
        self.notes += facets.notes
        self._nets: list[Net] = []
        self._side = (
            middle(facets, list(range(facets.n_samples)))
            if facets.marks.axial and facets.n_samples > 1
            else None
        )
        # Set where a full-sized symbol would hide the confidence region round it.
        self.center_size: float | None = None

    def nets(self) -> Iterator[tuple[Net, Panel]]:
        """Open each panel in turn. One that has an inset comes twice, and is drawn on both."""
        for panel, (lens, closer) in zip(self.panels, self._lenses, strict=True):
            given, marks = self.given(panel.row, panel.col), self.facets.marks
            earlier = getattr(drawn_on(given), "nets", [])
            if earlier:
                if (frame := earlier[0].lens.marks.frame) != marks.frame:
                    raise ValueError(
                        f"These axes show the frame {frame!r}, but the data are in "
                        f"{marks.frame!r}. If "
                        f"their axes are the same, use data.assign_coords(frame={frame!r})."
                    )
                self._warn_if_other_view(lens, earlier[0].lens)
                self.open(panel, lens.crs())
                nets = [
                    Net(each.ax, replace(each.lens, marks=marks), self.shared, each, each.is_inset)
                    for each in earlier
                ]
            else:
                if given is not None and hasattr(given, "projection"):
                    lens = replace(Lens.of(given.projection, marks), reach=lens.reach)
                nets = [
                    Net(
                        self.open(panel, lens.crs()),
                        lens,
                        self.shared,
                        crowd=self.facets.few_points(panel.samples),
                    )
                ]
                nets += [] if closer is None else [self._inset(nets[0], closer)]
            self.record(panel.row, panel.col).nets, nets[0].has_inset = nets, len(nets) > 1
            self.title(
                panel.row,
                panel.col,
                panel.title,
                self.facets.counts[panel.samples].sum(),
                panel.fields,
            )
            self._nets += nets
            yield from ((net, panel) for net in nets)

    def _warn_if_other_view(self, asked: Lens, shown: Lens) -> None:
        differs = {
            "projection": asked.projection != shown.projection,
            "view": not np.allclose(asked.basis, shown.basis),
            "zoom": asked.reach != shown.reach,
        }
        if names := [
            name for name in differs if differs[name] and self.shared[name] is not DEFAULTS[name]
        ]:
            warn(
                "Data that are added to a picture are seen as that picture is, so "
                f"{listing(names)} had no effect. Give that in the first call."
            )

    def _inset(self, net: Net, lens: Lens) -> Net:
        """Magnify a spot in the corner that is furthest from it, and ring it."""
        lens = _turned_like(lens, net.lens)
        spot = net.lens.points(lens.basis[2:])[0][0]
        right, up = spot * net.lens.mirror / net.lens.radius
        corner = (1.02 - _INSET_WIDTH,) * 2 if right + up < 0.2 else (-0.02, -0.02)
        ax = net.ax.inset_axes(
            (*corner, _INSET_WIDTH, _INSET_WIDTH), projection=lens.crs(), zorder=7
        )
        at = (2 * np.array(corner) + _INSET_WIDTH - 1) * net.lens.mirror * net.lens.radius
        for text in net.ax.texts:
            if np.hypot(*(text.xy - at)) < 1.15 * _INSET_WIDTH * net.lens.radius:  # type: ignore[attr-defined]
                text.set_visible(False)
        ring, way = max(net.lens.distance(lens.reach), 0.07 * net.lens.radius), normalise(at - spot)
        look: dict[str, Any] = {
            "color": style.ink(0.6),
            "linewidth": 0.5,
            "zorder": 4,
            "clip_on": False,
        }
        net.ax.add_patch(Circle(tuple(spot), ring, fill=False, **look))
        net.ax.add_line(Line2D(*np.transpose([spot + ring * way, at]), **look))
        return Net(ax, lens, self.shared, is_inset=True)

    def points(self, net: Net, panel: Panel) -> None:
        """Draw and name the directions of each layer."""
        facets, crowd = self.facets, int(self.facets.of(panel.samples).sum())
        for layer in panel.layers:
            colour = layer.colour_or(style.POINT_GREY)
            if shows(self.shared, "points"):
                # Paler than the group's contours, which must show against them.
                pale = (
                    crowd > 300
                    and not layer.is_plain
                    and self.shared["alpha"] is None
                    and shows(self.shared, "contours")
                )
                net.points(
                    facets.points[facets.of(layer.sample)],
                    style.faded(colour, 0.6) if pale else colour,
                    crowd,
                    marker=layer.marker,
                )
            self.explain_layer(
                layer, style.symbol(colour, layer.marker), facets.counts[layer.sample]
            )

    def center(self, net: Net, layer: Layer, colour: Any = None) -> None:
        """Draw a sample's centre as a star, unless it is the one direction that is drawn anyway."""
        facets, colour = self.facets, colour or layer.colour_or(style.VERMILION)
        if shows(self.shared, "center", facets.counts[layer.sample] > 1):
            with net.taking_axes(facets.is_girdle):
                net.center(
                    facets.centers[layer.sample],
                    colour,
                    "*",
                    self.center_size,
                    None if self.center_size else self._side,
                )
            self.explain(
                "pole of the girdle" if facets.is_girdle else facets.center_name,
                Line2D([], [], **style.center_look(self.key_colour(layer, colour))),
            )

    def finish(self) -> Axes | Grid:
        """Explain the far side and what a zoom hides, then finish as any figure."""
        nets = [net for net in self._nets if not net.is_inset]
        points = any(net.shows_far_points for net in nets)
        curves = any(net.shows_far_curves for net in nets)
        if points or curves:
            sides = {net.lens.lat if net.lens.marks.frame == "ned" else 0 for net in nets}
            words = (
                "upper hemisphere"
                if sides == {90}
                else "lower hemisphere"
                if sides == {-90}
                else "far side"
            )
            symbol = Line2D(
                [], [], color=style.ink(0.7), lw=0.8, mfc=style.paper(), ms=3.5, mew=0.55
            )
            symbol.set(marker="o" if points else "", linestyle=style.FAR_DASHES if curves else "")
            self.explain(words, symbol)
        if any(
            net.lens.projection == "orthographic"
            and net.lens.marks.frame == "ned"
            and net.lens.reach == 90
            for net in nets
        ):
            # Geologists would take it for an equal-area net.
            self.notes.append("Orthographic projection.")
        self.notes += [note for net in nets for note in net.notes]
        if beyond := sum(net.n_beyond for net in nets):
            self.notes.append(f"{counted(beyond, 'direction')} beyond the rim: not drawn.")
        return super().finish()


def _turned_like(lens: Lens, whole: Lens) -> Lens:
    """Return a lens whose picture lies on the page as that spot of the whole hemisphere does."""
    ahead, spot = whole.basis[2], lens.basis[2]
    is_far = spot @ ahead < 0
    if is_far and lens.marks.axial:
        lens, spot, is_far = (
            replace(Lens.facing(-spot, lens.projection, lens.marks), reach=lens.reach),
            -spot,
            False,
        )
    # A far spot shows through the sphere, as if seen from behind.
    halfway = normalise(spot + (-ahead if is_far else ahead))
    up = whole.basis[1] - 2 * (whole.basis[1] @ halfway) * halfway
    return replace(lens.with_up(up), turned_over=whole.turned_over != is_far)
