"""Shared keywords are declared once, yet behave like any others."""

import inspect
import pydoc

import pytest
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell

import dirstat
from dirstat.plot.methods import PlotMethods

KINDS = [name for name in vars(PlotMethods) if name == "__call__" or name[0] != "_"]


@pytest.mark.parametrize("kind", KINDS)
def test_help_shows_and_describes_every_keyword(kind):
    method = getattr(dirstat.datasets.osler().sph.plot, kind)
    shown, parameters = pydoc.plain(pydoc.render_doc(method)), inspect.signature(method).parameters
    entries = [line.split(" : ")[0] for line in shown.splitlines() if " : " in line]
    described = [name.strip() for entry in entries for name in entry.split(",")]
    assert sorted(described) == sorted(parameters)
    assert "**" not in shown


def test_a_notebook_completes_them():
    shell = InteractiveShell.instance()
    shell.user_ns["plot"] = dirstat.datasets.osler().sph.plot
    with provisionalcompleter():
        found = [each.text for each in shell.Completer.completions("plot.trim(col_", 14)]
    InteractiveShell.clear_instance()
    assert "col_wrap=" in found


@pytest.mark.parametrize(
    ("kind", "keyword"), [("tail", "scatter"), ("depth", "hue"), ("qq", "colwrap")]
)
def test_a_keyword_that_a_kind_does_not_take_is_refused(kind, keyword):
    with pytest.raises(TypeError, match=f"{kind} has no keyword '{keyword}'"):
        getattr(dirstat.datasets.osler().sph.plot, kind)(**{keyword: None})
