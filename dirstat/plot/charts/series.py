"""The numbers that a chart of steps draws. `estimates.py` finds them, and `steps.py` draws them.

A step is a place along the x axis, such as a layer of a wall. A series is one quantity, such as the
azimuth, at each step of each sample.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.geometry import Array


class TrendCurve(NamedTuple):
    """One sample's fitted trend of one quantity, over the range of that sample's own data.

    Attributes
    ----------
    x : array of vertex
        Numbers, dates or durations, like the places of the steps.
    values : array of vertex
        The fitted values, in the units of the series.
    limits : array of (low, high) × vertex
        Their pointwise confidence limits.
    """

    x: Array
    values: Array
    limits: Array


class Series(NamedTuple):
    """One quantity at each step of each sample. Angles are in degrees, and what is absent is NaN.

    Attributes
    ----------
    name : str
        Its name in the legend. The only series of a chart needs none.
    values : array of sample × step
        The estimates.
    band : array of (low, high) × sample × step, optional
        The limits between which the middle of the directions lie.
    interval : array of (low, high) × sample × step, optional
        The confidence limits of the estimates.
    units : array of sample × step × unit, optional
        The values of the independent units of `nested`.
    is_bearing : bool
        Whether values that differ by 360 mean the same.
    trends : list of TrendCurve or None
        Each sample's trend, or None if it can have none. It is empty if no trends are to be drawn.
    """

    name: str
    values: Array
    band: Array | None = None
    interval: Array | None = None
    units: Array | None = None
    is_bearing: bool = False
    trends: Sequence[TrendCurve | None] = ()
