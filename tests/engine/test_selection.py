"""Views chain in any order, and give the table that a plain loop does, labels included."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat
from tests import plain

N_TIMES = 12
N_DEPTHS = 6
STEPS = {
    "groupby": lambda view: view.groupby("polarity"),
    "weighted": lambda view: view.weighted("weight"),
    "nested": lambda view: view.nested("core"),
    "rolling time": lambda view: view.rolling(time=4, min_periods=2),
    "rolling z": lambda view: view.rolling(z=3, center=True, min_periods=2),
    "resample": lambda view: view.resample(time="5D"),
    "coarsen": lambda view: view.coarsen(z=4),
}
# Each of these pairs would split one dimension twice, or make two windows.
CLASHES = [{"rolling time", "resample"}, {"rolling z", "coarsen"}, {"rolling time", "rolling z"}]
DAYS = pd.date_range("2024-01-01", periods=N_TIMES)


def field(seed):
    rng = np.random.default_rng(seed)
    vectors = plain.cloud(rng, (N_TIMES, N_DEPTHS))
    vectors[rng.random((N_TIMES, N_DEPTHS)) < 0.1] = np.nan
    polarity = rng.permutation(np.resize(["R", "N"], N_TIMES))
    coords = {
        "time": DAYS,
        "z": 10.0 * np.arange(N_DEPTHS),
        "polarity": ("time", polarity),
        "chron": ("time", np.where(polarity == "R", "Matuyama", "Brunhes")),
        "weight": (("time", "z"), rng.integers(0, 4, (N_TIMES, N_DEPTHS))),
        "core": (("time", "z"), rng.integers(0, 3, (N_TIMES, N_DEPTHS))),
    }
    return dirstat.from_vectors(xr.DataArray(vectors, coords, ("time", "z", "component")))


def splits(step, rows):
    """Return the name of a step's dimension, and for each of its labels the rows."""
    day = (rows.time - DAYS[0]).dt.days
    place = rows.z / 10
    if step == "groupby":
        return "polarity", {label: rows.polarity == label for label in "NR"}
    if step == "rolling time":
        return "time", {DAYS[at]: day.between(at - 3, at) for at in range(N_TIMES)}
    if step == "rolling z":
        return "z", {10.0 * at: place.between(at - 1, at + 1) for at in range(N_DEPTHS)}
    if step == "resample":
        return "time", {DAYS[at]: day.between(at, at + 4) for at in (0, 5, 10)}
    return "z", {15.0: place < 4, 45.0: place >= 4}


def mean_of(rows):
    return plain.unit(rows.weight.values @ rows[["vx", "vy", "vz"]].values)


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@settings(max_examples=80)
@given(
    st.lists(st.sampled_from(list(STEPS)), min_size=2, max_size=5, unique=True).filter(
        lambda steps: not any(clash <= set(steps) for clash in CLASHES)
    ),
    st.integers(0, 99),
)
def test_any_chain_of_views_agrees_with_a_loop(steps, seed):
    data = field(seed)
    view = data.sph
    for step in steps:
        view = STEPS[step](view)
    splitting = [step for step in steps if step not in ("weighted", "nested")]
    if not splitting:
        return
    table = dirstat.to_table(view.fit_vmf(["time", "z"])).reset_index()

    rows = data.assign_coords(component=["vx", "vy", "vz"]).to_dataset("component").to_dataframe()
    rows = rows.reset_index().dropna()
    rows = rows[rows.weight > 0] if "weighted" in steps else rows.assign(weight=1.0)
    names, choices = zip(*(splits(step, rows) for step in splitting), strict=True)
    table = table.set_index(list(names))
    least = 2 if any("rolling" in step for step in steps) else 1
    assert len(table) == np.prod([len(choice) for choice in choices])
    for labels in product(*choices):
        sample_rows = rows[
            np.all([c[label] for c, label in zip(choices, labels, strict=True)], axis=0)
        ]
        row = table.loc[labels if len(labels) > 1 else labels[0]]
        if len(sample_rows) < least:
            assert np.isnan(row.center_azimuth)
            continue
        expected = mean_of(sample_rows)
        if "nested" in steps:
            expected = plain.unit(
                np.sum([mean_of(core) for _, core in sample_rows.groupby("core")], 0)
            )
            assert row.n_units == sample_rows.core.nunique()
        center = dirstat.from_angles(azimuth=row.center_azimuth, colatitude=row.center_colatitude)
        assert_allclose(center, expected, atol=1e-9)
        assert row["count"] == len(sample_rows)
        if "groupby" in steps:
            assert row.chron == sample_rows.chron.iloc[0]
