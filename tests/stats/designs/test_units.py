"""What all designs get from their units: summaries, intervals, and the naming of what is amiss."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.transform import Rotation
from scipy.special import expit, logit

import dirstat
from tests import plain
from tests.stats.studies import (
    ALIGNMENT,
    X,
    both_sorts,
    cells,
    groups_of_units,
    kish,
    warns,
    weighted,
)


def test_an_interval_for_the_alignment(study, logits):
    result = cells(study).fabric(reference=X, level=0.95)
    expected = stats.ttest_1samp(logits, 0, axis=1).confidence_interval()
    assert_allclose(
        [result.orientation_number_low, result.orientation_number_high], expit(expected)
    )
    one = study[:200]
    result = one.sph.fabric(reference=X, level=0.9)
    squares = one.values[:, 0] ** 2
    mean = squares.mean()
    high = expit(logit(mean) + stats.t.ppf(0.95, 199) * stats.sem(squares) / (mean * (1 - mean)))
    assert_allclose([result.hermans, result.hermans_high], 1.5 * np.array([mean, high]) - 0.5)


@pytest.mark.parametrize("chunks", [None, 40])
def test_a_reference_for_each_direction(rng, chunks):
    turn = rng.uniform(0, 360, 100)
    hoop = dirstat.from_angles(azimuth=turn, elevation=0)
    fibres = dirstat.from_angles(azimuth=turn, elevation=60, axial=True)
    fibres = fibres.chunk(chunks) if chunks else fibres
    for data, reference in ((fibres, hoop), (fibres.assign_coords(hoop=hoop.variable), "hoop")):
        result = data.sph.fabric(reference=reference)
        assert_allclose([result.orientation_number, result.hermans], [0.5, -0.125])
    with warns("missing for 50 directions"):
        fibres.sph.fabric(reference=hoop.where(hoop.sample < 50))


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.sampled_from(["median", "spread", "alignment"]))
def test_no_result_depends_on_signs_frame_order_or_chunks(study, seed, of):
    rng = np.random.default_rng(seed)
    rotation = Rotation.random(random_state=rng)
    few = study[::5]
    moved = few.copy(data=rotation.apply(few.values.copy()) * rng.choice([-1, 1], (len(few), 1)))
    result = []
    for data, axis in ((few, X), (moved[rng.permutation(len(few))].chunk(500), rotation.apply(X))):
        how = {"of": of, "reference": axis if of == "alignment" else None}
        view = data.sph.weighted("length").nested("specimen").groupby("mix")
        terms = view.groupby("position").anova(repeated="position", **how)
        result.append([*terms.pvalue.values, *view.regress("flow_distance", **how).pvalue.values])
    assert_allclose(*result, rtol=1e-3)


def test_what_is_lacking_is_named(study):
    with warns("specimen='S5' is not in mix='stiff', position='outlet'"):
        result = cells(study[:-200]).anova(repeated="position", **ALIGNMENT)
    without = cells(study[:-600]).anova(repeated="position", **ALIGNMENT)
    assert_allclose(result.pvalue, without.pvalue)
    scans = ["specimen", "position"]
    gap = study[(study.mix.values == "fluid") | (study.position.values != "inlet")]
    with warns("No directions in mix='stiff', position='inlet'"):
        assert gap.sph.groupby(["mix", "position"]).nested(scans).anova().pvalue.isnull().all()
    with warns("fewer than 3 usable independent units in mix='stiff'"):
        view = study[:4200].sph.groupby("mix").nested("specimen")
        assert view.compare(test="alignment", reference=X).pvalue.isnull()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda view: view.compare(test="alignment"), r"reference=\[1, 0, 0\]"),
        (lambda view: view.compare(reference=X), "of='alignment'"),
        (lambda view: view.compare(paired=True), "none is in more than one"),
        (lambda view: view.compare(test="mean", paired=True), "no paired form"),
        (lambda view: view.anova(repeated="mixx"), "Try repeated='mix'"),
        (lambda view: view.regress("position"), r"groupby\('position'\).anova"),
        (lambda view: view.fabric(level=0.95), "chosen beforehand"),
        (lambda view: view.fabric(reference="x"), "names no coordinate"),
    ],
)
def test_errors_show_the_call(study, call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call(study.sph.groupby("mix").nested("specimen"))


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_results_can_be_stored(study, tmp_path, suffix):
    view = study.sph.groupby("mix").nested("specimen")
    for at, result in enumerate((view.anova(), view.regress("flow_distance"))):
        path = tmp_path / f"{at}{suffix}"
        dirstat.write(result, path)
        pd.testing.assert_frame_equal(
            dirstat.to_table(xr.load_dataset(path)),
            dirstat.to_table(result),
            check_index_type=False,
            check_like=True,
        )


@pytest.mark.parametrize(("unit_size", "how"), [(10, "each counted once"), (9, "were pooled")])
@pytest.mark.filterwarnings("ignore:A unit of group=0 has fewer than 10")
@pytest.mark.filterwarnings("ignore:The directions in group=0 are so few and close")
def test_units_of_ten_directions_count_once_each(rng, unit_size, how):
    result = groups_of_units(rng, 4, [unit_size, 20]).anova(**ALIGNMENT)
    assert f"The units {how}" in dirstat.describe(result)
    assert ("do not count once each" in result.attrs.get("warnings", "")) == (unit_size < 10)


@both_sorts
def test_small_units_are_pooled_by_their_weights_about_the_samples_median(rng, axial):
    vectors = plain.cloud(rng, 120, (0.3, 0.2))
    weights = np.exp(2 * vectors[:, 0])
    group, unit = np.divmod(np.arange(120) // 5, 12)
    stored = plain.flip(rng, vectors) if axial else vectors
    view = weighted(stored, weights, axial, group=group, unit=unit).groupby("group")
    angles = plain.angles(vectors, view.median().values[group], axial)
    spreads = []
    for rows in (group == 0, group == 1):
        size = kish(weights[rows])
        spreads.append(np.average(angles[rows], weights=weights[rows]) / (1 - 2 / np.pi / size))
    result = view.nested("unit").compare(of="spread")
    assert_allclose(result.mean_angle_ratio, spreads[0] / spreads[1], rtol=1e-6)


def test_two_units_give_a_weighted_estimate_but_no_interval(rng):
    vectors = plain.cloud(rng, 30)
    weights = np.exp(vectors[:, 0])
    view = weighted(vectors, weights, unit=np.arange(30) // 20).nested("unit")
    with warns("fewer than 3 usable independent units"):
        result = view.fabric(reference=X, level=0.9)
    assert_allclose(result.orientation_number, np.average(np.abs(vectors[:, 0]), weights=weights))
    assert result.orientation_number_low.isnull()
