"""A draft of a figure's caption, from the sentences that its panels keep."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.regions.kinds import REGIONS, Kind
from .layout.heading import reading_order, top_left
from .layout.sizing import find_state, state_of
from .text import plain


def in_words(items: Sequence[str]) -> str:
    """Write "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def describe_figure(picture: Any) -> str:
    """Return the caption of a figure, a grid, axes, or a list or dict of axes."""
    if isinstance(picture, dict):
        picture = list(picture.values())
    if not isinstance(picture, Axes | list | tuple | np.ndarray):
        picture = picture.axs if hasattr(picture, "axs") else picture.axes
    panels = [ax for ax in np.array(picture, dtype=object).flat if find_state(ax) is not None]
    panels = sorted((ax for ax in panels if state_of(ax).captions), key=top_left)
    if not panels:
        raise ValueError(
            "dirstat has drawn nothing here, so there is nothing to describe. Pass the figure, "
            "axes or grid of a picture, as in dirstat.describe(data.sph.plot())."
        )
    alike: dict[tuple[tuple[str, ...], ...], list[Axes]] = {}
    for ax in panels:
        alike.setdefault(tuple(map(tuple, state_of(ax).captions)), []).append(ax)
    parts, before = list[str](), list[str]()
    for captions, axes in alike.items():
        shows = "The figure shows" if len(alike) == 1 else _name(axes)
        sentences: list[str] = []
        for subject, *rest in dict.fromkeys(captions):
            parts.append(f"{shows} {subject}.")
            parts += [s for s in dict.fromkeys(rest) if not _repeats(s, before + sentences)]
            sentences += rest
            shows = "A further layer shows"
        before = sentences
    return plain(" ".join(parts))


def _repeats(sentence: str, said: list[str]) -> bool:
    return isinstance(sentence, StandingSentence) and sentence in said


class StandingSentence(str):
    """A sentence about symbols or the view, which is not repeated for the next panel."""


def _name(axes: list[Axes]) -> str:
    """Start a sentence on some panels, named by their letters or else by their places."""
    letters = [getattr(state_of(ax).heading, "letter", None) for ax in axes]
    places = [reading_order(ax) + 1 for ax in axes]
    is_lettered = all(letter is not None for letter in letters)
    names = [letter.get_text() for letter in letters if letter] if is_lettered else places
    is_run = len(axes) > 2 and places[-1] - places[0] == len(axes) - 1
    listed = f"{names[0]} to {names[-1]}" if is_run else in_words(list(map(str, names)))
    return f"Panel {listed} shows" if len(axes) == 1 else f"Panels {listed} show"


def contour_labels(tau: float, kind: Kind, predict: bool, name_kind: bool) -> tuple[str, str]:
    """Return a contour's legend entry, which says what it holds, and a short form with only tau.

    With `name_kind`, both end in the kind of region.
    """
    region = REGIONS[kind]
    percentage = f"{100 * (1 - tau):g}%"
    if predict or region.has_bandwidth:
        content = f"{percentage} of new directions"
    elif "side" in region.contour_dims:
        content = f"band holding {percentage}"
    else:
        content = f"central {percentage}"
    suffix = f", {kind}" if name_kind else ""
    return f"{content} (τ = {tau:g}){suffix}", f"τ = {tau:g}{suffix}"


def describe_contours(shares: ArrayLike, kinds: Sequence[str]) -> str:
    """Say what the contours at some values of tau hold."""
    taus = [f"{share:g}" for share in np.atleast_1d(shares)]
    held = [f"{100 * (1 - share):g}%" for share in np.atleast_1d(shares)]
    if kinds == ["density"]:
        subject = "The region" if len(taus) == 1 else "The regions"
        return StandingSentence(
            f"{subject} of highest density at τ = {in_words(taus)} would hold about "
            f"{in_words(held)} of new directions."
        )
    shape = "band about the girdle" if kinds == ["girdle"] else f"{in_words(kinds)} contour"
    if len(taus) == len(kinds) == 1:
        return StandingSentence(
            f"The {shape} at τ = {taus[0]} encloses the central {held[0]} of the directions."
        )
    shape = shape.replace("band", "bands").replace("contour", "contours")
    return StandingSentence(
        f"The {shape} at τ = {in_words(taus)} enclose the central {in_words(held)} of the "
        "directions."
    )


def describe_bandwidths(degrees: ArrayLike) -> list[str]:
    """Say how wide the samples' kernels are, if any has one."""
    widths = np.asarray(degrees)[np.isfinite(degrees)]
    if not len(widths):
        return []
    extremes = " to ".join(dict.fromkeys(f"{width:.2g}°" for width in (widths.min(), widths.max())))
    return [f"The kernel is a von Mises-Fisher distribution with a bandwidth of {extremes}."]
