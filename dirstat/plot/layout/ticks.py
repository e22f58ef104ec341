"""The axes of a chart: labels and ticks that give way where there is no room."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FixedLocator, Formatter, Locator, MaxNLocator

from ...core.geometry import Array
from .. import style
from ..text import LINE_SPACING, text_size
from .measures import page_size, pixels_per_point
from .sizing import SMALLEST_FONT, FittedText, state_of

# The least gap between tick labels that follow each other like words, in font sizes.
_WORD_GAP = 0.4
# The least gap between tick labels that are stacked like lines, in font sizes.
_LINE_GAP = 0.05
# Labels that are turned by more degrees than this pass each other like lines.
_MAX_LEVEL_ROTATION = 20
# A tick that lies outside the view by this fraction of its range is on the edge but for rounding.
_EDGE_ROUNDING = 1e-9
# The largest fraction of the figure's width that the names of rows may take.
_MAX_NAME_WIDTH = 0.25
# The height of a row that has a name, in inches.
ROW_HEIGHT = 0.115


def _is_vertical(axis: Any) -> bool:
    """Return whether an axis is a y axis."""
    return axis.axis_name == "y"


def _length(axis: Any) -> float:
    """Return the length of an x or y axis on the page, in points."""
    frame = axis.axes.bbox
    return (frame.height if _is_vertical(axis) else frame.width) / pixels_per_point(axis)


class ThinnedLocator(Locator):
    """Another locator's ticks, or every second, third and so on, so that no labels overlap."""

    axis: Any

    def __init__(self, base: Locator) -> None:
        """Take the locator whose ticks are to be thinned."""
        self._base = base

    def set_axis(self, axis: Any) -> None:
        """Attach both locators to an axis."""
        super().set_axis(axis)
        self._base.set_axis(axis)

    def set_params(self, **parameters: Any) -> None:
        """Pass parameters on to the other locator, as from `ax.locator_params`."""
        self._base.set_params(**parameters)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """Widen an empty range as the other locator would, which knows of dates or logarithms."""
        return self._base.nonsingular(v0, v1)

    def __call__(self) -> Any:
        """Return the ticks in view whose labels have room."""
        ticks = np.asarray(self._base())
        low, high = sorted(self.axis.get_view_interval())
        slack = _EDGE_ROUNDING * (high - low)
        ticks = ticks[(ticks >= low - slack) & (ticks <= high + slack)]
        if len(ticks) < 2:
            return ticks

        start, end, *scaled = self.axis.get_transform().transform(np.r_[low, high, ticks])
        positions = np.array(scaled) / abs(end - start) * _length(self.axis)
        extents = self._label_extents(ticks)
        for stride in range(1, len(ticks)):
            distances = np.abs(positions[stride:] - positions[:-stride])
            if ((extents[stride:] + extents[:-stride]) / 2 <= distances).all():
                return ticks[::stride]
        return ticks[:1]

    def _label_extents(self, ticks: Array) -> Array:
        """Return how much of the axis each tick's label takes, with its gap, in points."""
        # Without a number, matplotlib would ask this locator how many ticks there are.
        (first_tick,) = self.axis.get_major_ticks(1)
        label = first_tick.label1
        texts = self.axis.get_major_formatter().format_ticks(ticks)
        sizes = np.array([text_size(text, label.get_fontproperties()) for text in texts])
        widths, heights = sizes.T
        is_turned = label.get_rotation() % 180 > _MAX_LEVEL_ROTATION
        if is_turned != _is_vertical(self.axis):
            return heights + _LINE_GAP * label.get_size()
        return widths + _WORD_GAP * label.get_size()


