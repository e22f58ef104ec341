"""The axes of a chart: labels and ticks that give way where there is no room."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FixedLocator, Formatter, Locator, MaxNLocator

from .. import style
from ..text import text_size
from .sizing import SMALLEST_FONT, FittedText, page_size, pixels_per_point, state_of

# The least gap between tick labels, in font sizes, along a line and across it.
_WORD_GAP, _LINE_GAP = 0.4, 0.05
# The most of the figure's width that the names of rows may take.
_NAMES_SHARE = 0.25
# The height of a row that has a name, in inches.
ROW_HEIGHT = 0.115


class ThinnedLocator(Locator):
    """Another locator's ticks, or every second, third and so on, so that no labels overlap."""

    axis: Any

    def __init__(self, base: Locator) -> None:
        self._base = base
        self.set_params = base.set_params  # type: ignore[method-assign]
        self.nonsingular = base.nonsingular  # type: ignore[method-assign]

    def set_axis(self, axis: Any) -> None:
        """Attach both locators."""
        super().set_axis(axis)
        self._base.set_axis(axis)

    def __call__(self) -> Any:
        """Return the ticks that have room."""
        axis, ticks = self.axis, np.asarray(self._base())
        low, high = sorted(axis.get_view_interval())
        slack = 1e-9 * (high - low)
        ticks = ticks[(ticks >= low - slack) & (ticks <= high + slack)]
        if len(ticks) < 2:
            return ticks
        label, along = axis.majorTicks[0].label1, "xy".index(axis.axis_name)
        length = axis.axes.bbox.size[along] / pixels_per_point(axis)
        start, end, *scaled = axis.get_transform().transform(np.r_[low, high, ticks])
        places = np.array(scaled) / abs(end - start) * length
        is_across = (label.get_rotation() % 180 > 20) != bool(along)
        names = axis.get_major_formatter().format_ticks(ticks)
        sizes = np.array([text_size(name, label.get_fontproperties()) for name in names])
        needed = sizes[:, int(is_across)] + label.get_size() * (
            _LINE_GAP if is_across else _WORD_GAP
        )
        for stride in range(1, len(ticks)):
            gaps = np.abs(places[stride:] - places[:-stride])
            if ((needed[stride:] + needed[:-stride]) / 2 <= gaps).all():
                return ticks[::stride]
        return ticks[:1]


class GroupNames(Formatter):
    """Names the groups at 0, 1, 2 and so on. `forms` has lists of names, each shorter."""

    def __init__(self, axis: Any, forms: Sequence[Sequence[str]]) -> None:
        self._forms, self._names = forms, forms[0]
        self._usual = style.font("tick")
        self._look = {"labelsize": self._usual, "labelrotation": 0.0}
        axis.set_major_locator(ThinnedLocator(FixedLocator(range(len(forms[0])))))
        axis.set_major_formatter(self)
        state_of(axis.axes).fitters[f"names {axis.axis_name}"] = self.fit

    def __call__(self, x: float, pos: int | None = None) -> str:
        """Return the name at a tick."""
        return self._names[round(x)] if 0 <= round(x) < len(self._names) else ""

    def fit(self) -> None:
        """Shorten the names, turn them or make them smaller, before any is left out."""
        axis: Any = self.axis
        along, scale = "xy".index(axis.axis_name), pixels_per_point(axis)
        pitch = axis.axes.bbox.size[along] / scale / np.ptp(axis.get_view_interval())
        widest = _NAMES_SHARE * page_size(axis)[0] if along else pitch
        font = FontProperties(size=self._usual)
        for names in self._forms:
            self._names = names
            width, height = np.max([text_size(name, font) for name in names], axis=0)
            width += _WORD_GAP * self._usual
            if width <= widest and (not along or 1.2 * height <= pitch):
                break
        is_turned = not along and width > pitch
        size = self._usual
        if along or is_turned:
            size = max(min(size, pitch / (1 + 2 * _LINE_GAP)), SMALLEST_FONT)
        look = {"labelsize": round(size, 1), "labelrotation": 90.0 if is_turned else 0.0}
        # Only what changes is set, so that the user's own settings hold.
        changed = {name: value for name, value in look.items() if value != self._look[name]}
        if changed and axis.get_major_formatter() is self:
            axis.set_tick_params(**changed)
            self._look = look


def use_dates(axis: Any) -> None:
    """Label an axis with dates."""
    locator = AutoDateLocator(minticks=3, maxticks=7)
    axis.set_major_locator(ThinnedLocator(locator))
    axis.set_major_formatter(ConciseDateFormatter(locator))
    axis.get_offset_text().set_fontsize(style.font("tick"))


def number_locator() -> Locator:
    """Return a locator of round numbers."""
    return ThinnedLocator(MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3))


def label_axes(ax: Axes, xlabel: str, ylabel: str) -> None:
    """Label ordinary axes, and give them the look of the spheres."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_linewidth(0.6)
    ax.tick_params(labelsize=style.font("tick"), width=0.6, length=2.5)
    for along, (axis, words) in enumerate(((ax.xaxis, xlabel), (ax.yaxis, ylabel))):
        if axis.get_scale() == "linear":
            axis.set_major_locator(number_locator())
        axis.label.set_fontsize(style.font("label"))
        fitted = FittedText(axis.label, [words])
        state_of(ax).fitters[f"label {along}"] = partial(fitted.fit_along, ax, along)


def write_at_top(ax: Axes, forms: Sequence[str], side: str) -> None:
    """Write a result in a chart's top corner, in the first of its forms that fits."""
    corner: Any = {"ha": side, "va": "top", "transform": ax.transAxes, "in_layout": False}
    x = 0.03 if side == "left" else 0.97
    text = ax.text(x, 0.99, "", fontsize=style.font("label"), **corner, **style.halo())
    fitted = FittedText(text, forms)
    state_of(ax).finishers.append(partial(fitted.fit_within, ax))
