"""The samples that a picture draws: their labels, centres and directions."""

import math
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..core.analysis import Analysis
from ..core.density.ranking import DensityRanking
from ..core.distributions import fisher
from ..core.ellipse.scatter import Ellipse
from ..core.geometry import Array, normalise
from ..core.regions.highest_density import OUTERMOST, UNRESOLVED, DensityRegion
from ..core.regions.kinds import Kind
from ..core.resampling.replicates import Sample
from ..directions.components import COMPONENT, check_sizes_known, in_xyz_order
from ..engine.arguments.checks import check_count
from ..engine.arguments.per_sample import given_centers, given_fit
from ..engine.fields import Field, angle_field, count_field
from ..engine.labels.times import local_times
from ..engine.layout import Dims, flatten, sample_numbers
from ..engine.selection import Selection
from ..stats.descriptive.region_computation import RegionComputation, check_bandwidth_is_used
from ..stats.view import Statistics
from .caption import describe_bandwidths
from .keywords import DEFAULTS, Shared
from .look import check_look

N_VERTICES = 721
_DRAWN_OF_CHUNKED = 100_000


class ConfidenceRegions(NamedTuple):
    """Each sample's confidence region: its centre and outline, what it is of, and its name."""

    centers: Array
    outlines: Array
    of: str
    words: str


class Omission(NamedTuple):
    """Directions that a picture leaves out. The count is 0 where it is not known."""

    reason: str
    count: int  # type: ignore[assignment]
    sentence: str

    @classmethod
    def of(cls, count: int, reason: str, left_out: str = "not drawn") -> "Omission":
        """Word the omission of some directions, for a reason such as "in no group"."""
        some = f"The {count:,} directions" if count else "The directions"
        some, verb = ("One direction", "is") if count == 1 else (some, "are")
        return cls(f"{reason} ({left_out})", count, f"{some} {reason} {verb} {left_out}.")

    @property
    def entry(self) -> str:
        """The words in a legend."""
        return f"{self.count:,} {self.reason}" if self.count else f"some {self.reason}"