class GroupNames(Formatter):
    """Names the groups that stand at 0, 1, 2 and so on along an axis."""

    axis: Any

    def __init__(self, axis: Any, forms: Sequence[Sequence[str]]) -> None:
        """Set the ticks of an axis. `forms` has lists of all the names, each list shorter."""
        self._forms = forms
        self._names = forms[0]
        self._usual_size = style.font("tick")
        self._tick_params = {"labelsize": self._usual_size, "labelrotation": 0.0}
        axis.set_major_locator(ThinnedLocator(FixedLocator(range(len(self._names)))))
        axis.set_major_formatter(self)
        state_of(axis.axes).fitters[f"names {axis.axis_name}"] = self.fit

    def __call__(self, x: float, pos: int | None = None) -> str:
        """Return the name at a tick."""
        index = round(x)
        return self._names[index] if 0 <= index < len(self._names) else ""

    def fit(self) -> None:
        """Shorten the names, turn them or make them smaller, before any is left out."""
        spacing = _length(self.axis) / np.ptp(self.axis.get_view_interval())
        if _is_vertical(self.axis):
            self._choose_names(_MAX_NAME_WIDTH * page_size(self.axis)[0], spacing)
            is_turned = False
        else:
            is_turned = not self._choose_names(spacing, np.inf)

        size = self._usual_size
        if is_turned or _is_vertical(self.axis):
            size = max(min(size, spacing / (1 + 2 * _LINE_GAP)), SMALLEST_FONT)
        self._set_tick_params(labelsize=round(size, 1), labelrotation=90.0 if is_turned else 0.0)

    def _choose_names(self, max_width: float, max_height: float) -> bool:
        """Take the first form within a size in points, or the last, and return whether it fits."""
        font = FontProperties(size=self._usual_size)
        for names in self._forms:
            self._names = names
            width, height = np.max([text_size(name, font) for name in names], axis=0)
            width += _WORD_GAP * self._usual_size
            if width <= max_width and LINE_SPACING * height <= max_height:
                return True
        return False

    def _set_tick_params(self, **params: float) -> None:
        """Set only the parameters that have changed, so that the user's own settings hold."""
        changed = {key: value for key, value in params.items() if value != self._tick_params[key]}
        if changed and self.axis.get_major_formatter() is self:
            self.axis.set_tick_params(**changed)
            self._tick_params = params


def use_dates(axis: Any) -> None:
    """Label an axis with dates."""
    locator = AutoDateLocator(minticks=3, maxticks=7)
    axis.set_major_locator(ThinnedLocator(locator))
    axis.set_major_formatter(ConciseDateFormatter(locator))
    axis.get_offset_text().set_fontsize(style.font("tick"))


def number_locator() -> Locator:
    """Return a locator of round numbers whose labels do not overlap."""
    return ThinnedLocator(MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3))


def label_axes(ax: Axes, xlabel: str | list[str], ylabel: str) -> None:
    """Label a chart's axes, and give them the thin lines and small type of the other plots.

    A list holds a label and its shorter forms, for panels that are too narrow for it.
    """
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_linewidth(0.6)
    ax.tick_params(labelsize=style.font("tick"), width=0.6, length=2.5)
    for index, (axis, label) in enumerate([(ax.xaxis, xlabel), (ax.yaxis, ylabel)]):
        if axis.get_scale() == "linear":
            axis.set_major_locator(number_locator())
        axis.label.set_fontsize(style.font("label"))
        fitted = FittedText(axis.label, [label] if isinstance(label, str) else label)
        state_of(ax).fitters[f"label {index}"] = partial(fitted.fit_along, ax, index)


def write_at_top(ax: Axes, forms: Sequence[str], side: str) -> None:
    """Write a result in a chart's top "left" or "right" corner, in the first form that fits."""
    text = ax.text(
        0.03 if side == "left" else 0.97,
        0.99,
        "",
        horizontalalignment=side,
        verticalalignment="top",
        transform=ax.transAxes,
        fontsize=style.font("label"),
        in_layout=False,
        **style.halo(),
    )
    fitted = FittedText(text, forms)
    state_of(ax).finishers.append(partial(fitted.fit_within, ax))
