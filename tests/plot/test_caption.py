"""A legend and a caption say truly what each kind of contour holds."""

import pytest

import dirstat
from dirstat.core.regions.kinds import REGIONS
from dirstat.core.regions.radial import RadialRegion
from dirstat.plot.caption import contour_labels, describe_contours
from tests.plot.artists import legend_words

STUDY = dirstat.datasets.fibre_study()[::40]


@pytest.mark.parametrize(
    ("keywords", "entry"),
    [
        ({}, "central 75% (τ = 0.25)"),
        ({"kind": "both"}, "central 75% (τ = 0.25), circular"),
        ({"predict": True}, "75% of new directions (τ = 0.25)"),
        ({"kind": "density", "bandwidth": 20}, "75% of new directions (τ = 0.25)"),
        ({"kind": "girdle"}, "band holding 75% (τ = 0.25)"),
    ],
)
@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_legend_says_what_a_contour_holds(keywords, entry):
    assert entry in legend_words(STUDY.sph.plot(0.25, **keywords).figure)


def test_a_narrow_legend_gives_only_tau():
    figure = STUDY.sph.plot(0.25, figsize=(1.1, 1.6)).figure
    figure.draw_without_rendering()
    assert "τ = 0.25" in legend_words(figure)


@pytest.mark.parametrize(
    ("taus", "kinds", "start"),
    [
        (0.1, ["circular"], "The circular contour at τ = 0.1 encloses the central 90% of the"),
        (0.1, ["elliptical", "circular"], "The elliptical and circular contours at τ = 0.1 enc"),
        ([0.1, 0.5], ["girdle"], "The bands about the girdle at τ = 0.1 and 0.5 enclose the"),
        ([0.1, 0.5], ["density"], "The regions of highest density at τ = 0.1 and 0.5 would hold"),
    ],
)
def test_a_caption_says_what_contours_hold(taus, kinds, start):
    assert describe_contours(taus, kinds).startswith(start)


def test_a_new_kind_of_region_is_worded_from_its_class(monkeypatch):
    class RingRegion(RadialRegion):
        title = "a ring"
        contour_dims = ("side", "vertex")

    monkeypatch.setitem(REGIONS, "ring", RingRegion)
    assert describe_contours(0.1, ["ring"]).startswith("The band about the ring at τ = 0.1 encl")
    assert contour_labels(0.1, "ring", False, False) == ("band holding 90% (τ = 0.1)", "τ = 0.1")