class Facets:
    """The samples of a selection, their centres, and the directions to draw for each.

    They are split by the labels that the shared keywords name, too, and numbered along `labels`.
    A girdle's centre is its pole, and regions of highest density, or of no `kind`, have no centres.
    """

    def __init__(
        self,
        selection: Selection,
        dim: Dims,
        shared: Shared,
        most: int | None = None,
        kind: Kind | None = "elliptical",
    ) -> None:
        names, center, scatter = _splitting_labels(shared), shared["center"], shared["scatter"]
        check_look(shared)
        if any(each.window for each in selection.groupings):
            raise ValueError(
                "The windows of a rolling view overlap, so their directions cannot be drawn as "
                "groups. Plot a result instead, as in view.median().sph.plot()."
            )
        layout = selection.layout(dim)
        layout.marks.require_3d("A plot")
        check_sizes_known(selection.data)
        for name in names:
            if name not in layout.sizes:
                if name in layout.reduced and selection.data.get_index(name).is_unique:
                    dim = [each for each in layout.reduced if each != name]
                else:
                    selection = selection.groupby([name])
                layout = selection.layout(dim)
        self.selection, self.view = selection, Statistics(*selection)
        self.dim, self.marks, self._layout = dim, layout.marks, layout
        self.names = layout.names()
        self.labels = {name: local_times(labels) for name, labels in self.names.labels.items()}
        self.n_samples = layout.n_samples
        self.is_girdle, self._given_center = kind == "girdle", center
        self.center_name = "pole" if self.is_girdle else "median" if center is None else "centre"

        has_center = kind not in (None, "density")
        check_bandwidth_is_used(kind, shared.get("bandwidth"))

        def task(each: Analysis) -> dict[str, Field]:
            nowhere = each.moments.resultant * np.nan
            centers = each.pole if kind == "girdle" else each.center if has_center else nowhere
            return {"center": Field(centers, "centre", (COMPONENT,)), "count": count_field(each)}

        found = selection.computation(dim, center, scatter, kind or "circular").per_sample(task)
        found = found.compute()
        self.centers, self.counts = self.by_sample(found["center"]), self.by_sample(found["count"])
        # Passing these on spares every later call the search for the median.
        self.fitted: dict[str, Any] = {"dim": dim, "center": found["center"], "scatter": scatter}
        weights = selection.weights
        # The caption's sentences on how the numbers were found, and what is not among `points`.
        self.sentences, self.omissions = list[str](), list[Omission]()
        if weights is not None:
            self.sentences.append(f"The directions are weighted by {weights.name or 'an array'}.")
        if scatter == "robust":
            self.sentences.append("The ellipses have Tyler's robust estimate of the shape.")
        self.rankings: list[DensityRanking | None] = []
        if kind == "density":
            self._rank_by_density(shared)
        self._choose_rows(_DRAWN_OF_CHUNKED if most is None and selection.data.chunks else most)

    def _rank_by_density(self, shared: Shared) -> None:
        given = {name: shared[name] for name in ("center", "scatter", "bandwidth")}

        def task(regions: DensityRegion) -> dict[str, Field]:
            rankings = np.full(regions.analysis.samples.n_samples, None)
            for sample, ranking in regions.rankings():
                rankings[sample] = ranking
            widths = angle_field(regions.bandwidths, "kernel bandwidth", degrees=True)
            return {"ranking": Field(rankings, ""), "bandwidth": widths}

        ranked = (
            RegionComputation(self.selection, self.dim, "density", **given)
            .per_sample(task)
            .compute()
        )
        self.rankings = list(self.by_sample(ranked["ranking"]))
        self.fitted = {"dim": self.dim, "bandwidth": ranked["bandwidth"]}
        self.sentences += describe_bandwidths(ranked["bandwidth"].values)

    def density_curve(self, sample: int, tau: float) -> Array:
        """Return the loops of a contour of highest density, with NaN between them."""
        ranking, gap = self.rankings[sample], np.full((1, 3), np.nan)
        loops = [] if ranking is None else ranking.loops(tau)
        return np.concatenate([gap, *(np.concatenate([loop, gap]) for loop in loops)])

    def _choose_rows(self, most: int | None) -> None:
        layout = self._layout
        total = math.prod(layout.shape)
        self._picked: tuple[Array, ...] | None = None
        if most is not None and total > most:
            rows = np.sort(np.random.default_rng(0).choice(total, most, replace=False))
            self._picked = np.unravel_index(rows, layout.shape)
        vectors = in_xyz_order(self.selection.data).variable
        points = normalise(self._flat(vectors, [COMPONENT]))
        codes = [self._flat(xr.Variable(layout.order, each)) for each in layout.codes()]
        numbers = flatten(sample_numbers(codes, list(layout.sizes.values())), (len(points),))
        usable = ~np.isnan(points[:, 0])
        self._drawn = usable & (numbers >= 0)
        self.points, self.numbers = points[self._drawn], numbers[self._drawn]
        weights = self.selection.weights
        self.weights = np.ones(len(self.points)) if weights is None else self.by_point(weights)
        unlabelled = int((usable & (numbers < 0)).sum())
        if unlabelled:
            self.omissions.append(Omission.of(0 if self.is_thinned else unlabelled, "in no group"))

    @property
    def is_thinned(self) -> bool:
        """Whether `points` holds only a random part of the directions."""
        return self._picked is not None

    def thinning(self, use: str = "are drawn, but the statistics use all") -> list[Omission]:
        """Return the directions that were not picked, with what is made of those that were."""
        drawn, total = len(self.points), int(self.counts.sum())
        sentence = f"A random {drawn:,} of the {total:,} directions {use}."
        omission = Omission("more (not drawn)", total - drawn, sentence)
        return [omission] if self.is_thinned else []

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

    def contours(self, tau: ArrayLike, kind: Kind, predict: bool = False) -> Array:
        """Return sample × vertex × component, with tau after sample if there are several."""
        if kind == "density":
            return self._density_contours(np.asarray(tau))
        # A prediction allows for the fitted centre, so it must not be passed on as a given one.
        how = self.fitted | {"center": self._given_center} if predict else self.fitted
        curves = self.by_sample(
            self.view.contour(tau, kind=kind, n_vertices=N_VERTICES, predict=predict, **how)
        )
        return self.one_line(curves) if kind == "girdle" else self.uncapped(curves, self.centers)

    def _density_contours(self, tau: Array) -> Array:
        curves = [
            self.density_curve(sample, share)
            for sample in range(self.n_samples)
            for share in tau.flat
        ]
        padded = np.full((len(curves), max(map(len, curves)), 3), np.nan)
        for row, curve in zip(padded, curves, strict=True):
            row[: len(curve)] = curve
        least = [0 if ranking is None else ranking.min_proportion for ranking in self.rankings]
        is_beyond = np.array(least) - 1e-12 > tau[tau > 0].min(initial=1)
        is_unresolved = [ranking is not None and ranking.is_unresolved for ranking in self.rankings]
        self.names.warn(
            {OUTERMOST: np.flatnonzero(is_beyond), UNRESOLVED: np.flatnonzero(is_unresolved)}
        )
        return padded.reshape(self.n_samples, *tau.shape, -1, 3)

    def uncapped(self, curves: Array, centers: Array) -> Array:
        """Blank where axes' contours run along their cap at 90°, since both sides are inside."""
        if not self.marks.axial:
            return curves
        on_cap = np.abs(np.einsum("s...i,si->s...", curves, centers)) < 1e-9
        amid = on_cap & np.roll(on_cap, 1, axis=-1) & np.roll(on_cap, -1, axis=-1)
        return np.where(amid[..., None], np.nan, curves)

    def one_line(self, band: Array) -> Array:
        """Join the sides of girdles' bands, with a break between. For axes they coincide."""
        near, far = np.moveaxis(band, -3, 0)
        return (
            near if self.marks.axial else np.concatenate([near, near[..., :1, :] * np.nan, far], -2)
        )

    def regions(self, result: Any) -> ConfidenceRegions:
        """Return the regions of a result of `confidence_region` or `fit_vmf`."""
        if not {"semi_axes", "alpha95"} & set(result.data_vars):
            raise TypeError(
                "A Dataset in confidence must be the result of confidence_region or fit_vmf. "
                "Otherwise give a level, as in confidence=0.95, or the name of a coordinate that "
                "holds each direction's own alpha95."
            )
        of, result = result.attrs.get("of", "median"), result.compute()
        result = result.drop_vars("axial", errors="ignore") if of == "pole" else result
        if "alpha95" in result:
            sizes, of, words = result["alpha95"], "mean", "α95 of the mean"
            shape = Ellipse.circles(given_centers(result["center"], self._layout, "confidence"))
            minor = self._layout.align(sizes, [], "confidence")[:, None]
        else:
            sizes, words = (
                result["semi_axes"],
                f"{100 * result.attrs['level']:g}% region of the {of}",
            )
            shape = given_fit(result.rename(semi_axes="spread"), self._layout, "confidence")
            minor = shape.spread[:, -1:]
        minor = np.radians(minor) if sizes.attrs["units"] == "degrees" else minor
        outlines = shape.outline(minor, self.marks.axial, N_VERTICES)[:, 0]
        return ConfidenceRegions(shape.center, self.uncapped(outlines, shape.center), of, words)

    def transformed(self) -> "Facets":
        """Return the same samples after the transform."""
        moved = self.selection._replace(data=self.view.transform(**self.fitted))
        return Facets(moved, self.dim, DEFAULTS | {"center": self.fitted["center"]}, most=1)

    def fitted_kappa(self) -> Array:
        """Return each sample's maximum-likelihood concentration about its centre."""

        def task(found: Analysis) -> dict[str, Field]:
            return {"kappa": Field(fisher.fit(found.samples, found.center, True).kappa, "")}

        computation = self.selection.computation(self.dim, self.fitted["center"])
        return self.by_sample(computation.per_sample(task)["kappa"])

    def shapes(self, kind: Kind) -> Ellipse:
        """Return each sample's ellipse, or its circle."""
        if kind != "elliptical":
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

    def number(self, position: Mapping[Hashable, int]) -> int:
        """Return the sample at a position."""
        shape = [len(each) for each in self.labels.values()]
        return (
            int(np.ravel_multi_index([position[name] for name in self.labels], shape))
            if shape
            else 0
        )

    def of(self, samples: list[int] | int) -> Array:
        """Say which of `points` belong to some samples."""
        return np.isin(self.numbers, samples)

    def few_points(self, samples: list[int] | int) -> Array:
        """Return enough of some samples' points to choose a view by."""
        return self._few[0][np.isin(self._few[1], samples)]

    @cached_property
    def _few(self) -> tuple[Array, Array]:
        rows = np.arange(len(self.points))
        if len(rows) > _DRAWN_OF_CHUNKED:
            rows = np.random.default_rng(0).choice(rows, _DRAWN_OF_CHUNKED, replace=False)
        return self.points[rows], self.numbers[rows]

    def units(self) -> Iterator[tuple[int, Analysis]]:
        """Yield each nested sample with the fit of its units."""
        layout = self.selection.computation(self.dim, nested=True).layout
        for sample, (vectors, weights, units) in Analysis(layout.samples()).iter_samples():
            member = Sample(
                vectors,
                vectors[0],
                self.marks.axial,
                self.fitted["scatter"],
                weights=weights,
                units=units,
            )
            yield sample, member.by_unit()


def _splitting_labels(shared: Shared) -> list[Hashable]:
    """Check the keywords that lay out the samples, and return the labels that they name."""
    if shared["col_wrap"] is not None:
        check_count(shared["col_wrap"], "col_wrap", least=1, usual=3)
    select = shared["select"]
    if select is not None and not isinstance(select, Mapping):
        raise TypeError(
            "select must be a dict that names a coordinate and the groups to draw, not "
            f"{select!r}. Try select={{'specimen': {select!r}}}."
        )
    named = [shared[role] for role in ("row", "col", "hue") if shared[role] is not None]
    return [*named, *(select or ())]
