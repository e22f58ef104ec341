"""The n of a title, a legend or a caption counts what the intervals rest on, as pandas does."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import dirstat
from tests.plot.artists import legend_words

pytestmark = pytest.mark.filterwarnings("ignore:These are pieces from cut")
Z = [0, 0, 1]


@pytest.fixture
def table(rng):
    """Two mixes of three and four specimens, each with fibres numbered 0 to 19 in two regions."""
    specimens = np.repeat(np.arange(7), 20)
    table = pd.DataFrame(rng.normal(Z, 0.3, (140, 3)), columns=["u", "v", "w"])
    return table.assign(
        specimen=specimens,
        mix=np.where(specimens < 3, "A", "B"),
        region=np.tile(["bottom", "top"], 70),
        fibre=np.tile(np.arange(20), 7),
        length=2.0,
        mid_x=0.0,
        mid_y=0.0,
        mid_z=rng.uniform(0, 6, 140),
    )


def directions(table):
    labels = table.drop(columns=["u", "v", "w"])
    data = dirstat.from_vectors(table[["u", "v", "w"]].to_numpy(), axial=True)
    return data.assign_coords({name: ("sample", labels[name].to_numpy()) for name in labels})


def titles(grid):
    return [ax.get_title() for ax in grid.axs.flat]


def test_a_unit_in_several_groups_of_a_panel_counts_once(table):
    ax = directions(table).sph.nested("specimen").plot.angles(Z, hue="region")
    assert ax.get_title() == "n = 7 specimens"
    assert legend_words(ax.figure)[:2] == [
        "region bottom (n = 7 specimens)",
        "region top (n = 7 specimens)",
    ]


@pytest.mark.parametrize("is_chunked", [False, True])
def test_units_with_no_direction_no_weight_or_no_label_do_not_count(table, is_chunked):
    table = table.astype({"specimen": float})
    table.loc[table.specimen == 0, "u"] = np.nan
    table.loc[table.specimen == 3, "length"] = 0
    table.loc[table.specimen == 4, "specimen"] = np.nan
    # A unit that loses only some of its directions still counts.
    table.loc[table.fibre == 5, "length"] = 0
    data = directions(table).chunk(sample=50) if is_chunked else directions(table)
    usable = table[table.u.notna() & (table.length > 0)].groupby("mix")
    weighted = data.sph.weighted("length")

    assert titles(weighted.nested("specimen").plot.angles(Z, col="mix")) == [
        f"mix {mix} (n = {n} specimens)" for mix, n in usable.specimen.nunique().items()
    ]
    assert titles(weighted.plot.angles(Z, col="mix")) == [
        f"mix {mix} (n = {n})" for mix, n in usable.size().items()
    ]


def test_blocks_and_the_steps_of_a_dimension_are_counted(rng):
    field = xr.DataArray(rng.normal(Z, 0.3, (2, 12, 8, 3)), dims=("z", "y", "x", "component"))
    grid = field.sph.nested(x=4, y=4).plot.angles(Z, col="z")
    assert titles(grid) == ["z 0 (n = 6 blocks)", "z 1 (n = 6 blocks)"]
    beams = field.rename(y="beam").sph.nested("beam")
    assert beams.plot.angles(Z).get_title() == "n = 12 beams"


@pytest.mark.parametrize(
    ("labels", "title"),
    [
        ("mix", "n = 2 units"),
        (["specimen", "mix"], "n = 7 units"),
        (["region", "specimen"], "n = 14 units"),
        (["fibre", "specimen"], "n = 140 fibres"),
    ],
)
def test_units_get_a_noun_only_where_it_is_sure_to_be_right(table, labels, title):
    assert directions(table).sph.nested(labels).plot.angles(Z).get_title() == title


@pytest.mark.parametrize("shares_numbers", [False, True])
def test_the_pieces_of_a_fibre_count_as_one(table, shares_numbers):
    edges = [-np.inf, 2, 4, np.inf]
    if shares_numbers:
        with pytest.warns(dirstat.DirstatWarning, match="specimens share them"):
            pieces = directions(table).sph.cut(z=edges)
    else:
        pieces = directions(table.drop(columns="fibre")).sph.cut(z=edges)
    assert len(pieces) > len(table)
    view = pieces.sph.weighted("length")
    assert view.plot.angles(Z, hue="layer_z").get_title() == "n = 140 fibres"
    assert titles(view.plot.angles(Z, col="mix", title="{n}")) == ["60", "80"]
    assert titles(view.nested("specimen").plot.angles(Z, col="mix", title="{n}")) == ["60", "80"]
    assert view.nested("specimen").plot.angles(Z).get_title() == "n = 7 specimens"


def test_a_template_still_counts_the_directions_of_nested_data(table):
    grid = directions(table).sph.nested("specimen").plot.angles(Z, col="mix", title="{n}")
    assert titles(grid) == ["60", "80"]


def test_a_caption_counts_as_the_titles_do(table):
    angles = directions(table).sph.nested("specimen").plot.angles
    assert "the directions of 7 specimens" in dirstat.describe(angles(Z))
    assert "mix A (n = 3 specimens) and mix B (n = 4 specimens)" in dirstat.describe(
        angles(Z, hue="mix")
    )
    fibres = directions(table).sph.nested("specimen").groupby("fibre")
    assert "20 groups of 7 specimens" in dirstat.describe(fibres.plot.angles(Z))
