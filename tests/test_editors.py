"""What an editor's completion and `help` show of the public names."""

import pydoc
from pathlib import Path

import jedi
import pytest

import dirstat

PROJECT = jedi.Project(Path(__file__).parents[1])


def completions(code):
    script = jedi.Script(f"import dirstat\n{code}", project=PROJECT)
    return {completion.name for completion in script.complete()}


@pytest.mark.parametrize(
    "directions",
    [
        "dirstat.read(path)",
        "dirstat.find_fibres(path)",
        "dirstat.datasets.osler()",
        "dirstat.from_angles(dec=1, inc=2)",
        "dirstat.from_vectors(rows).sph.groupby('site').weighted('length').trim(0.1)",
        "dirstat.Kent(center, 9, 2).sample(10)",
    ],
)
def test_the_accessor_completes_on_what_returns_directions(directions):
    assert {"median", "groupby", "plot"} <= completions(f"{directions}.sph.")


@pytest.mark.parametrize("method", ["trim", "plot.trim", "explore"])
def test_a_method_offers_its_own_keywords_and_no_internal_one(method):
    offered = completions(f"dirstat.from_vectors(rows).sph.{method}(")
    assert "tau=" in offered
    assert "selection=" not in offered


def test_help_does_not_spell_out_numpys_types():
    view = dirstat.datasets.osler().sph
    for subject in (view, view.plot, dirstat):
        assert "numpy._typing" not in pydoc.render_doc(subject)
