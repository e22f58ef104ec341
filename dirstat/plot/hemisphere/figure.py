"""A figure of hemispheres or maps, one for each panel.

It joins the projections that `view.py` chooses to the axes that `PanelFigure` makes, and gives the
kinds of plot a `HemispherePanel` to draw on.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure

from ...messages import listing, progress, warn
from .. import style
from ..caption import StandingSentence
from ..counts import Omission
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..layers import Layer
from ..layout.sizing import find_state, state_of
from ..options import Options
from ..panels import Panel, arrange, places_of
from .axis_marks import name_facing_axis
from .inset import INSET_WIDTH, add_inset
from .off_map import OFF_THE_MAP, OffMapCount, PointsOnMap
from .panel import HemispherePanel
from .projection import Projection
from .sides import explain_sides
from .view import choose_insets, choose_projections, common_center
from .view_caption import describe_view
from .world_map import WorldMap

# The names of matplotlib's own geographic axes.
_MATPLOTLIB_MAPS = ("mollweide", "hammer", "aitoff", "lambert")
# The height of a panel over its width, for a disc with the labels of its rim and for a map.
_DISC_ASPECT = 0.97
_MAP_ASPECT = 0.5
# The widths in points of a centre's star, and of a group's own symbol in its place.
_STAR_SIZE = 9.0
_GROUP_CENTER_SIZE = 6.0
# Centres shrink by this factor within a confidence region.
_SMALL_CENTER = 0.65


class HemisphereFigure(PanelFigure):
    """A figure whose panels are hemispheres or maps.

    Parameters
    ----------
    facets : Facets
        The samples to draw.
    options : Options
        The options of the call.
    panels : list of Panel, optional
        The panels that are hemispheres. By default the options arrange the samples.
    places : list of (int, int), optional
        The row and column of all axes, if the figure has others beside the hemispheres.
    aspect : float, optional
        The height of a panel over its width.
    figure : Figure, optional
        An empty figure to draw on.

    Attributes
    ----------
    facets, panels
        As above.
    has_small_centers : bool
        Set it where a centre's symbol at full size would hide the confidence region round it.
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
        self.facets = facets
        self.panels = panels or arrange(facets, options)
        self.has_small_centers = False
        # A bad projection or view is refused before the user's axes are touched.
        samples = [panel.samples for panel in self.panels]
        self._projections = choose_projections(facets, samples, options)
        self._insets = choose_insets(facets, samples, options, self._projections[0].name)
        # The hemispheres that have been opened, with the insets, and the panel of each.
        self._opened: list[tuple[HemispherePanel, Panel]] = []
        # Similar axes on the rim are all drawn by the end that is nearer to this direction.
        self._common_end = (
            common_center(facets) if facets.marks.axial and facets.n_samples > 1 else None
        )

        is_faceted = places is not None or self.panels[0].in_grid
        places = places or places_of(self.panels)
        super().__init__(places, options, aspect or self._default_aspect(), is_faceted, figure)
        self.omissions += facets.thinning_omissions() + facets.omissions

    def _default_aspect(self) -> float:
        """Return a panel's height over its width. Insets take some of the width from the discs."""
        if isinstance(self._projections[0], WorldMap):
            return _MAP_ASPECT
        columns = {panel.col for panel in self.panels}
        columns_with_inset = {
            panel.col for panel, inset in zip(self.panels, self._insets, strict=True) if inset
        }
        return _DISC_ASPECT - INSET_WIDTH * len(columns_with_inset) / len(columns)

    def hemispheres(self) -> Iterator[tuple[HemispherePanel, Panel]]:
        """Open each panel in turn. One that has an inset comes twice, and is drawn on both."""
        plans = zip(self.panels, self._projections, self._insets, strict=True)
        with progress("plot", len(self.panels), "panels") as bar:
            for panel, asked, inset in plans:
                state = find_state(self.given(panel.row, panel.col))
                if state is not None and state.hemispheres:
                    hemispheres = self._reopen(panel, asked, state.hemispheres)
                else:
                    hemispheres = self._open(panel, asked, inset)
                hemispheres[0].has_inset = len(hemispheres) > 1
                state_of(hemispheres[0].ax).hemispheres = hemispheres
                opened = [(hemisphere, panel) for hemisphere in hemispheres]
                self._opened += opened
                yield from opened
                bar.update()

    def _open(
        self, panel: Panel, asked: Projection, inset: Projection | None
    ) -> list[HemispherePanel]:
        """Return a new hemisphere or map for a panel, followed by its inset if it has one."""
        users_projection = self._projection_of_given_axes(panel, asked)
        ax: Any = self.open_panel(panel, self.facets, asked.crs(), keep=bool(users_projection))
        if users_projection is None:
            # Unlike the panel's state, this outlives `ax.clear()`, as the projection does.
            ax.dirstat_chose_projection = True
        projection = users_projection or asked
        hemisphere = HemispherePanel(ax, projection, self.options)
        if isinstance(projection, WorldMap):
            return [hemisphere]
        hemisphere.sentences += name_facing_axis(ax, projection)
        return [hemisphere] if inset is None else [hemisphere, add_inset(hemisphere, inset)]

    def _reopen(
        self, panel: Panel, asked: Projection, earlier: list[HemispherePanel]
    ) -> list[HemispherePanel]:
        """Return the hemisphere of an earlier call, and any inset, ready for this call's data."""
        marks = self.facets.marks
        shown = earlier[0].projection
        if shown.marks.frame != marks.frame:
            raise ValueError(
                f"These axes show the frame {shown.marks.frame!r}, but the data are in "
                f"{marks.frame!r}. If their axes are the same, use "
                f"data.assign_coords(frame={shown.marks.frame!r})."
            )
        self._warn_of_ignored_view(asked, shown, "Give that in the first call.")
        self.open_panel(panel, self.facets, keep=True)
        hemispheres = []
        for hemisphere in earlier:
            projection = replace(hemisphere.projection, marks=marks)
            if isinstance(projection, WorldMap) and projection.is_given:
                # The user may have changed the extent since.
                projection = self._map_of(hemisphere.ax, panel)
            hemispheres.append(
                HemispherePanel(
                    hemisphere.ax, projection, self.options, hemisphere, hemisphere.is_inset
                )
            )
        return hemispheres

    def _projection_of_given_axes(self, panel: Panel, asked: Projection) -> Projection | None:
        """Return the projection that the user chose for a panel's axes, if they chose one."""
        ax = self.given(panel.row, panel.col)
        if ax is None or not (hasattr(ax, "projection") or ax.name in _MATPLOTLIB_MAPS):
            return None
        if getattr(ax, "dirstat_chose_projection", False) and not ax.has_data():
            # They were cleared, and their view was chosen for other data.
            return None
        projection = Projection.matching(ax, self.facets.marks)
        if projection is None:
            projection = self._map_of(ax, panel)
        elif not isinstance(asked, WorldMap):
            projection = replace(projection, reach=asked.reach)
        self._warn_of_ignored_view(asked, projection, "Pass ordinary axes to choose it.")
        return projection

    def _map_of(self, ax: Axes, panel: Panel) -> WorldMap:
        """Return the map that the user's axes show, for a panel's directions."""
        vectors = self.facets.points[self.facets.is_in(panel.samples)]
        return WorldMap.of_axes(ax, self.facets.marks, vectors)

    def _warn_of_ignored_view(self, asked: Projection, shown: Projection, advice: str) -> None:
        """Warn of the options that ask for another view than the axes already have."""
        options = self.options
        has_users_grid = isinstance(shown, WorldMap) and shown.is_given
        is_ignored = {
            "projection": options.projection is not None and asked.name != shown.name.lower(),
            "view": options.view is not None and not np.allclose(asked.basis, shown.basis),
            "zoom": options.zoom is not None and asked.reach != shown.reach,
            "net": options.net == "equatorial" and has_users_grid,
        }
        names = [name for name in is_ignored if is_ignored[name]]
        if names:
            warn(
                "Data that are added to a plot are seen as that plot is, so "
                f"{listing(names)} had no effect. {advice}"
            )

    def points(
        self, hemisphere: HemispherePanel, panel: Panel, layer: Layer, **point_style: Any
    ) -> PathCollection | None:
        """Draw a layer's directions, in symbols that suit the number in the whole panel."""
        facets = self.facets
        n_points = int(facets.is_in(panel.samples).sum())
        vectors = facets.points[facets.is_in(layer.sample)]
        colour = layer.colour_or(style.POINT_GREY)
        return hemisphere.points(vectors, colour, n_points, marker=layer.marker, **point_style)

    def center(self, hemisphere: HemispherePanel, layer: Layer, colour: Any = None) -> None:
        """Draw a sample's centre, unless it is the one direction that is drawn anyway.

        It is a star, but overlaid groups have their own symbols, which tell them apart in grey.
        """
        facets = self.facets
        has_several = facets.counts[layer.sample] > 1
        if not (facets.has_centers and self.options.shows("center", by_default=has_several)):
            return
        colour = colour or layer.colour_or(style.VERMILION)
        is_star = layer.hue is None or style.is_stroke(layer.marker)
        marker = "*" if is_star else layer.marker
        size = _STAR_SIZE if is_star else _GROUP_CENTER_SIZE
        common_end = self._common_end
        if self.has_small_centers:
            size *= _SMALL_CENTER
            # The centre must stay within its region.
            common_end = None
        with hemisphere.taking_axes(facets.is_girdle):
            symbol = hemisphere.center(
                facets.centers[layer.sample], colour, marker, size, common_end
            )
        if symbol is None:
            return
        name = "pole of the girdle" if facets.is_girdle else facets.center_name
        self.add_legend_entry(hemisphere.ax, name, symbol, layer)
        shape = "A star" if symbol.get_marker() == "*" else "An outlined symbol"
        self.add_caption(StandingSentence(f"{shape} marks the {name}."))

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Explain the view, the far side and what is out of view, then finish as any figure."""
        hemispheres = [hemisphere for hemisphere, _ in self._opened if not hemisphere.is_inset]
        for hemisphere in hemispheres:
            self.drawn_parts |= hemisphere.drawn_parts
        projections = [hemisphere.projection for hemisphere in hemispheres]
        self.add_caption(*self.facets.caption, describe_view(projections))
        for hemisphere, _ in self._opened:
            self.add_caption(*hemisphere.sentences)
        explain_sides(self, hemispheres)

        off_map = OffMapCount(self._points_on_users_maps())
        n_beyond = off_map.n_directions + sum(hemisphere.n_beyond for hemisphere in hemispheres)
        if n_beyond:
            reason = OFF_THE_MAP if isinstance(projections[0], WorldMap) else "beyond the rim"
            self.omissions.append(Omission.of(n_beyond, reason))
        result = super().finish(subject)
        if off_map.n_directions:
            off_map.keep_up_to_date([hemisphere.ax for hemisphere in hemispheres], n_beyond)
        return result

    def _points_on_users_maps(self) -> list[PointsOnMap]:
        """Return the points that were drawn on each of the user's maps, in view or not."""
        drawn = []
        for hemisphere, panel in self._opened:
            projection = hemisphere.projection
            has_points = "points" in hemisphere.drawn_parts
            if has_points and isinstance(projection, WorldMap) and projection.is_given:
                vectors = self.facets.points[self.facets.is_in(panel.samples)]
                drawn.append(PointsOnMap(hemisphere.ax, projection.positions_of_ends(vectors)))
        return drawn
