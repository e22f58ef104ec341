"""Pictures that hold a sample against a model or another sample."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..core.analysis import Kind
from ..core.geometry import angle_between
from ..core.inference.fisher import gap_of
from ..labelled.facets import Facets
from ..labelled.references import fitted_kappa, reference_angles
from . import style
from .charts import ChartPage
from .net import crowd_look
from .page import Grid, Page, Target
from .spheres import symbol

_GUIDE: dict[str, Any] = {"color": "0.4", "linewidth": 0.7, "linestyle": "--", "zorder": 1}


def draw_qq(page: ChartPage, other: Any, kind: Kind) -> None:
    """Draw each sample's quantile angles against those of a reference."""
    facets = page.facets
    count = int(np.clip(facets.counts.max(), 2, 100))
    levels = (np.arange(count) + 0.5) / count
    name = "circular_angle" if kind == "circular" else "minor_angle"
    observed = facets.by_sample(facets.view.quantile(levels, **facets.fitted)[name])
    expected, words = reference_angles(facets, other, levels, kind)
    top = 1.04 * np.nanmax([observed, expected], initial=1e-9)
    after = "" if kind == "circular" else ", transformed"
    for ax, panel in page.charts(f"{words} (°)", f"angle to the {facets.center_name}{after} (°)"):
        for layer in panel.layers:
            page.explain_layer(layer, linestyle="none")
            look = {"s": 8, "linewidths": 0, "color": layer.colour, "marker": layer.marker}
            ax.scatter(expected[layer.sample], observed[layer.sample], **look)
        ax.axline((0, 0), slope=1, **_GUIDE)
        ax.set(xlim=(0, top), ylim=(0, top), box_aspect=1)


def draw_dd(pair: list[tuple[Facets, int, str]], kind: Kind, target: Target) -> Axes | Grid:
    """Draw every direction's depth in one sample against its depth in the other."""
    own = [facets.points[facets.numbers == sample] for facets, sample, _ in pair]
    pooled = xr.DataArray(np.concatenate(own), dims=("_point", "component"))
    x, y = (
        facets.by_sample(facets.view.depth(kind=kind, points=pooled, **facets.fitted))[sample]
        for facets, sample, _ in pair
    )
    page = Page([(0, 0)], target, aspect=0.85, faceted=False)
    page.notes += dict.fromkeys(note for facets, *_ in pair for note in facets.notes)
    ax = page.axes(0, 0)
    style.tidy(ax, *(f"{kind} depth in {name}" for *_, name in pair))
    parts = slice(len(own[0])), slice(len(own[0]), None)
    for index, (part, (facets, sample, name)) in enumerate(zip(parts, pair, strict=True)):
        colour, marker = style.PALETTE[index], "o^"[index]
        ax.scatter(x[part], y[part], color=colour, marker=marker, lw=0, **crowd_look(len(x)))
        page.explain(f"{name} (n = {facets.counts[sample]:,})", symbol(colour, marker))
    ax.axline((0, 0), slope=1, **_GUIDE)
    ax.set(xlim=(-0.01, 0.51), ylim=(-0.01, 0.51), box_aspect=1)
    return page.finish()


def draw_tail(page: ChartPage, kappa: float | None, bins: int, log: bool) -> None:
    """Draw histograms of 1 - cos θ, with the exponential density of a von Mises-Fisher law."""
    facets = page.facets
    page.note_partial_histograms()
    kappas = fitted_kappa(facets) if kappa is None else np.full(facets.n_samples, float(kappa))
    gaps = gap_of(angle_between(facets.points, facets.centers[facets.numbers], facets.space.axial))
    page.explain("data", Patch(color="0.78", linewidth=0))
    page.explain("exponential density", Line2D([], [], color=style.VERMILION, linewidth=1.1))
    edges = np.linspace(
        0, np.nanmax(gaps[np.isin(facets.numbers, page.samples)], initial=1e-15), bins + 1
    )
    along, lowest = np.linspace(0, edges[-1], 200), np.inf
    for ax, panel in page.charts("1 − cos θ", "density"):
        (sample,) = panel.samples
        own = facets.numbers == sample
        if not facets.weights[own].sum() > 0:
            continue
        heights = np.histogram(gaps[own], edges, weights=facets.weights[own], density=True)[0]
        ax.stairs(heights, edges, fill=True, color="0.78")
        lowest = min(lowest, heights[heights > 0].min(initial=np.inf))
        if np.isfinite(rate := kappas[sample]):
            ax.plot(along, rate * np.exp(-rate * along), color=style.VERMILION, linewidth=1.1)
            corner: Any = {"ha": "right", "va": "top", "transform": ax.transAxes}
            ax.text(0.97, 0.95, f"κ = {rate:.3g}", fontsize=style.FONT_SIZE, **corner)
        ax.set_xlim(0, edges[-1])
    if log and np.isfinite(lowest):
        top = max(ax.dataLim.y1 for ax in page.axs.flat if ax is not None)
        for ax in filter(None, page.axs.flat):
            ax.set(yscale="log", ylim=(lowest / 3, 2 * top))
