import os
import sys
from pathlib import Path

import sphinx_autosummary_accessors
from PIL import Image
from sphinx_gallery.scrapers import matplotlib_scraper

import dirstat
from dirstat.plot.methods import PlotMethods
from dirstat.stats.method import selection_of

sys.path.append(str(Path(__file__).parent / "_extensions"))

project = "dirstat"
release = dirstat.__version__
copyright = "The dirstat developers"
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
extensions = [
    "manual",
    "matplotlib.sphinxext.plot_directive",
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_autosummary_accessors",
    "sphinx_gallery.gen_gallery",
]
templates_path = [sphinx_autosummary_accessors.templates_path]
autodoc_typehints = "none"
napoleon_use_ivar = True
default_role = "literal"
myst_heading_anchors = 3
# The gallery writes a notebook beside each of its pages.
exclude_patterns = ["gallery/*.ipynb"]

# Pages run as they are built. The notebooks keep their stored outputs; `make notebooks` runs them.
nb_custom_formats = {".md": ["manual.read_page", {}]}
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_merge_streams = True
# A widget needs a running kernel, so its text stands for it, and no page needs its scripts.
nb_ipywidgets_js = {}
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]

plot_pre_code = "import dirstat, numpy as np, pandas as pd, xarray as xr"
plot_formats = [("png", 130)]
plot_html_show_formats = plot_html_show_source_link = False


class PlotNamespace:
    """Shows autodoc the kinds of `.sph.plot`, which a property hides on the class."""

    def __get__(self, view, owner):
        return PlotMethods if view is None else PlotMethods(selection_of(view))


dirstat.SphericalView.plot = PlotNamespace()


# A palette puts false steps into smooth colours, so a figure of up to this many bytes gets none.
_SMALL_FIGURE = 40_000


def small_figures(block, block_vars, gallery_conf):
    """Save large figures with a palette, since `make gallery` copies them into the repository."""
    saved = len(block_vars["image_path_iterator"])
    text = matplotlib_scraper(block, block_vars, gallery_conf, dpi=130)
    for path in block_vars["image_path_iterator"].paths[saved:]:
        image = Image.open(path).convert("RGB")
        if os.path.getsize(path) > _SMALL_FIGURE:
            image = image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        image.save(path, optimize=True)
    return text


sphinx_gallery_conf = {
    "examples_dirs": "../gallery",
    "gallery_dirs": "gallery",
    "image_scrapers": (small_figures,),
    # One script needs a file that the project may not hold.
    "filename_pattern": "plot_" if "DIRSTAT_REFERENCE_DATA" in os.environ else "plot_(?!big_elk)",
    "capture_repr": (),
    "download_all_examples": False,
    "run_stale_examples": True,
    "write_computation_times": False,
}
# The scraper above is a function, which Sphinx cannot keep between builds.
suppress_warnings = ["config.cache"]
