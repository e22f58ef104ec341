"""The quantile test of a distribution's fit."""

from functools import partial

import pytest

import dirstat
from benchmarks.calibration import measure, models

UP = [0, 0, 1]


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_real_fibres_fail_the_model_whose_tails_are_too_heavy(reference_data):
    # By AIC, Bingham's is 3 behind the best, and the other 37. Both match the quartiles.
    view = dirstat.read(reference_data / "avizo_xfiber.xml").sph
    light = view.goodness_of_fit(model="bingham", rng=0).pvalue
    heavy = view.goodness_of_fit(model="acg", rng=0).pvalue
    assert heavy < 0.05 < light


def rate(law, model, size, count):
    row = (law, partial(models.rejected, law=law, model=model), size, None)
    return measure(row, count)[""]


def test_the_test_of_fit_has_its_level_and_power():
    assert 1.5 < rate("Bingham(1, 20)", "bingham", 40, 150) < 9
    assert rate("ACG(0.4, 0.2)", "bingham", 200, 20) > 70
    # An oval sample has nearly the angles of a rotationally symmetric one.
    assert rate("Bingham(4, 12)", "watson", 200, 20) > 90


def test_what_does_not_suit_a_model_is_refused():
    directed = dirstat.VonMisesFisher(UP, 9).sample(30, rng=0).sph
    assert directed.compare_models().model.values.tolist() == ["vmf", "kent"]
    with pytest.raises(ValueError, match="is for axes"):
        directed.goodness_of_fit(model="acg")
    with pytest.raises(ValueError, match="leave out kappa"):
        directed.goodness_of_fit(model="kent", kappa=9)
    with pytest.raises(ValueError, match="above 0"):
        dirstat.AngularCentralGaussian(UP, [1, 0])
