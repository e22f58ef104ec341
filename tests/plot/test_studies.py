"""Pictures of many specimens."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import legend_words


@pytest.fixture
def study(rng):
    """Four mixes of eight specimens, of which S5 is far more scattered."""
    number = np.repeat(np.arange(32), 220)
    spread = np.where(number == 5, 22, 8)
    data = dirstat.from_angles(dec=rng.normal(0, spread), inc=rng.normal(0, spread / 2))
    return data.assign_coords(
        specimen=("sample", [f"S{n}" for n in number]),
        mix=("sample", [f"M{n // 8}" for n in number]),
    )


def names(axis):
    axis.figure.draw_without_rendering()
    return [label.get_text() for label in axis.get_ticklabels()]


def test_the_matrix_is_named_as_it_is_ordered(study):
    view = study.sph.groupby("specimen")
    ax = view.plot.distance()
    rows = names(ax.yaxis)
    assert names(ax.xaxis) == rows
    assert "S5" in (rows[0], rows[-1])
    expected = view.distance().sel(specimen=rows, specimen_other=rows)
    assert_allclose(ax.images[0].get_array(), expected.clip(0))


def test_woodcocks_diagram_names_the_odd_specimen_at_its_place(study):
    ax = study.sph.groupby("specimen").plot.fabric(hue="mix", annotate="specimen")
    ax.figure.draw_without_rendering()
    (label,) = [text for text in ax.texts if text.get_text() == "S5" and text.get_visible()]
    vectors = study.values[study.specimen == "S5"]
    assert_allclose(label.xy, np.diff(np.log(np.linalg.eigvalsh(vectors.T @ vectors))))
    assert len(ax.collections) == 4


def test_vollmers_triangle_has_a_girdle_in_its_corner():
    girdle = dirstat.from_angles(trend=np.arange(0, 180, 10), plunge=np.zeros(18))
    ax = girdle.sph.plot.fabric(kind="vollmer")
    (corner,) = [text.xy for text in ax.texts if text.get_text() == "girdle"]
    assert_allclose(ax.collections[0].get_offsets()[0], corner)
    with pytest.warns(dirstat.DirstatWarning, match="lie in one plane"):
        girdle.sph.plot.fabric()


@pytest.mark.parametrize("rows", [slice(None), slice(1760)], ids=["four mixes", "one mix"])
def test_a_lazy_or_constant_label_colours_the_samples(study, rows):
    data = study[rows]
    ax = data.chunk(sample=1000).sph.groupby("specimen").plot.fabric(hue="mix")
    assert [len(cloud.get_offsets()) for cloud in ax.collections] == [8] * len(set(data.mix.values))


def test_a_hue_that_varies_within_a_sample_is_refused(study):
    with pytest.raises(ValueError, match="varies within"):
        study.sph.groupby("mix").plot.fabric(hue="specimen")


def test_compare_has_a_sorted_row_for_each_specimen_in_the_colour_of_its_mix(study):
    grid = study.sph.groupby("specimen").plot.compare(hue="mix", sort="major_angle")
    spread = grid.axs[0, 1]
    rows = [name.split()[-1] for name in names(spread.yaxis)]
    assert (len(rows), rows[-1]) == (32, "S5")
    colours = [to_hex(line.get_color()) for line in spread.lines if line.get_gid() == "major_angle"]
    assert (
        len(set(colours))
        == len(set(zip(colours, [int(n[1:]) // 8 for n in rows], strict=True)))
        == 4
    )
    assert "mix M3" in legend_words(grid.figure)


def test_a_panel_has_only_its_own_specimens(study):
    grid = study.sph.plot(col="mix", hue="specimen")
    for ax in grid.axs.flat:
        names = [
            name.split()[1] for name in ax.get_legend_handles_labels()[1] if "specimen" in name
        ]
        colours = {to_hex(line.get_color()) for line in ax.lines if line.get_gid() == "contour"}
        assert len(names) == len(colours) == 8
