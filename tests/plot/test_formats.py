"""Every kind of plot holds the same marks in PNG, PDF, SVG and EPS, and SVG ids are unique.

The tests record what each format's renderer is asked to draw, and then look for it in the file.
"""

import io
import re
from collections import Counter
from unittest.mock import patch
from xml.etree import ElementTree

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest

import dirstat
from dirstat.plot.methods import PlotMethods

KINDS = [name for name in vars(PlotMethods) if name == "__call__" or name[0] != "_"]
FIBRES = dirstat.datasets.fibre_specimens()[np.random.default_rng(0).permutation(2415)[:90]]
ARGUMENTS = {
    "__call__": {"fill": True, "confidence": 0.95},
    "angles": {"hue": "specimen"},
    "compare": {"n_resamples": 39, "groups": "region"},
    "dd": {"other": FIBRES[:30]},
    "density": {"bandwidth": 10},
    "distance": {"groups": "specimen"},
    "fabric": {"groups": "specimen", "annotate": "specimen"},
    "fold_test": {"dip_direction": 90, "dip": np.arange(90) / 3, "n_resamples": 39},
    "profile": {"along": "x", "bins": 2, "of": "spread"},
    "rose": {"bins": 8},
}
# Files that can be searched: no compression, and text as text.
READABLE = {"pdf.compression": 0, "svg.fonttype": "none", "ps.fonttype": 3}
pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")


class Recorder:
    """Passes everything on to a renderer, and counts the marks that it is asked to draw."""

    def __init__(self, renderer):
        self.renderer = renderer
        self.n_shapes = 0
        self.n_images = 0
        self.texts = Counter()

    def __getattr__(self, name):
        return getattr(self.renderer, name)

    def draw_path(self, gc, path, transform, rgbFace=None):
        has_edge = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
        has_face = rgbFace is not None and (len(rgbFace) == 3 or rgbFace[3] > 0)
        if has_edge or has_face:
            self.n_shapes += count_finite(path.vertices) > 1
        self.renderer.draw_path(gc, path, transform, rgbFace)

    def draw_markers(self, gc, marker, marker_transform, path, transform, rgbFace=None):
        self.n_shapes += count_finite(path.vertices)
        self.renderer.draw_markers(gc, marker, marker_transform, path, transform, rgbFace)

    def draw_path_collection(self, gc, transform, paths, transforms, offsets, *args, **keywords):
        n_paths = sum(count_finite(path.vertices) > 1 for path in paths)
        self.n_shapes += count_finite(offsets) if n_paths and len(offsets) > 1 else n_paths
        self.renderer.draw_path_collection(
            gc, transform, paths, transforms, offsets, *args, **keywords
        )

    def draw_quad_mesh(self, *args, **keywords):
        self.n_images += 1
        self.renderer.draw_quad_mesh(*args, **keywords)

    def draw_image(self, *args, **keywords):
        self.n_images += 1
        self.renderer.draw_image(*args, **keywords)

    def draw_text(self, gc, x, y, text, *args, **keywords):
        self.texts[text] += 1
        self.renderer.draw_text(gc, x, y, text, *args, **keywords)


def count_finite(points):
    return int(np.isfinite(points).all(axis=-1).sum())


def save(figure, file_format):
    """Return a saved file's bytes, and the record of its last drawing."""
    recorders = []
    draw = type(figure).draw

    def draw_recorded(figure, renderer):
        recorders.append(Recorder(renderer))
        draw(figure, recorders[-1])

    file = io.BytesIO()
    with patch.object(type(figure), "draw", draw_recorded), mpl.rc_context(READABLE):
        figure.savefig(file, format=file_format, dpi=72)
    return file.getvalue(), recorders[-1]


