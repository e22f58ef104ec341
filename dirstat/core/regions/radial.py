"""The regions that rank directions by a radius: circles, ellipses, and bands about a girdle.

They have the interface of `region.py`. The circles and ellipses are those of Hauch and Redenbach
(2022). All radii are angles in radians, and tau is the proportion of directions left outside.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .. import sample_warnings
from ..analysis import Analysis
from ..ellipse.scatter import Ellipse
from ..ellipse.transform import radii
from ..geometry import Array, portions, widest_angle
from ..ranking.quantiles import all_radii, radius_quantiles
from ..ranking.ranks import Ranking, depth_from_proportion, tie_floor
from ..samples.in_memory import ArraySamples
from ..samples.passes import Ragged
from ..samples.portion import Portion
from ..shapes.girdle import band
from .outline import N_VERTICES, Outline, join_pieces, without_cap
from .prediction import MIN_SIZE_TO_PREDICT, predicted_radii
from .region import Region

# From this size on, a 90% contour holds at least 87% of new directions.
_MIN_UNBIASED_SIZE = 30
# A proportion that equals tau but for rounding gives a depth within this of tau's.
_DEPTH_ROUNDING = 1e-13


def _is_within(portion: Portion, limits: Array, centers: Array, metric: Array | None) -> Array:
    """Return whether each direction of a portion has a radius of at most its sample's limit.

    `centers` and `metric` define the radius, as in a `RadialRegion`.
    """
    # Written so that a NaN limit, of a sample with no shape, keeps every direction.
    return ~(tie_floor(radii(portion, centers, metric)) > portion.broadcast(limits))


def _replace_radii_by_depths(whole_samples: Ragged) -> Array:
    """Overwrite the radii of complete samples with their depths, and return that array."""
    order, outside = Ranking(whole_samples, keep_order=True).ranked_proportions()
    # The radii are no longer needed, and one scattered write is cheaper than two.
    depths = whole_samples.values
    for ranks in portions(len(order)):
        depths[order[ranks]] = depth_from_proportion(outside[ranks])
    return depths


def _radii_of(points: Array, centers: Array, metric: Array | None, axial: bool) -> Array:
    """Return the radii of unit vectors that are given as sample × point × component."""
    stack = ArraySamples.from_stack(points, axial=axial)
    values = stack.map(radii, centers, metric, missing=np.nan, unlabelled=np.nan)
    return values.reshape(points.shape[:2])


def _is_band(metric: Array | None) -> bool:
    """Return whether a metric measures from a circle, so that its regions have two sides."""
    return metric is not None and metric.ndim == 1


def _curves_at(
    limits: Array, shape: Ellipse, metric: Array | None, axial: bool, n_vertices: int
) -> Array:
    """Return the curves on which the radius has some values, which are given as sample × tau.

    The result is sample × tau × vertex × 3. A band has its inner and outer side before the vertex.
    """
    if metric is None or not _is_band(metric):
        return shape.outline(limits, axial, n_vertices)
    middle = metric[:, None]
    inner = shape.outline(np.maximum(middle - limits, 0), axial, n_vertices)
    outer = shape.outline(middle + limits, axial, n_vertices)
    return np.stack([inner, outer], axis=2)


@dataclass(frozen=True)
class RadialOutline(Outline):
    """The directions of one sample whose radius is at most `limit`, in radians.

    `shape` and `metric` are those of a `RadialRegion` that has only this sample.
    """

    shape: Ellipse
    metric: Array | None
    limit: float
    axial: bool

    @cached_property
    def curve(self) -> Array:
        """The circle or the ellipse, or both sides of the band, as vertex × 3."""
        limits = np.array([[self.limit]])
        curves = _curves_at(limits, self.shape, self.metric, self.axial, N_VERTICES)
        sides = curves.reshape(-1, N_VERTICES, 3)
        if self.axial:
            # Only the outer side can reach the cap. The inner one lies on it if a girdle's band has
            # no width, and must then be drawn.
            sides[-1:] = without_cap(sides[-1:], self.shape.center)
        return join_pieces(list(sides)) if _is_band(self.metric) else sides[0]

    def excess(self, vectors: Array) -> Array:
        """Return by how much the radius of each of ... × 3 unit vectors exceeds the limit."""
        points = vectors.reshape(1, -1, 3)
        values = _radii_of(points, self.shape.center, self.metric, self.axial)
        return values.reshape(vectors.shape[:-1]) - self.limit

    @property
    def measures(self) -> tuple[str, list[float]]:
        """The circle's radius, the band's half width, or the ellipse's semi-axes."""
        if self.metric is None:
            return "radius", [self.limit]
        if _is_band(self.metric):
            return "half width", [self.limit]
        major = np.minimum(self.shape.ratio[0] * self.limit, widest_angle(self.axial))
        return "semi-axes", [self.limit, float(major)]


