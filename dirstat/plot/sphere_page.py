"""A page of hemispheres, one for each panel."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..core.geometry import Array, canonical_axes, normalise
from ..core.linalg import eigen
from ..labelled.arguments import as_directions
from ..labelled.facets import Facets
from ..labelled.model import Space
from . import style
from .lens import Lens
from .net import Net
from .page import Grid, Page, Target
from .panels import Panel, Scene

_POLE = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Sight:
    """The user's choice of projection and view."""

    projection: str = "orthographic"
    view: Any = None

    def lens(self, facets: Facets, samples: list[int]) -> Lens:
        """Return the lens for a panel of these samples."""
        space = facets.space
        if self.follows_data(space):
            everything = list(range(facets.n_samples))
            direction = overall = _middle(facets, everything)
            if self.view is not None:
                direction = _middle(facets, samples)
                # Like axes are seen from one end, or their panels would be mirror images.
                direction = -direction if space.axial and direction @ overall < -1e-9 else direction
        else:
            direction = _POLE if self.view is None else self._given(facets)
        return Lens.facing(direction, self.projection, space)

    def follows_data(self, space: Space) -> bool:
        """Say whether the view faces the samples' centres."""
        if self.view is None:
            return space.frame in ("geographic", "celestial")
        return isinstance(self.view, str) and self.view == "median"

    def _given(self, facets: Facets) -> Array:
        view = self.view
        if hasattr(view, "drop_vars"):
            view = view.drop_vars("axial", errors="ignore")
        if not isinstance(view, str) and np.size(view) == 3:
            direction = as_directions(view, facets.space, "view", "row").values.reshape(3)
            if np.isfinite(direction).all():
                return direction
        raise ValueError(
            f"view must be 'median' or one direction, not {self.view!r}. Try view=[0, 0, -1] or "
            "view=dirstat.from_angles(...)."
        )


def _middle(facets: Facets, samples: list[int]) -> Array:
    """Return a direction from which all these samples' centres show well."""
    known = [sample for sample in samples if not np.isnan(facets.centers[sample, 0])]
    if not known:
        return _POLE
    centers, counts = facets.centers[known], facets.counts[known]
    axis = eigen(((centers.T * counts) @ centers)[None])[1][0, 0]
    if facets.space.axial:
        return canonical_axes(axis)
    resultant = counts @ centers / counts.sum()
    return normalise(
        resultant if resultant @ resultant > 0.25 else np.copysign(1, resultant @ axis) * axis
    )


class SpherePage(Page):
    """A page whose panels are nets, with a legend for the far side where that shows.

    `places` makes another grid than one of the scene's panels.
    """

    def __init__(
        self,
        scene: Scene,
        sight: Sight,
        target: Target,
        places: list[tuple[int, int]] | None = None,
        aspect: float = 1.0,
    ) -> None:
        # A bad projection or view is refused before the user's axes are touched.
        sight.lens(scene.facets, [0])
        faceted = places is not None or scene.panels[0].in_grid
        super().__init__(places or scene.places, target, aspect, faceted)
        self.facets, self._sight = scene.facets, sight
        self.notes += scene.facets.notes
        self.nets: list[Net] = []
        # Set where a full-sized symbol would hide the confidence region round it.
        self.center_size: float | None = None

    def net(self, panel: Panel) -> Net:
        """Open a panel."""
        given = self.given(panel.row, panel.col)
        if given is not None and hasattr(given, "projection"):
            lens = Lens.of(given.projection, self.facets.space)
        else:
            lens = self._sight.lens(self.facets, panel.samples)
        net = Net(self.axes(panel.row, panel.col, lens.crs()), lens)
        self.title(
            net.ax, panel.title, self.facets.counts[panel.samples].sum(), style.NET_TITLE_PAD
        )
        self.nets.append(net)
        return net

    def center(self, net: Net, sample: int, colour: Any = None, marker: str = "*") -> None:
        """Draw a sample's centre: as a star, unless it bears its group's colour and symbol."""
        net.center(
            self.facets.centers[sample],
            style.VERMILION if colour is None else colour,
            marker,
            self.center_size,
        )
        look = style.center_look(
            style.VERMILION if colour is None else "0.3", "*" if colour is None else "o"
        )
        self.explain(self.facets.center_name, Line2D([], [], **look))

    def finish(self) -> Axes | Grid:
        """Explain the far side, then finish as any page."""
        points = any(net.shows_far_points for net in self.nets)
        curves = any(net.shows_far_curves for net in self.nets)
        if points or curves:
            downward = all(
                net.lens.space.frame == "ned" and net.lens.lat == 90 for net in self.nets
            )
            symbol = Line2D([], [], color="0.3", lw=0.8, mfc="white", ms=3.5, mew=0.55)
            symbol.set(marker="o" if points else "", linestyle=style.FAR_DASHES if curves else "")
            self.explain("upper hemisphere" if downward else "far side", symbol)
        return super().finish()
