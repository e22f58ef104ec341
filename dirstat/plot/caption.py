"""A draft of a figure's caption, and the wording of what its contours hold.

Each call leaves in its panels' `PanelState.captions` what it shows and its further sentences.
`describe_figure`, which is behind `dirstat.describe`, joins those of all the panels.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.regions.kinds import REGIONS, Kind
from ..core.regions.region import Region
from ..messages import counted
from .counts import size_label, with_size
from .layout.heading import reading_order, top_left
from .layout.sizing import find_state, state_of
from .text import plain

# A caption lists the sizes of up to this many groups. More would bury its other sentences.
_MAX_LISTED = 8


class StandingSentence(str):
    """A sentence about symbols or the view, which is not repeated for the next panel."""


def in_words(items: Sequence[str]) -> str:
    """Join some items as "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def describe_figure(figure: Any) -> str:
    """Return the caption of a figure, a grid, axes, or a list or dict of axes."""
    # Panels that the same calls drew on are described together.
    panels_by_captions: dict[tuple[tuple[str, ...], ...], list[Axes]] = {}
    for ax in _panels_with_captions(figure):
        captions = tuple(tuple(caption) for caption in state_of(ax).captions)
        panels_by_captions.setdefault(captions, []).append(ax)

    sentences: list[str] = []
    said_of_previous: list[str] = []
    for captions, panels in panels_by_captions.items():
        opening = "The figure shows" if len(panels_by_captions) == 1 else _opening_for(panels)
        said_of_these: list[str] = []
        for subject, *details in dict.fromkeys(captions):
            sentences.append(f"{opening} {subject}.")
            sentences += _without_repeats(details, said_of_previous + said_of_these)
            said_of_these += details
            opening = "A further layer shows"
        said_of_previous = said_of_these
    return plain(" ".join(sentences))


def _panels_with_captions(figure: Any) -> list[Axes]:
    """Return the axes on which dirstat has drawn, in reading order, or raise if there are none."""
    if isinstance(figure, dict):
        axs: Any = list(figure.values())
    elif isinstance(figure, Axes | list | tuple | np.ndarray):
        axs = figure
    else:
        axs = figure.axs if hasattr(figure, "axs") else figure.axes
    panels = []
    for ax in np.array(axs, dtype=object).flat:
        state = find_state(ax)
        # A grid still lists a panel that the user has removed from its figure.
        if state is not None and state.captions and ax.figure is not None:
            panels.append(ax)
    if not panels:
        raise ValueError(
            "dirstat has drawn nothing here, so there is nothing to describe. Pass the figure, "
            "axes or grid of a plot, as in dirstat.describe(data.sph.plot())."
        )
    return sorted(panels, key=top_left)


def _without_repeats(sentences: Sequence[str], already_said: list[str]) -> list[str]:
    """Return each sentence once, and no `StandingSentence` that was already said."""
    return [
        sentence
        for sentence in dict.fromkeys(sentences)
        if not (isinstance(sentence, StandingSentence) and sentence in already_said)
    ]


def _opening_for(panels: list[Axes]) -> str:
    """Start a sentence, as "Panels a to d show". Without letters, the panels are numbered."""
    numbers = [reading_order(ax) + 1 for ax in panels]
    headings = [state_of(ax).heading for ax in panels]
    if all(heading is not None and heading.letter is not None for heading in headings):
        names = [heading.letter.get_text() for heading in headings]
    else:
        names = [str(number) for number in numbers]
    if len(panels) == 1:
        return f"Panel {names[0]} shows"
    are_consecutive = numbers[-1] - numbers[0] == len(panels) - 1
    if are_consecutive and len(panels) > 2:
        return f"Panels {names[0]} to {names[-1]} show"
    return f"Panels {in_words(names)} show"