class RadialRegion(Region):
    """The directions up to some radius.

    A subclass says how the radius is measured, by `center` and `metric`. Sizes, contours, depths
    and trimming then follow from the ranks of the radii.

    Attributes
    ----------
    uses_ellipse : bool
        Whether the radius depends on the fitted ellipse, which a prediction must allow for.
    """

    uses_ellipse: ClassVar[bool] = False

    @property
    def center(self) -> Array:
        """The directions from which the radii are measured, as sample × component."""
        return self.analysis.center

    @property
    @abstractmethod
    def metric(self) -> Array | None:
        """How each sample's radii are measured.

        None gives the angle to the centre. An angle for each sample gives the angle to the circle
        that far from the centre. A matrix for each gives the angle to the centre once the tangent
        vector has been multiplied by it, which must not lengthen any.
        """

    @property
    def shape(self) -> Ellipse:
        """The shape of each sample's contours. A `metric` of matrices needs its ellipses here."""
        return Ellipse.circles(self.center)

    @property
    def n_axes(self) -> int:
        """The number of tangent axes along which the radius grows."""
        return self.analysis.samples.dimension - 1

    def size(self, tau: Array) -> Array:
        """Return the radius with a proportion tau on or outside it, as sample × tau."""
        analysis = self.analysis
        if self.predict:
            return predicted_radii(analysis, self.center, self.metric, tau, self.uses_ellipse)
        sizes = analysis.moments.size
        (limits,) = radius_quantiles(analysis.samples, sizes, tau, self.center, self.metric)
        return limits

    def contour(self, tau: Array, n_vertices: int) -> Array:
        """Return closed curves of unit vectors, as sample × tau × `contour_dims` × component."""
        axial = self.analysis.samples.axial
        return _curves_at(self.size(tau), self.shape, self.metric, axial, n_vertices)

    def outlines(self, tau: Array) -> list[list[Outline]]:
        """Return for each sample, and within that for each tau, the region as a plot draws it."""
        axial = self.analysis.samples.axial
        shapes = self.shape
        metrics = self.metric
        by_sample: list[list[Outline]] = []
        for sample, limits in enumerate(self.size(tau).tolist()):
            shape = shapes.take(np.array([sample]))
            metric = None if metrics is None else metrics[[sample]]
            by_sample.append([RadialOutline(shape, metric, limit, axial) for limit in limits])
        return by_sample

    def inside(self, tau: float) -> Any:
        """Return for every row of the input whether it is on or inside its sample's contour."""
        limits = self.size(np.array([tau]))[:, 0]
        if tau == 0:
            limits[:] = np.inf
        return self.analysis.samples.map(
            _is_within, limits, self.center, self.metric, missing=False, unlabelled=True
        )

    def depth(self) -> Array:
        """Return the depth of every row of the input in its own sample."""
        samples = self.analysis.samples
        # Chunks come one at a time, so their radii need a ranking of all chunks beforehand.
        ranking = None if samples.in_memory else self._ranking()
        depth = np.full(samples.n_rows, np.nan)
        for sample_numbers, part in samples.stream(all_radii, self.center, self.metric):
            assert part.rows is not None
            if ranking is None:
                depth[part.rows] = _replace_radii_by_depths(part)
            else:
                sample_of_radius = np.repeat(sample_numbers, part.sizes)
                outside = ranking.proportion_outside(part.values, sample_of_radius)
                depth[part.rows] = depth_from_proportion(outside)
        return depth

    def depth_of(self, points: Array) -> Array:
        """Return the depth of unit vectors, given as sample × point × component."""
        sample_numbers = self.analysis.samples.all_numbers[:, None]
        outside = self._ranking().proportion_outside(self._radii_of(points), sample_numbers)
        return depth_from_proportion(outside)

    def contains(self, points: Array, tau: float) -> Array:
        """Return whether unit vectors, as sample × point × component, lie within their contours."""
        if self.predict:
            return self._radii_of(points) <= self.size(np.array([tau]))
        if self.analysis.given_center is None and tau > 0:
            # The warning advises `predict`, so it is for samples that are large enough for that.
            sizes = self.analysis.moments.size
            is_small = (sizes >= MIN_SIZE_TO_PREDICT) & (sizes < _MIN_UNBIASED_SIZE)
            self.analysis.flag(sample_warnings.SMALL_FOR_NEW, is_small)
        return self.depth_of(points) >= depth_from_proportion(tau) - _DEPTH_ROUNDING

    def _ranking(self) -> Ranking:
        """Return the ranking of the radii of each sample's own directions."""
        samples = self.analysis.samples
        return Ranking(samples.gather(all_radii, samples.all_numbers, self.center, self.metric))

    def _radii_of(self, points: Array) -> Array:
        """Return the radii of unit vectors that are given as sample × point × component."""
        return _radii_of(points, self.center, self.metric, self.analysis.samples.axial)


