"""The matrix of distances between samples."""

from numpy.testing import assert_allclose

from tests.plot.kinds.studies import many_specimens, tick_names
from tests.stats.geometry.fibres import from_ends


def test_the_matrix_is_named_as_it_is_ordered(rng):
    study = many_specimens(rng)
    view = study.sph.groupby("specimen")
    ax = view.plot.distance()
    rows = tick_names(ax.yaxis)
    assert tick_names(ax.xaxis) == rows
    assert "S5" in (rows[0], rows[-1])
    expected = view.distance().sel(specimen=rows, specimen_other=rows)
    assert_allclose(ax.images[0].get_array(), expected.clip(0))


def test_the_title_counts_fibres_and_not_their_pieces(rng):
    starts = rng.uniform(0, 3, (60, 3))
    fibres = from_ends(starts, starts + rng.normal([0, 0, 1], 0.2, (60, 3)))
    pieces = fibres.sph.cut(z=[-2, 2, 6])
    assert len(pieces) > 60
    ax = pieces.sph.weighted("length").groupby("layer_z").plot.distance()
    assert ax.get_title() == "n = 60 fibres"
