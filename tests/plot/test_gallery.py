import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from tests.plot.artists import overlapping_texts

SCRIPTS = sorted(Path(__file__).parents[2].glob("gallery/plot_*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_no_two_texts_overlap(script, request, monkeypatch):
    if "DIRSTAT_REFERENCE_DATA" in script.read_text("utf-8"):
        request.getfixturevalue("reference_data")
    monkeypatch.setattr(plt, "show", lambda: None)
    runpy.run_path(str(script))
    assert overlapping_texts(plt.gcf()) == []