def marks_in_eps(content):
    """Return the numbers of shapes and of glyphs on the page of an EPS file."""
    page = content.decode("latin-1").partition("%%EndProlog")[2]
    # A marker is the procedure "o", and a path of a collection is one such as "p0_1".
    shapes = re.findall(r"^(?:stroke|fill|\S+ \S+ (?:o|p[0-9a-f]+_[0-9a-f]+))$", page, re.MULTILINE)
    return len(shapes), page.count("glyphshow")


def marks_in_pdf(content):
    """Return the numbers of shapes and of runs of text on the page of a PDF file."""
    page = re.search(rb"stream\n(.*?)endstream", content, re.DOTALL)[1]
    operators = Counter(page.split())
    n_shapes = sum(operators[name] for name in (b"S", b"s", b"f", b"B", b"b", b"Do"))
    return n_shapes, operators[b"TJ"] + operators[b"Tj"]


def marks_in_svg(content):
    """Return the numbers of shapes and of texts in an SVG file, outside its definitions."""
    root = ElementTree.fromstring(content)
    n_defined = len(root.findall(".//{*}defs//{*}path"))
    n_shapes = len(root.findall(".//{*}path")) + len(root.findall(".//{*}use")) - n_defined
    return n_shapes, len(root.findall(".//{*}text"))


def svg_ids(content):
    return [node.get("id") for node in ElementTree.fromstring(content).iter() if node.get("id")]


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def plot(kind):
    keywords = dict(ARGUMENTS.get(kind, {}))
    data = FIBRES.assign_coords(frame="ned") if kind == "fold_test" else FIBRES
    view = data.sph.groupby(keywords.pop("groups")) if "groups" in keywords else data.sph
    return getattr(view.plot, kind)(letters=True, **keywords).figure


def check_formats(figure):
    files = {"eps": save(figure, "eps")}
    # The other formats keep that layout, which takes longer than drawing.
    figure.set_layout_engine(None)
    files |= {name: save(figure, name) for name in ("png", "pdf", "svg")}

    png, expected = files.pop("png")
    assert expected.n_shapes > 10
    assert "a" in expected.texts
    assert plt.imread(io.BytesIO(png)).std() > 0.02
    readers = {"eps": marks_in_eps, "pdf": marks_in_pdf, "svg": marks_in_svg}
    for name, (content, asked) in files.items():
        assert (asked.n_shapes, asked.texts) == (expected.n_shapes, expected.texts), name
        # A vector file gets a rasterised artist twice: as it is drawn, and as an image.
        assert asked.n_images >= expected.n_images, name
        n_shapes, n_texts = readers[name](content)
        assert n_shapes >= expected.n_shapes, name
        assert n_texts >= expected.texts.total(), name
    assert repeated(svg_ids(files["svg"][0])) == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_holds_the_same_marks(kind):
    check_formats(plot(kind))


def test_so_does_a_page_of_the_users_with_one_legend():
    figure, axs = plt.subplots(1, 3, figsize=(7.2, 2.8), layout="constrained")
    FIBRES.sph.plot(col="region", select={"region": np.unique(FIBRES.region)[:2]}, ax=axs[:2])
    FIBRES.sph.plot.angles(hue="specimen", ax=axs[2], letters=True, title="Angles")
    axs[0].text(0, 1, "a", transform=axs[0].transAxes)
    dirstat.legend(figure)
    check_formats(figure)


def test_gids_stay_plain_and_the_users_own_is_an_id():
    grid = FIBRES.sph.plot(col="specimen")
    last = grid.axs[-1, -1]
    last.text(0, 0, "note", gid="mine")
    FIBRES.sph.plot(ax=last.inset_axes((0, 0, 0.4, 0.4)), legend=False)
    before = {artist: artist.get_gid() for artist in grid.figure.findobj() if artist.get_gid()}
    ids = svg_ids(save(grid.figure, "svg")[0])
    assert repeated(ids) == []
    assert {"points", "contour", "mine"} <= set(ids)
    assert sum(name.startswith("center") for name in ids) == list(before.values()).count("center")
    assert {artist: artist.get_gid() for artist in before} == before