class CircularRegion(RadialRegion):
    """Caps about the centre. The radius is the angle to it."""

    title = "a circle"
    can_predict = True

    @property
    def metric(self) -> None:
        """None, for the plain angle."""
        return None


class EllipticalRegion(RadialRegion):
    """Ellipses about the centre. The radius is the minor semi-axis of the one through a point."""

    title = "an ellipse"
    robust_description = "The ellipses have Tyler's robust estimate of the shape."
    can_predict = True
    uses_ellipse = True

    @property
    def metric(self) -> Array:
        """The matrices that shrink each ellipse to the circle of its minor semi-axis."""
        return self.analysis.shape.shrink()

    @property
    def shape(self) -> Ellipse:
        """The fitted ellipses."""
        return self.analysis.shape


class GirdleRegion(RadialRegion):
    """Bands about a great circle. The radius is the angle to that circle."""

    title = "a girdle"
    robust_description = "The great circles were fitted robustly, by the least sum of angles."
    center_type = "axis"
    center_name = "pole"
    needs_3d = True
    contour_dims = ("side", "vertex")

    @property
    def center(self) -> Array:
        """The poles of the great circles, as sample × component."""
        return self.analysis.pole

    @property
    def metric(self) -> Array:
        """The right angle between each pole and its great circle."""
        return np.full(self.analysis.samples.n_samples, np.pi / 2)

    @property
    def n_axes(self) -> int:
        """One, since the radius grows only across the great circle."""
        return 1

    def contour(self, tau: Array, n_vertices: int) -> Array:
        """Return each band's two small circles, as sample × tau × side × vertex × component.

        Each is the other's opposite, for axes too, whose other contours end at 90° from the centre.
        """
        return band(self.center, self.size(tau), n_vertices)


class Quantiles(NamedTuple):
    """The sizes of the circular and the elliptical regions, in radians, each as sample × tau.

    Attributes
    ----------
    circular : array
        The circles' radii.
    minor, major : array
        The ellipses' shortest and longest semi-axes.
    """

    circular: Array
    minor: Array
    major: Array


def quantile_angles(analysis: Analysis, tau: Array, predict: bool = False) -> Quantiles:
    """Return the sizes of the circles and ellipses that leave each proportion tau outside.

    With `predict` that is a proportion of new directions, and not of the sample's own.
    """
    ellipses = EllipticalRegion(analysis, predict)
    axis_ratios = analysis.shape.ratio[:, None]
    widest = widest_angle(analysis.samples.axial)
    if predict:
        minor = ellipses.size(tau)
        circular = CircularRegion(analysis, predict).size(tau)
        return Quantiles(circular, minor, np.minimum(axis_ratios * minor, widest))
    # One pass over a large sample serves both metrics, of which the circles' is None.
    circular, minor = radius_quantiles(
        analysis.samples, analysis.moments.size, tau, ellipses.center, None, ellipses.metric
    )
    # The circle lies between the semi-axes, and clipping keeps rounding from breaking that.
    minor = np.minimum(minor, circular)
    major = np.minimum(axis_ratios * minor, widest)
    return Quantiles(circular, minor, np.maximum(major, circular))
