"""The data are in sight, and can be told apart in grey."""

import numpy as np
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import curves, on_page, symbols

STUDY = dirstat.datasets.fibre_study()[::4]


def test_overlaid_histograms_differ_in_their_dashes_and_have_no_markers():
    ax = STUDY.sph.plot.angles([1, 0, 0], hue="mix")
    assert len({str(steps.get_linestyle()) for steps in ax.patches}) == 2
    assert {line.get_marker() for line in ax.lines} == {"None"}


def test_overlaid_groups_differ_in_their_centres_and_contours_without_colour():
    ax = dirstat.datasets.fibre_specimens().sph.robust().plot(hue="specimen", color="black")
    centres = [line.get_marker() for line in ax.lines if line.get_gid() == "center"]
    contours = [line for line in ax.lines if line.get_gid() == "contour" and len(line.get_xdata())]
    dashes = [line._unscaled_dash_pattern for line in contours]
    keys = ax.get_legend().legend_handles[:4]
    assert len(set(centres)) == len(set(map(str, dashes))) == 4
    assert [key.get_marker() for key in keys] == centres
    assert [key._unscaled_dash_pattern for key in keys] == dashes


@pytest.mark.parametrize("projection", ["orthographic", "equal-area", "stereographic"])
@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(("colatitude", "kappa"), [(20, 12), (80, 12), (88, 3000), (130, 3)])
@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_the_shading_holds_just_the_directions_inside(projection, axial, colatitude, kappa):
    center = dirstat.from_angles(colatitude=colatitude, azimuth=33, axial=axial)
    data = dirstat.Kent(center, kappa, kappa / 3).sample(400, rng=0)
    ax = data.sph.plot(0.3, fill=True, view="upper", zoom=90, projection=projection)
    is_near = (data.values[:, 2] > 0) | axial
    inside = data.sph.inside(0.3).values
    sides = [side for side in (is_near, ~is_near) if inside[side].any()]
    for side, patch in zip(sides, (p for p in ax.patches if p.get_gid() == "fill"), strict=True):
        positions = symbols(ax, filled=side is is_near)
        rings = [on_page(ax, ring) for ring in patch.get_path().to_polygons()]
        shaded = sum(Path(ring).contains_points(positions).astype(int) for ring in rings) % 2
        # Any that disagree lie under the contour's line, which is about 0.01 radii wide.
        line = np.concatenate(curves(ax) + curves(ax, dashed=True))
        for point in positions[shaded != inside[side]]:
            assert np.nanmin(np.hypot(*(line - point).T)) < 0.005


def test_only_a_dense_cloud_is_shaded_by_default_and_darker_inward():
    def shades(data, **how):
        return [sum(p.get_facecolor()[:3]) for p in data.sph.plot(**how).patches]

    dense = dirstat.datasets.fibre_study()
    assert len(shades(dense)) == 3
    assert (np.diff(shades(dense)) < 0).all()
    assert shades(dense, fill=False) == shades(STUDY) == shades(dense, hue="mix") == []


@pytest.mark.filterwarnings("ignore:Neighbouring")
def test_numbered_names_come_in_their_natural_order():
    names = np.array(["S10", "S2", "S1"])[np.arange(len(STUDY)) % 3]
    view = STUDY.assign_coords(name=("sample", names)).sph.groupby("name")
    grid = view.plot(0.5, title="{name}")
    order = ["S1", "S2", "S10"]
    assert [ax.get_title() for ax in grid.axs.flat] == order
    for ax, name in zip(grid.axs.flat, order, strict=True):
        assert len(symbols(ax)) == (names == name).sum()
        assert_allclose(curves(ax)[0], curves(view.plot(0.5, select={"name": name}))[0], atol=1e-7)
    ax = view.plot.angles(palette=["red", "lime", "blue"])
    assert [label.split()[1] for label in ax.get_legend_handles_labels()[1][:3]] == order
    assert [steps.get_edgecolor()[:3] for steps in ax.patches] == [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    ax = view.plot.compare(of="alignment", reference=[1, 0, 0])
    assert [label.get_text() for label in ax.get_xticklabels()] == order
    expected = [np.abs(STUDY.values[names == name, 0]).mean() for name in order]
    assert_allclose(ax.lines[0].get_xydata(), np.transpose([[0, 1, 2], expected]))
