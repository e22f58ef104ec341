"""Shared keywords are declared once, yet behave like any others."""

import inspect
import pydoc
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.colors import to_hex

import dirstat
from dirstat.plot.methods import PlotMethods
from tests.plot.artists import legend_words

KINDS = ["__call__", *(name for name in dir(PlotMethods) if not name.startswith("_"))]


@pytest.mark.parametrize("kind", KINDS)
def test_help_shows_and_describes_every_keyword(kind):
    method = getattr(dirstat.datasets.osler().sph.plot, kind)
    shown = pydoc.plain(pydoc.render_doc(method))
    parameters = inspect.signature(method).parameters
    entries = [line.split(" : ")[0] for line in shown.splitlines() if " : " in line]
    described = [name.strip() for entry in entries for name in entry.split(",")]
    assert sorted(described) == sorted(parameters)
    assert "**" not in shown


def test_a_notebook_completes_them():
    shell = InteractiveShell.instance()
    shell.user_ns["plot"] = dirstat.datasets.osler().sph.plot
    with provisionalcompleter():
        offered = [
            completion.text for completion in shell.Completer.completions("plot.trim(col_", 14)
        ]
    InteractiveShell.clear_instance()
    assert "col_wrap=" in offered


@pytest.mark.parametrize(
    ("kind", "keyword"), [("tail", "scatter"), ("depth", "hue"), ("qq", "colwrap")]
)
def test_a_keyword_that_a_kind_does_not_take_is_refused(kind, keyword):
    with pytest.raises(TypeError, match=f"{kind} has no keyword '{keyword}'"):
        getattr(dirstat.datasets.osler().sph.plot, kind)(**{keyword: None})


FIBRES = dirstat.datasets.fibre_specimens()[np.random.default_rng(0).permutation(2415)[:90]]
ARGUMENTS = {
    "__call__": {"tau": 0.5},
    "compare": {"n_resamples": 39},
    "dd": {"other": FIBRES[:30]},
    "density": {"bandwidth": 10},
    "distance": {"groups": "specimen"},
    "fabric": {"groups": "specimen"},
    "fold_test": {"dip_direction": 90, "dip": np.arange(90) / 3, "n_resamples": 39},
    "profile": {"along": "x", "bins": 2, "of": "spread"},
    "rose": {"bins": 8},
}
APPEARANCE_OPTIONS = {
    "color": "lime",
    "palette": ["lime", "red", "cyan"],
    "marker": "X",
    "size": 11,
    "alpha": 0.07,
    "cmap": "spring",
    "levels": 2,
    "label": "mine",
    "point_kws": {"edgecolors": "lime", "lw": 2},
    "contour_kws": {"c": "lime"},
    "center_kws": {"color": "lime"},
}
VARIANTS = [(kind, {}) for kind in KINDS] + [
    ("__call__", {"kind": "both"}),
    ("__call__", {"hue": "length"}),
    ("__call__", {"show": "center"}),
    ("trim", {"hue": "length"}),
    ("map", {"hue": "region"}),
    ("compare", {"of": "spread", "groups": "region"}),
]


def appearance(figure):
    """Return the colours, symbols and words of all that a figure holds."""
    names = [
        "color",
        "facecolor",
        "edgecolor",
        "alpha",
        "marker",
        "markersize",
        "markerfacecolor",
        "sizes",
    ]
    state = []
    for ax in figure.axes:
        for artist in [*ax.lines, *ax.patches, *ax.collections]:
            state += [getattr(artist, f"get_{name}", str)() for name in names]
            state += [path.vertices for path in getattr(artist, "get_paths", list)()[:1]]
        state += [image.to_rgba(image.get_array()) for image in ax.images]
        state += [ax.get_legend_handles_labels()[1], ax.get_title(), ax.get_xlabel()]
        if not any(artist.get_label() for artist in ax.artists):
            state += [label.get_text() for label in ax.get_yticklabels()]
    plt.close(figure)
    return repr(state)


@pytest.mark.parametrize(("kind", "variant"), VARIANTS, ids=str)
def test_a_keyword_works_or_warns(kind, variant):
    how = ARGUMENTS.get(kind, {}) | variant
    data = FIBRES.assign_coords(frame="ned") if kind == "fold_test" else FIBRES
    view = data.sph.groupby(how.pop("groups")) if "groups" in how else data.sph
    method = getattr(view.plot, kind)
    idle = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        usual = appearance(method(**how).figure)
        for name in APPEARANCE_OPTIONS.keys() & inspect.signature(method).parameters.keys():
            caught.clear()
            works = appearance(method(**how, **{name: APPEARANCE_OPTIONS[name]}).figure) != usual
            warns = any(f"{name} had no effect" in str(warning.message) for warning in caught)
            idle += [] if works != warns else [(name, works)]
    assert idle == []


def test_a_palette_goes_to_the_parts_of_a_plot_with_no_groups():
    def colours(ax, *labels):
        legend = ax.get_legend()
        keys = dict(zip(legend_words(ax.figure), legend.legend_handles, strict=True))
        return [to_hex(keys[label].get_color()) for label in labels]

    red_blue = ["#ff0000", "#0000ff"]
    for palette in (["red", "blue"], {"trimmed": "blue", "kept": "red"}):
        assert colours(FIBRES.sph.plot.trim(palette=palette), "kept", "trimmed") == red_blue
    ax = FIBRES.sph.plot(0.5, kind="both", palette=["red", "blue"])
    assert (
        colours(ax, "central 50% (τ = 0.5), elliptical", "central 50% (τ = 0.5), circular")
        == red_blue
    )
    with pytest.warns(dirstat.DirstatWarning, match="not split into groups"):
        FIBRES.sph.plot(palette={"A": "red", "B": "blue"})


def test_artists_take_matplotlibs_keywords_at_any_size():
    ax = dirstat.datasets.osler().sph.plot(
        0.5,
        hue="polarity",
        figsize=(2, 2.5),
        point_kws={"s": 9, "c": "red", "ec": "black"},
        contour_kws={"lw": 0.8},
        center_kws={"marker": "P", "ms": 12},
    )
    ax.figure.canvas.draw()
    near, far = (cloud for cloud in ax.collections if cloud.get_gid() == "points")
    assert [to_hex(near.get_facecolor()[0]), to_hex(near.get_edgecolor()[0])] == [
        "#ff0000",
        "#000000",
    ]
    assert (len(far.get_facecolor()), near.get_sizes()[0]) == (0, 9)
    assert {line.get_linewidth() for line in ax.lines if line.get_gid() == "contour"} == {0.8}
    centres = [line for line in ax.lines if line.get_gid() == "center"]
    assert {(line.get_marker(), line.get_markersize()) for line in centres} == {("P", 12)}
