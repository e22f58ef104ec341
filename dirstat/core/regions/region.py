"""The interface that every kind of region has.

A kind of region gives each sample a nested family of regions, one for each proportion tau of the
directions that is left outside. So a larger tau is a smaller region. `kinds.py` lists the kinds,
and nothing else need know them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import numpy as np

from ..analysis import Analysis
from ..geometry import Array
from .outline import Outline


class Region(ABC):
    """The regions of one kind, for every sample of an analysis.

    The class attributes tell the methods which of their arguments the kind can use.

    Attributes
    ----------
    analysis : Analysis
        The samples and their estimates.
    predict : bool
        Whether tau is to be the proportion of new directions outside, and not of the sample's own.
    bandwidths : array with a value for each sample
        For a kind that `has_bandwidth`, the kernel's width in radians, or NaN to have it chosen.
    report_progress : callable
        A kind that works on one sample at a time tells it how many more are done.
    """

    # What the kind is called in a message, as in "a girdle".
    title: ClassVar[str]
    # What the argument `center` means: a direction, an axis such as a pole, or nothing.
    center_type: ClassVar[Literal["direction", "axis"] | None] = "direction"
    # What the centre is called in a plot's legend.
    center_name: ClassVar[str] = "median"
    # Whether it exists only for three components. Contours always need three.
    needs_3d: ClassVar[bool] = False
    # What the robust scatter does to it, as a sentence, or None if no scatter affects it.
    robust_description: ClassVar[str | None] = None
    # Whether it takes the argument `bandwidth`.
    has_bandwidth: ClassVar[bool] = False
    # Whether it takes the argument `predict`.
    can_predict: ClassVar[bool] = False
    # Whether it allows for the independent units of `nested`.
    uses_units: ClassVar[bool] = False
    # The dimensions of a contour between tau and the component.
    contour_dims: ClassVar[tuple[str, ...]] = ("vertex",)

    def __init__(
        self,
        analysis: Analysis,
        predict: bool = False,
        bandwidths: Array | None = None,
        report_progress: Callable[[int], object] = lambda count: None,
    ) -> None:
        self.analysis = analysis
        self.predict = predict
        if bandwidths is None:
            bandwidths = np.full(analysis.samples.n_samples, np.nan)
        self.bandwidths = bandwidths.copy()
        self.report_progress = report_progress

    @property
    def center(self) -> Array:
        """The regions' centres, as sample × component. They are NaN for a kind that has none.

        A plot marks them, and passes them to later calls as `center`, which saves a second fit.
        """
        samples = self.analysis.samples
        return np.full((samples.n_samples, samples.dimension), np.nan)

    def fit_bandwidths(self) -> Array:
        """Return each sample's bandwidth in radians. It is NaN for a kind that has no kernel."""
        return self.bandwidths

    @abstractmethod
    def size(self, tau: Array) -> Array:
        """Return the number that picks each region from its family, such as a circle's radius.

        The result is sample × tau.
        """

    @abstractmethod
    def contour(self, tau: Array, n_vertices: int) -> Array:
        """Return closed curves of unit vectors, as sample × tau × `contour_dims` × component."""

    @abstractmethod
    def outlines(self, tau: Array) -> list[list[Outline]]:
        """Return for each sample, and within that for each tau, the region as a plot draws it."""

    @abstractmethod
    def depth(self) -> Array:
        """Return the depth of every direction in its own sample, in the order of the input's rows.

        It is D / (1 + D), where D is the weighted proportion that lies as far out or further.
        """

    @abstractmethod
    def depth_of(self, points: Array) -> Array:
        """Return the depth of other unit vectors, given as sample × point × component."""

    @abstractmethod
    def inside(self, tau: float) -> Any:
        """Return for every row of the input whether trimming keeps it. The array may be lazy.

        A missing direction is not kept, and one that has no contour is.
        """

    @abstractmethod
    def contains(self, points: Array, tau: float) -> Array:
        """Return whether other unit vectors, as sample × point × component, lie in their region."""
