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
from ..labelled.accessor import SphericalView
from ..labelled.arguments import Directions, as_directions
from ..labelled.facets import Facets
from ..labelled.model import COMPONENT
from ..labelled.references import fitted_kappa, reference_angles
from . import style
from .chart_page import ChartPage
from .page import Grid, Page, Target
from .panels import Scene


def draw_qq(scene: Scene, target: Target, other: Any, kind: Kind) -> Axes | Grid:
    """Draw each sample's quantile angles against those of a reference."""
    facets, page = scene.facets, ChartPage(scene, target, aspect=0.9)
    count = int(np.clip(facets.counts.max(), 2, 100))
    shares = (np.arange(count) + 0.5) / count
    name = "circular_angle" if kind == "circular" else "minor_angle"
    observed = facets.by_sample(facets.view.quantile(shares, **facets.fitted)[name])
    expected, words = reference_angles(facets, other, shares, kind)
    top = 1.04 * np.nanmax([observed, expected], initial=1e-9)
    after = "" if kind == "circular" else ", transformed"
    for ax, panel in page.charts(f"{words} (°)", f"angle to the {facets.center_name}{after} (°)"):
        for layer in panel.layers:
            page.explain_layer(layer, linestyle="none")
            look = {"s": 8, "linewidths": 0, "color": layer.colour, "marker": layer.marker}
            ax.scatter(expected[layer.sample], observed[layer.sample], **look)
        ax.axline((0, 0), slope=1, **style.GUIDE)
        ax.set(xlim=(0, top), ylim=(0, top), box_aspect=1)
    return page.finish()


def _two_samples(scene: Scene, other: Directions | None) -> list[tuple[Facets, int, str]]:
    facets, (panel,) = scene
    pair = [(facets, each.sample, each.name or panel.title or "sample") for each in panel.layers]
    if other is not None:
        second = SphericalView(as_directions(other, facets.space, "other", "sample"))
        pair.append((Facets(second, scatter=facets.fitted["scatter"]), 0, "other sample"))
    if len(pair) != 2:
        raise ValueError(
            f"A DD plot takes two samples, not {len(pair)}. Try first.sph.plot.dd(second), or "
            "plot.dd(select={'specimen': ['A', 'B']})."
        )
    return pair


def draw_dd(scene: Scene, target: Target, other: Directions | None, kind: Kind) -> Axes | Grid:
    """Draw every direction's depth in one sample against its depth in the other."""
    pair = _two_samples(scene, other)
    own = [facets.points[facets.numbers == sample] for facets, sample, _ in pair]
    pooled = xr.DataArray(np.concatenate(own), dims=("_point", COMPONENT))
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
        ax.scatter(x[part], y[part], color=colour, marker=marker, lw=0, **style.crowd_look(len(x)))
        page.explain(f"{name} (n = {facets.counts[sample]:,})", style.symbol(colour, marker))
    ax.axline((0, 0), slope=1, **style.GUIDE)
    ax.set(xlim=(-0.01, 0.51), ylim=(-0.01, 0.51), box_aspect=1)
    return page.finish()


def draw_tail(
    scene: Scene, target: Target, kappa: float | None, bins: int, log: bool
) -> Axes | Grid:
    """Draw histograms of 1 - cos θ, with the exponential density of a von Mises-Fisher law."""
    facets, page = scene.facets, ChartPage(scene, target)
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
    return page.finish()
