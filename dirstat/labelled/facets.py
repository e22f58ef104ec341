"""A view's samples taken apart, for those who draw them."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.analysis import Kind, Scatter
from ..core.geometry import Array, normalise
from ..core.scatter import Ellipse
from ..messages import counted
from .accessor import SphericalView
from .arguments import Directions, given_fit
from .fields import Field
from .layout import Dims, flatten, sample_numbers
from .model import COMPONENT, in_xyz_order

N_VERTICES = 721
_DRAWN_OF_CHUNKED = 100_000


class Facets:
    """The samples of a view, their centres, and the directions to draw for each.

    `names` are split by as well, if the view is not yet. Samples are numbered along `labels`.
    """

    def __init__(
        self,
        view: SphericalView,
        dim: Dims = None,
        names: Iterable[Hashable] = (),
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        most: int | None = None,
    ) -> None:
        layout = view._layout(dim)
        layout.space.require_3d("A plot")
        for name in names:
            if name not in layout.sizes:
                if name in layout.reduced and view._data.get_index(name).is_unique:
                    dim = [each for each in layout.reduced if each != name]
                else:
                    view = view.groupby([name])
                layout = view._layout(dim)
        self.view, self.dim, self.space, self._layout = view, dim, layout.space, layout
        self.labels: dict[Hashable, Array] = layout.names().labels
        self.n_samples = layout.n_samples
        self.center_name = "median" if center is None else "centre"
        found = view._job(dim, center, scatter).per_sample(
            lambda each: {
                "center": Field(each.center, "centre", (COMPONENT,)),
                "count": Field(each.moments.size, "count"),
            }
        )
        found = found.compute()
        self.centers, self.counts = self.by_sample(found["center"]), self.by_sample(found["count"])
        # Passing these on spares every later call the search for the median.
        self.fitted: dict[str, Any] = {"dim": dim, "center": found["center"], "scatter": scatter}
        weights = view._weights
        self.weighting = [] if weights is None else [f"Weighted by {weights.name or 'an array'}."]
        self.notes = list(self.weighting)
        self._choose_rows(_DRAWN_OF_CHUNKED if most is None and view._data.chunks else most)

    def _choose_rows(self, most: int | None) -> None:
        layout = self._layout
        total = math.prod(layout.shape)
        self._picked: tuple[Array, ...] | None = None
        if most is not None and total > most:
            rows = np.sort(np.random.default_rng(0).choice(total, most, replace=False))
            self._picked = np.unravel_index(rows, layout.shape)
        vectors = in_xyz_order(self.view._data).variable
        points = normalise(self._flat(vectors, [COMPONENT]))
        codes = [self._flat(xr.Variable(layout.order, each)) for each in layout.codes()]
        numbers = flatten(sample_numbers(codes, list(layout.sizes.values())), (len(points),))
        usable = ~np.isnan(points[:, 0])
        self._drawn = usable & (numbers >= 0)
        self.points, self.numbers = points[self._drawn], numbers[self._drawn]
        weights = self.view._weights
        self.weights = np.ones(len(self.points)) if weights is None else self.by_point(weights)
        if self._picked is not None:
            self.notes.append(
                f"A random {len(self.points):,} of {self.counts.sum():,} directions are drawn; "
                "the statistics use all."
            )
        if unlabelled := int((usable & (numbers < 0)).sum()):
            count = counted(unlabelled, "direction") if self._picked is None else "Directions"
            self.notes.append(f"{count} in no group: not drawn.")

    def _flat(self, variable: xr.Variable, core: list[str] | None = None) -> Array:
        """Return a variable's values at the chosen rows."""
        layout, core = self._layout, core or []
        values = variable.to_base_variable().set_dims([*layout.order, *core])
        values = values.transpose(*layout.order, *core)
        tail = values.shape[len(layout.order) :]
        if self._picked is None:
            return np.broadcast_to(values.values, layout.shape + tail).reshape(-1, *tail)
        index = {
            dim: xr.Variable("drawn", at) if values.sizes[dim] > 1 else 0
            for dim, at in zip(layout.order, self._picked, strict=True)
        }
        return np.broadcast_to(values.isel(index).values, (len(self._picked[0]), *tail))

    def by_sample(self, result: xr.DataArray) -> Array:
        """Return a result with a row for each sample."""
        values = result.transpose(*self.labels, ...).values
        return values.reshape(self.n_samples, *values.shape[len(self.labels) :])

    def by_point(self, result: xr.DataArray) -> Array:
        """Return a result with a row for each of `points`."""
        core = [COMPONENT] if COMPONENT in result.dims else []
        return self._flat(in_xyz_order(result).variable, core)[self._drawn]

    def labelled(self, values: Array, dims: list[str]) -> xr.DataArray:
        """Label an array that has a row for each sample."""
        return xr.DataArray(self._layout.per_sample(values, dims, {}), self._layout.coords())

    def contours(self, tau: ArrayLike, kind: Kind) -> Array:
        """Return sample × vertex × component, with tau after sample if there are several."""
        return self.by_sample(
            self.view.contour(tau, kind=kind, n_vertices=N_VERTICES, **self.fitted)
        )

    def confidence_outlines(self, region: xr.Dataset) -> Array:
        """Return sample × vertex × component for the result of `confidence_region`."""
        if "semi_axes" not in region:
            raise TypeError(
                "confidence must be a level or the result of confidence_region. Try "
                "confidence=0.95."
            )
        shape = given_fit(region.rename(semi_axes="spread").compute(), self._layout, "confidence")
        minor = shape.spread[:, -1:]
        minor = np.radians(minor) if region["semi_axes"].attrs["units"] == "degrees" else minor
        return shape.outline(minor, self.space.axial, N_VERTICES)[:, 0]

    def transformed(self) -> "Facets":
        """Return the same samples after the transform."""
        view = self.view
        moved = SphericalView(view.transform(**self.fitted), view._groupings, view._weights)
        return Facets(moved, self.dim, center=self.fitted["center"], most=1)

    def shapes(self, kind: Kind) -> Ellipse:
        """Return each sample's ellipse, or its circle."""
        if kind == "circular":
            return Ellipse.circles(self.centers)
        return given_fit(self.view.fit(**self.fitted).compute(), self._layout)

    def sorted_depths(self, depth: xr.DataArray) -> list[Array]:
        """Return the depths of all of each sample's directions, drawn or not, in rising order."""
        layout = self._layout
        values = depth.transpose(*layout.order).values.reshape(-1)
        ranked = ~np.isnan(values)
        values, numbers = values[ranked], layout.numbers()[ranked]
        ends = np.cumsum(np.bincount(numbers, minlength=self.n_samples))
        runs = np.split(values[np.argsort(numbers, kind="stable")], ends[:-1])
        return [np.sort(run) for run in runs]

    def position(self, sample: int) -> dict[Hashable, int]:
        """Return where a sample is along each label."""
        at = np.unravel_index(sample, [len(each) for each in self.labels.values()])
        return {name: int(index) for name, index in zip(self.labels, at, strict=True)}
