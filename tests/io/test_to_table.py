"""Results and directions as one table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat

RESULTS = {
    "median": lambda view: view.median(),
    "orientation_tensor": lambda view: view.orientation_tensor(),
    "fit": lambda view: view.fit(),
    "quantile": lambda view: view.quantile([0.25, 0.5]),
    "summary": lambda view: view.summary(),
    "fit_vmf": lambda view: view.fit_vmf(),
    "fit_kent": lambda view: view.fit_kent(),
    "confidence_region": lambda view: view.confidence_region(n_resamples=39),
    "symmetry_test": lambda view: view.symmetry_test(n_resamples=19),
    "goodness_of_fit": lambda view: view.goodness_of_fit(kappa=[5, 8], n_resamples=19),
}


@pytest.fixture(scope="module")
def fibres():
    return dirstat.datasets.fibre_specimens()[::4]


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_every_result_has_a_row_for_each_sample(fibres, result):
    for labels, count in ((["specimen"], 4), (["specimen", "region"], 12)):
        table = dirstat.to_table(result(fibres.sph.robust().groupby(labels)))
        assert (table.index.names, len(table)) == (labels, count)
        assert all(kind.kind in "fi" for kind in table.dtypes)
    assert len(dirstat.to_table(result(fibres[:150].sph.robust()))) == 1


def test_the_published_means():
    by_polarity = dirstat.datasets.osler().sph.groupby("polarity")
    row = dirstat.to_table(by_polarity.fit_vmf(), by_polarity.fit()).loc["reversed"]
    assert_allclose(
        row[["center_dec", "center_inc", "k", "count"]].tolist(),
        [114.967, -57.573, 40.164, 25],
        atol=1e-3,
    )
    assert_allclose(row.center_dec_2, by_polarity.summary().median_dec[1])
    assert "count_2" not in row


def test_other_dimensions_become_columns(fibres):
    view = fibres.sph.robust().groupby(["region", "specimen"])
    tensor = view.orientation_tensor()
    quartiles = view.quantile([0.25, 0.5], degrees=False)
    row = dirstat.to_table(tensor, quartiles.transpose("specimen", ...)).loc["top", "B"]
    vectors = fibres.values[(fibres.region == "top") & (fibres.specimen == "B")]
    assert_allclose(row.orientation_tensor_xz, np.mean(vectors[:, 0] * vectors[:, 2]))
    assert row["major_angle_tau_0.5_rad"] == quartiles.major_angle.sel(
        region="top", specimen="B", tau=0.5
    )
    assert sum(name.startswith("orientation") for name in row.index) == 6


@pytest.mark.parametrize("degrees", [True, False])
def test_planes_are_reported_as_planes(degrees):
    beds = dirstat.from_angles(strike=[30, 30, 30, 45, 10], dip=[60, 60, 60, 50, 75]).sph
    row = dirstat.to_table(
        beds.summary(degrees=degrees), beds.fit(), angles=("strike", "dip")
    ).iloc[0]
    assert_allclose(
        row[["median_strike", "median_dip", "center_strike", "center_dip"]], [30, 60] * 2
    )
    assert "axes_major_plunge" in row


def test_directions_with_their_own_results(fibres):
    view = fibres.sph.robust().groupby("specimen")
    table = dirstat.to_table(fibres, view.depth(), view.inside(0.3))
    assert_allclose(np.cos(np.radians(table.colatitude)), fibres[:, 2], atol=1e-12)
    assert table.specimen.tolist() == fibres.specimen.values.tolist()
    assert_allclose(table.depth, view.depth())
    assert dirstat.to_table(view.compare(n_resamples=19)).index[0] == "A vs B"
    with pytest.raises(ValueError, match="a table of each"):
        dirstat.to_table(fibres, view.summary())
