"""The samples that a plot draws: their labels, centres, contours and directions.

This is where a plot meets the statistics. `panels.py` then decides which sample goes in which
panel, and in which colour.
"""

import math
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.geometry import Array, normalise
from ..core.regions.kinds import REGIONS, Kind
from ..core.regions.outline import Outline
from ..core.regions.region import Region
from ..core.sample_warnings import SampleWarning
from ..directions.components import COMPONENT, check_sizes_known, in_xyz_order
from ..engine.fields import Field, angle_field, count_field
from ..engine.labels.times import local_times
from ..engine.layout import Dims, flatten, sample_numbers
from ..engine.selection import Selection
from ..stats.descriptive.region_computation import RegionComputation, check_bandwidth_is_used
from ..stats.view import Statistics
from .caption import describe_bandwidths
from .counts import Omission, SampleSizes
from .options import Options

# Of chunked data, which need not fit in memory, at most this many directions are drawn. More would
# look no different. A view is chosen by as many.
_ENOUGH_POINTS = 100_000


class Facets:
    """The samples of a selection, with their centres and the directions to draw for each.

    The selection is split further by the labels that the options name. The samples are numbered
    through all combinations of `labels`, of which the last varies fastest.

    Attributes
    ----------
    selection : Selection
        The directions, with all the groups.
    statistics : Statistics
        The view of that selection.
    dim : str or list of str
        The dimensions that are pooled.
    layout : Layout
        How the directions split into samples.
    marks : Marks
        Whether the directions are axes, and their frame.
    names : SampleNames
        The names of the samples, for warnings.
    labels : dict
        For each label that splits the samples, its values.
    n_samples : int
        The number of samples, with the empty ones.
    counts : array
        The number of directions in each sample.
    centers : array of sample × 3
        The centres of the regions. They are NaN unless `has_centers`.
    has_centers, is_girdle : bool
        Whether the kind of region has a centre, and whether that is the pole of a great circle.
    center_name : str
        What the centres are called in a legend.
    fit_keywords : dict
        The arguments with which a method of `statistics` reuses the centres or the bandwidths.
    points : array of point × 3
        The unit vectors to draw. They leave out directions that are missing or in no sample.
    sample_of_point, weights : array
        Each point's sample, and its weight.
    caption : list of str
        The caption's sentences on how the numbers were found.
    omissions : list of Omission
        The directions that are left out of `points` because they are in no sample.
    """

    def __init__(
        self,
        selection: Selection,
        dim: Dims,
        options: Options,
        max_points: int | None = None,
        kind: Kind | None = "elliptical",
    ) -> None:
        """Fit the regions of one `kind`, or none, and pick at most `max_points` at random."""
        self.selection, self.dim = _split_by(selection, dim, options.splitting_labels)
        self.statistics = Statistics(*self.selection)
        self.layout = self.selection.layout(self.dim)
        self._options = options
        self.marks = self.layout.marks
        self.names = self.layout.names()
        self.labels = {name: local_times(labels) for name, labels in self.names.labels.items()}
        self.n_samples = self.layout.n_samples
        self.caption: list[str] = []
        self.omissions: list[Omission] = []

        if (weights := selection.weights) is not None:
            self.caption.append(f"The directions are weighted by {weights.name or 'an array'}.")
        if options.scatter == "robust":
            self.caption.append("The ellipses have Tyler's robust estimate of the shape.")
        self._fit(kind)
        if max_points is None and selection.data.chunks:
            max_points = _ENOUGH_POINTS
        self._choose_points(max_points)

    @cached_property
    def sizes(self) -> SampleSizes:
        """What a title or a legend gives as the size of some samples."""
        return SampleSizes(self.selection, self.dim, self.counts)

    def _fit(self, kind: Kind | None) -> None:
        """Count the samples, and find the centres or the bandwidths that their regions have."""
        options = self._options
        check_bandwidth_is_used(kind, options.bandwidth)
        regions = RegionComputation(
            self.selection,
            self.dim,
            kind or "circular",
            options.center,
            options.scatter,
            bandwidth=options.bandwidth,
        )
        center_type = None if kind is None else regions.region_class.center_type

        def task(region: Region) -> dict[str, Field]:
            no_centers = np.full((region.analysis.samples.n_samples, 3), np.nan)
            centers = no_centers if center_type is None else region.center
            return {
                "center": Field(centers, "centre", (COMPONENT,)),
                "bandwidth": angle_field(region.fit_bandwidths(), "kernel bandwidth", degrees=True),
                "count": count_field(region.analysis),
            }

        fit = regions.per_sample(task).compute()
        self.counts = self.by_sample(fit["count"])
        self.centers = self.by_sample(fit["center"])
        self.has_centers = center_type is not None
        self.is_girdle = center_type == "axis"
        is_given = options.center is not None and not self.is_girdle
        self.center_name = "centre" if is_given else regions.region_class.center_name

        self.fit_keywords: dict[str, Any] = {"dim": self.dim, "scatter": options.scatter}
        if self.has_centers:
            self.fit_keywords["center"] = fit["center"]
        if regions.region_class.has_bandwidth:
            self.fit_keywords["bandwidth"] = fit["bandwidth"]
            self.caption += describe_bandwidths(fit["bandwidth"].values)

    def outlines(self, tau: ArrayLike, kind: Kind, predict: bool = False) -> list[list[Outline]]:
        """Return each sample's region for each tau, whose curves are traced only on demand.

        The `kind` must have the same centres as the one that was fitted.
        """
        proportions = np.atleast_1d(np.asarray(tau, dtype=float))
        keywords = dict(self.fit_keywords)
        if predict and REGIONS[kind].center_type is not None:
            # A prediction allows for the fitted centre, so that must not be passed as a given one.
            keywords["center"] = self._options.center

        def task(region: Region) -> dict[str, Field]:
            by_sample = np.empty(region.analysis.samples.n_samples, dtype=object)
            for sample, outlines in enumerate(region.outlines(proportions)):
                by_sample[sample] = outlines
            return {"outlines": Field(by_sample, "outlines")}

        regions = RegionComputation(self.selection, kind=kind, predict=predict, **keywords)
        return list(self.by_sample(regions.per_sample(task)["outlines"]))

    def contours(self, tau: ArrayLike, kind: Kind, predict: bool = False) -> list[list[Outline]]:
        """Return each sample's region for each tau, and warn of those whose curves mislead."""
        by_sample = self.outlines(tau, kind, predict)
        flagged: dict[SampleWarning, set[int]] = {}
        for sample, outlines in enumerate(by_sample):
            for outline in outlines:
                for warning in outline.warnings:
                    flagged.setdefault(warning, set()).add(sample)
        self.names.warn(flagged)
        return by_sample

    def _choose_points(self, max_points: int | None) -> None:
        """Load the directions, or a random `max_points` of them, with their samples and weights."""
        layout = self.layout
        n_rows = math.prod(layout.shape)
        # The chosen rows' indices along each of the layout's dimensions, or None for all rows.
        self._chosen: tuple[Array, ...] | None = None
        if max_points is not None and n_rows > max_points:
            rows = np.sort(np.random.default_rng(0).choice(n_rows, max_points, replace=False))
            self._chosen = np.unravel_index(rows, layout.shape)

        vectors = normalise(self._at_chosen_rows(in_xyz_order(self.selection.data).variable))
        codes = [self._at_chosen_rows(xr.Variable(layout.order, code)) for code in layout.codes()]
        samples = flatten(sample_numbers(codes, list(layout.sizes.values())), (len(vectors),))
        is_present = ~np.isnan(vectors[:, 0])
        self._is_point = is_present & (samples >= 0)
        self.points = vectors[self._is_point]
        self.sample_of_point = samples[self._is_point]
        weights = self.selection.weights
        self.weights = np.ones(len(self.points)) if weights is None else self.by_point(weights)

        n_unlabelled = int((is_present & (samples < 0)).sum())
        if n_unlabelled:
            self.omissions.append(
                Omission.of(0 if self.is_thinned else n_unlabelled, "in no group")
            )

    @property
    def is_thinned(self) -> bool:
        """Whether `points` holds only a random part of the directions."""
        return self._chosen is not None

    def thinning_omissions(
        self, use: str = "are drawn, but the statistics use all"
    ) -> list[Omission]:
        """Return the directions that thinning left out, if any. `use` says what the others do."""
        if not self.is_thinned:
            return []
        n_drawn = len(self.points)
        total = int(self.counts.sum())
        sentence = f"A random {n_drawn:,} of the {total:,} directions {use}."
        return [Omission("more (not drawn)", total - n_drawn, sentence)]

    def _at_chosen_rows(self, variable: xr.Variable) -> Array:
        """Return a variable's values as row, or row × component, at the rows that were chosen."""
        layout = self.layout
        dims = [*layout.order, *({COMPONENT} & set(variable.dims))]
        values = variable.to_base_variable().set_dims(dims).transpose(*dims)
        row_shape = values.shape[len(layout.order) :]
        if self._chosen is None:
            return np.broadcast_to(values.values, layout.shape + row_shape).reshape(-1, *row_shape)
        indexers = {
            dim: xr.Variable("chosen", indices) if values.sizes[dim] > 1 else 0
            for dim, indices in zip(layout.order, self._chosen, strict=True)
        }
        return np.broadcast_to(values.isel(indexers).values, (len(self._chosen[0]), *row_shape))

    def by_sample(self, result: xr.DataArray) -> Array:
        """Return a result that is labelled by sample as an array with a row for each sample."""
        values = result.transpose(*self.labels, ...).values
        return values.reshape(self.n_samples, *values.shape[len(self.labels) :])

    def by_point(self, result: xr.DataArray) -> Array:
        """Return a result that is labelled like the data as an array with a row for each point."""
        return self._at_chosen_rows(in_xyz_order(result).variable)[self._is_point]

    def labelled(self, values: Array, dims: list[str]) -> xr.DataArray:
        """Label an array that has a row for each sample, and then an axis for each of `dims`."""
        return xr.DataArray(self.layout.per_sample(values, dims, {}), self.layout.coords())

    def position(self, sample: int) -> dict[Hashable, int]:
        """Return a sample's index along each of `labels`."""
        indices = np.unravel_index(sample, [len(values) for values in self.labels.values()])
        return {name: int(index) for name, index in zip(self.labels, indices, strict=True)}

    def sample_at(self, position: Mapping[Hashable, int]) -> int:
        """Return the number of the sample that has these indices along `labels`."""
        if not self.labels:
            return 0
        shape = [len(values) for values in self.labels.values()]
        return int(np.ravel_multi_index([position[name] for name in self.labels], shape))

    def is_in(self, samples: list[int] | int) -> Array:
        """Return for each point whether it belongs to one of some samples."""
        return np.isin(self.sample_of_point, samples)

    def subsample(self, samples: list[int] | int) -> Array:
        """Return enough of some samples' points to choose a view by, as point × 3."""
        points, sample_of_point = self._subsample
        return points[np.isin(sample_of_point, samples)]

    @cached_property
    def _subsample(self) -> tuple[Array, Array]:
        """A random part of the points of all samples, with the sample of each."""
        rows = np.arange(len(self.points))
        if len(rows) > _ENOUGH_POINTS:
            rows = np.random.default_rng(0).choice(rows, _ENOUGH_POINTS, replace=False)
        return self.points[rows], self.sample_of_point[rows]


def _split_by(selection: Selection, dim: Dims, names: list[Hashable]) -> tuple[Selection, Dims]:
    """Return the selection and the pooled dimensions with which each named label splits samples.

    It refuses a selection that cannot be drawn.
    """
    if any(grouping.window for grouping in selection.groupings):
        raise ValueError(
            "The windows of a rolling view overlap, so their directions cannot be drawn as "
            "groups. Plot a result instead, as in view.median().sph.plot()."
        )
    layout = selection.layout(dim)
    layout.marks.require_3d("A plot")
    check_sizes_known(selection.data)
    for name in names:
        if name in layout.sizes:
            continue
        if name in layout.reduced and selection.data.get_index(name).is_unique:
            dim = [pooled for pooled in layout.reduced if pooled != name]
        else:
            selection = selection.groupby([name])
        layout = selection.layout(dim)
    return selection, dim
