"""One figure that compares samples: their medians, spreads and shapes."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.analysis import Analysis
from ...core.geometry import Seed, exp_map, log_map
from ...core.regions.radial import quantile_angles
from ...core.resampling.replicates import Sample
from ...directions.constructors import Directions
from ...engine.arguments.checks import check_level, check_proportion
from ...engine.labels.times import local_times
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from ...stats.designs.units import Of, Units, check_quantity
from .. import style
from ..caption import describe_contours
from ..charts.estimates import Steps, as_tested
from ..charts.sample_labels import sample_facets
from ..charts.steps import StepFigure, check_pairs, drawing_order
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import confidence_regions, draw_regions
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel, drawn_part
from ..layout.ticks import ROW_HEIGHT, GroupNames, label_axes
from ..method import plot_method
from ..options import COLOURS, HEMISPHERE, Options
from ..panels import MAX_IN_LEGEND, Layer, arrange
from ..text import literal


@plot_method(*COLOURS, "contour_kws", "center_kws", *HEMISPHERE, "scatter")
def compare(
    selection: Selection,
    tau: float = 0.5,
    dim: Dims = None,
    *,
    of: Of = "median",
    reference: Directions | None = None,
    paired: bool = False,
    level: float = 0.95,
    hue: Hashable | None = None,
    sort: str | None = None,
    n_resamples: int | None = None,
    rng: Seed = 0,
    **keywords: Any,
) -> Axes | Grid:
    """Compare groups in one figure, each with its confidence interval.

    If the view names units with `nested`, such as the specimens of each mix, the value of each unit
    is drawn too.

    Parameters
    ----------
    tau : float, default 0.5
        The share of the directions that lies outside the contour. A larger tau gives a smaller,
        more central region.
    of : {"median", "spread", "alignment"}, default "median"
        What to compare. "median" draws three panels: the medians with their contours, the semi-axes
        of those contours, and their axis ratios. "spread" draws the mean angle to the median, and
        "alignment" the orientation number, which is the mean abs(cos) of the angle to `reference`.
        These two put the last label of the `groupby` along the x axis, and show any other label by
        colour.
    reference : array_like or DataArray, optional
        The axis along which "alignment" is measured.
    paired : bool, default False
        Whether to draw a line through the points of each unit that was measured several times, such
        as a beam that was scanned at three positions. It needs `nested`.
    level : float, default 0.95
        The confidence level of the intervals and regions.
    hue : str, optional
        For "median", a second label that colours the groups, such as each specimen's mix.
    sort : {"major_angle", "minor_angle", "axis_ratio"}, optional
        For "median", the quantity by which the rows are sorted, smallest first.
    n_resamples : int, optional
        The number of bootstrap resamples, which only "median" uses. By default there are 999, and
        large samples need none, as in `confidence_region`.
    rng : int or numpy.random.Generator, default 0
        The seed of the bootstrap. It is fixed by default, so that the same call draws the same
        figure.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").plot.compare(n_resamples=99)
    <Grid of 1 × 3 panels>
    """
    options = Options(**keywords)
    check_choice("of", of, get_args(Of))
    check_quantity(of, reference)
    check_pairs(selection, paired)
    if sort is not None:
        check_choice("sort", sort, ["major_angle", "minor_angle", "axis_ratio"])
    if of != "median":
        if hue is not None or sort is not None:
            raise ValueError(
                f"With of={of!r}, the labels of the groupby set the colours and the order, so hue "
                "and sort must be left out. To colour specimens by mix, try "
                f".sph.groupby(['mix', 'specimen']).plot.compare(of={of!r})."
            )
        return _one_quantity(
            selection, dim, of, reference, paired, check_level(level), replace(options, hue=None)
        )
    of_rows = options if hue is None else replace(options, palette=None, label=None)
    share, facets = check_proportion(tau), Facets(selection, dim, of_rows, max_points=20_000)
    (panel,) = arrange(facets, of_rows, overlay=True)
    region = facets.statistics.confidence_region(
        level, facets.dim, tau=share, scatter=options.scatter, n_resamples=n_resamples, rng=rng
    ).compute()
    layers, grey = panel.layers, style.foreground(0.7)
    families = {} if hue is None else _families(facets, region, replace(options, hue=hue))
    if families:
        layers = [_in_family(layer, families) for layer in layers if layer.sample in families]
        layers.sort(key=lambda layer: families[layer.sample].sample)
    if sort is not None:
        values = facets.by_sample(region[sort])[[layer.sample for layer in layers]]
        layers = [layers[at] for at in np.argsort(values, kind="stable")]
    is_crowded = len(layers) > MAX_IN_LEGEND
    if is_crowded and not families and options.palette is None and options.color is None:
        # So many colours could not be told apart, and the rows have names.
        plain: dict[str, Any] = {"colour": style.BLUE, "marker": "o", "dashes": "solid"}
        layers, panel = [layer._replace(**plain) for layer in layers], panel._replace(scale=None)
    panel = panel._replace(layers=layers, scale=None if families else panel.scale)
    aspect = max(0.95, (0.5 + ROW_HEIGHT * len(layers)) / (style.PAGE_WIDTH / 3))
    figure = HemisphereFigure(facets, options, [panel], [(0, 0), (0, 1), (0, 2)], aspect)
    figure.omissions = list(facets.omissions)
    figure.drawn_parts |= {"group colours", "label"}
    curves = facets.contours(share, "elliptical")
    units = dict(_fits_of_units(facets)) if selection.nesting else {}
    for hemisphere, _ in figure.hemispheres():
        hemisphere.dashes_mark_groups = len(layers) > 1
        if paired:
            _join(hemisphere, facets, [layer.sample for layer in layers])
        for layer in layers:
            if layer.sample in units:
                hemisphere.points(
                    units[layer.sample].center, layer.colour, 400, marker=layer.marker, gid="units"
                )
            look = {"color": layer.colour, "linestyle": layer.dashes}
            lines = hemisphere.curve(
                curves[layer.sample][0].curve, linewidth=0.4 if is_crowded else 1.0, **look
            )
            figure.add_contour_entry(hemisphere.ax, share, drawn_part(lines), layer)
            hemisphere.center(
                facets.centers[layer.sample],
                layer.colour,
                layer.marker,
                size=3 if is_crowded else 4.5,
            )
        draw_regions(figure, hemisphere, layers, confidence_regions(facets, region))

    spread, shape = figure.axes(0, 1), figure.axes(0, 2)
    label_axes(spread, f"semi-axis at τ = {share:g} (°)", "")
    label_axes(shape, "axis ratio", "")
    _intervals(spread, facets, layers, region, "minor_angle", shift=-0.13, mfc=style.background())
    _intervals(spread, facets, layers, region, "major_angle", shift=0.13)
    _intervals(shape, facets, layers, region, "axis_ratio")
    for place, layer in enumerate(layers):
        if (each := units.get(layer.sample)) is not None:
            _, minor, major = np.degrees(quantile_angles(each, np.array([share])))[..., 0]
            for ax, values, shift in (
                (spread, minor, -0.25),
                (spread, major, 0.25),
                (shape, each.shape.ratio, 0.12),
            ):
                ax.plot(
                    values,
                    np.full(len(values), place + shift),
                    "|",
                    color=layer.colour,
                    ms=4,
                    mew=0.7,
                    gid="units",
                )
            tick = Line2D([], [], color=grey, marker="|", ms=4, mew=0.7, linestyle="none")
            figure.add_legend_entry(spread, "each unit", tick)
            figure.add_caption("Ticks are the single units.")
    shape.axvline(1, **style.guide())
    spread.set_xlim(left=0)
    sizes = [facets.sizes.label(facets.sizes.count([layer.sample])) for layer in layers]
    names = [layer.name for layer in layers]
    forms = [[f"{n}\n{size}".strip() for n, size in zip(names, sizes, strict=True)]]
    short_names = [layer.short_name for layer in layers]
    GroupNames(spread.yaxis, [short_names] if is_crowded else [*forms, names, short_names])
    shape.set_yticks([])
    intervals = f"{100 * region.attrs['level']:g}% intervals"
    for col, title in enumerate(("spread", "shape"), 1):
        figure.axs[0, col].set_ylim(len(layers) - 0.5, -0.5)
        figure.title(0, col, [f"{title}, with {intervals}", title])
    for family in {family.sample: family for family in families.values()}.values():
        forms_of_name = [family.name, family.name, family.short_name]
        symbol = style.symbol(family.colour, family.marker)
        figure.add_group_entry(spread, symbol, forms_of_name, family.colour, family.marker)
    for words, fill in (("minor", style.background()), ("major", grey)):
        key = Line2D([], [], color=grey, marker="o", ms=4, mfc=fill, lw=1.1)
        figure.add_legend_entry(spread, words, key)
    figure.add_caption(describe_contours(share, ["elliptical"]), f"Bars are {intervals}.")
    return figure.finish(
        "the medians of {data}, with the semi-axes and the axis ratios of their contours"
    )


def _fits_of_units(facets: Facets) -> Iterator[tuple[int, Analysis]]:
    """Yield the number of each nested sample, with an analysis in which its units are samples."""
    layout = facets.selection.layout(facets.dim, nested=True)
    scatter = facets.fit_keywords["scatter"]
    for number, (vectors, weights, units) in Analysis(layout.samples()).iter_samples():
        sample = Sample(
            vectors, vectors[0], facets.marks.axial, scatter, weights=weights, units=units
        )
        yield number, sample.by_unit()


def _families(facets: Facets, region: xr.Dataset, options: Options) -> dict[int, Layer]:
    """Return, for each sample that has a hue, the layer of that hue."""
    options = Options(
        hue=options.hue,
        palette=options.palette,
        color=options.color,
        label=options.label,
        ax=options.ax,
    )
    points = sample_facets(facets.selection, facets.dim, region["count"], options)
    (panel,) = arrange(points, options, overlay=True)
    samples = points.by_point(facets.labelled(np.arange(facets.n_samples), []))
    return {
        int(sample): layer
        for layer in panel.layers
        for sample in samples[points.is_in(layer.sample)]
    }


def _in_family(layer: Layer, families: dict[int, Layer]) -> Layer:
    family = families[layer.sample]
    return layer._replace(colour=family.colour, marker=family.marker, dashes="solid")


def _one_quantity(
    selection: Selection,
    dim: Dims,
    of: str,
    reference: Directions | None,
    paired: bool,
    level: float,
    options: Options,
) -> Axes | Grid:
    layout = selection.layout(dim)
    if not layout.sizes:
        raise ValueError(
            "The data form only one group, so there is nothing to compare. Split them "
            "first, as in .sph.groupby('mix').plot.compare()."
        )
    *_, (name, labels) = layout.names().labels.items()
    labels = local_times(labels)
    others = selection._replace(groupings=selection.groupings[:-1])
    pooled = layout.reduced if selection.groupings else [*layout.reduced, name]
    facets = Facets(others, pooled, options, max_points=1, kind=None)
    if list(facets.labels) != list(layout.sizes)[:-1]:
        raise ValueError(
            f"With of={of!r}, select may only pick among the groups that differ in colour, not "
            "those along the x axis. Select the data first, or draw "
            f"plot.profile({name!r}, of={of!r})."
        )
    estimates = as_tested(Steps(selection, dim, drawing_order(labels, False)), of, reference, level)
    figure = StepFigure(
        facets, options, labels, is_quantity=False, level=level, paired=paired, joins_steps=False
    )
    figure.draw(literal(name), estimates)
    return figure.finish(f"the {estimates.label} of {{data}}, by {literal(name)}")


def _join(hemisphere: HemispherePanel, facets: Facets, samples: list[int]) -> None:
    """Join each unit's medians, from one value of the last label to the next."""
    own = Units(facets.selection, facets.dim, "median", None, check=False).summaries
    width, shares = len([*facets.labels.values()][-1]), np.linspace(0, 1, 20)[:, None]
    for sample in (each for each in samples if each + 1 in samples and (each + 1) % width):
        first, second = own.of(sample), own.of(sample + 1)
        for at, to in zip(
            *np.intersect1d(first.unit, second.unit, return_indices=True)[1:], strict=True
        ):
            start = first.values[at]
            path = exp_map(start, shares * log_map(start, second.values[to], facets.marks.axial))
            hemisphere.curve(path, color=style.foreground(0.4), linewidth=0.5, gid="pairs")


def _intervals(
    ax: Axes, facets: Facets, layers: list[Layer], region: xr.Dataset, name: str, **look: Any
) -> None:
    value, low, high = (facets.by_sample(region[name + end]) for end in ("", "_low", "_high"))
    shift, size = look.pop("shift", 0), 4 if len(layers) <= 12 else 3
    for place, layer in zip(np.arange(len(layers)) + np.array(shift), layers, strict=True):
        at = layer.sample
        ax.plot([low[at], high[at]], [place, place], color=layer.colour, lw=1.1, gid=name)
        ax.plot(value[at], place, color=layer.colour, marker=layer.marker, ms=size, **look)