def describe_samples(counts: Mapping[str, int], noun: str) -> str:
    """Name the data of a plot, as "600 directions" or "the directions of mix A (n = 5 specimens)".

    `counts` has each sample's size by its name, which is empty if the data are not split. `noun` is
    what the sizes count, in the singular.
    """
    if not any(name for name in counts):
        total = counted(sum(counts.values()), noun)
        return total if noun == "direction" else f"the directions of {total}"
    if len(counts) <= _MAX_LISTED:
        names = [with_size(name, size_label(count, noun)) for name, count in counts.items()]
        return f"the directions of {in_words(names)}"
    # Combinations of labels that do not occur are no groups.
    sizes = [count for count in counts.values() if count] or [0] * len(counts)
    smallest = min(sizes)
    largest = max(sizes)
    lower_end = "" if smallest == largest else f"{smallest:,} to "
    return f"{len(sizes)} groups of {lower_end}{counted(largest, noun)}"


def _percentage_inside(tau: float) -> str:
    """Write the proportion that a contour holds, as "75%" for a tau of 0.25."""
    return f"{100 * (1 - tau):g}%"


def _is_band(region: type[Region]) -> bool:
    """Return whether a kind of region lies between two curves."""
    return "side" in region.contour_dims


def contour_labels(tau: float, kind: Kind, predict: bool, name_kind: bool) -> tuple[str, str]:
    """Return a contour's legend entry, which says what it holds, and a short form with only tau.

    With `name_kind`, both end in the kind of region.
    """
    region = REGIONS[kind]
    percentage = _percentage_inside(tau)
    # A kernel's level comes from each direction's density among the others, as a new one's would.
    if predict or region.has_bandwidth:
        content = f"{percentage} of new directions"
    elif _is_band(region):
        content = f"band holding {percentage}"
    else:
        content = f"central {percentage}"
    suffix = f", {kind}" if name_kind else ""
    return f"{content} (τ = {tau:g}){suffix}", f"τ = {tau:g}{suffix}"


def describe_contours(taus: ArrayLike, kinds: Sequence[Kind]) -> str:
    """Write the sentence that says what the contours of some kinds hold, at some values of tau."""
    values = np.atleast_1d(taus)
    listed_taus = in_words([f"{tau:g}" for tau in values])
    percentages = in_words([_percentage_inside(tau) for tau in values])
    is_plural = len(values) > 1 or len(kinds) > 1
    subject = f"The {_name_contours(kinds, is_plural)} at τ = {listed_taus}"
    if REGIONS[kinds[0]].has_bandwidth:
        return StandingSentence(f"{subject} would hold about {percentages} of new directions.")
    verb = "enclose" if is_plural else "encloses"
    return StandingSentence(f"{subject} {verb} the central {percentages} of the directions.")


def _name_contours(kinds: Sequence[Kind], is_plural: bool) -> str:
    """Name contours without an article, as "elliptical contours" or "band about the ring"."""
    region = REGIONS[kinds[0]]
    ending = "s" if is_plural else ""
    # A region's title is a noun with its article, such as "a region of highest density".
    name = region.title.removeprefix("a ").removeprefix("an ")
    if len(kinds) == 1 and _is_band(region):
        return f"band{ending} about the {name}"
    if len(kinds) == 1 and region.has_bandwidth:
        noun, separator, qualifier = name.partition(" of ")
        return f"{noun}{ending}{separator}{qualifier}"
    return f"{in_words(kinds)} contour{ending}"


def describe_bandwidths(degrees: ArrayLike) -> list[str]:
    """Return the sentence on the samples' kernels in a list, which is empty if all are NaN."""
    bandwidths = np.asarray(degrees)[np.isfinite(degrees)]
    if not len(bandwidths):
        return []
    narrowest = f"{bandwidths.min():.2g}°"
    widest = f"{bandwidths.max():.2g}°"
    span = widest if narrowest == widest else f"{narrowest} to {widest}"
    return [f"The kernel is a von Mises-Fisher distribution with a bandwidth of {span}."]


def describe_weights(weights: xr.DataArray) -> str:
    """Return the sentence that says by what the directions are weighted."""
    return f"The directions are weighted by {weights.name or 'an array'}."
