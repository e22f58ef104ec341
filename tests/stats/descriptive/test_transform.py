"""`fit` and `transform`, and what a transformed sample remembers."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

UP = [0, 0, 1]


def test_the_transform_shrinks_the_major_axis_and_the_inverse_restores_it():
    tangents = np.array([[0.6, 0], [-0.6, 0], [0, 0.2], [0, -0.2]])
    data = dirstat.from_vectors(plain.from_tangent(tangents))
    fit = data.sph.fit(center=UP)
    assert_allclose(fit.spread, np.degrees([0.6, 0.2]) / np.sqrt(2))
    transformed = data.sph.transform(center=UP)
    assert_allclose(transformed, plain.from_tangent(tangents / [3, 1]), atol=1e-12)
    assert_allclose(transformed.sph.transform(fit=fit, inverse=True), data, atol=1e-12)


def test_the_inverse_forgets_the_transform_but_not_a_trim(rng):
    trimmed = dirstat.from_vectors(plain.cloud(rng, 30)).sph.trim(0.1)
    fit = trimmed.sph.fit()
    transformed = trimmed.sph.transform(fit=fit)
    restored = transformed.sph.transform(fit=fit, inverse=True)
    assert "been trimmed and transformed beforehand" in dirstat.describe(transformed.sph.fit())
    assert "been trimmed beforehand" in dirstat.describe(restored.sph.fit())


def test_a_given_fit_says_what_the_samples_are(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (2, 30)))
    by_row = data.sph.transform(fit=data.sph.fit("sample"))
    xr.testing.assert_allclose(by_row, data.sph.transform("sample"))
    blocks = data.sph.coarsen(sample=15)
    xr.testing.assert_allclose(blocks.transform(fit=blocks.fit()), blocks.transform())


def test_a_fit_without_an_ellipse_gives_nan_and_a_warning(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 30))
    with pytest.warns(dirstat.DirstatWarning, match="given fit has no ellipse"):
        assert data.sph.transform(fit=data.sph.fit() * np.nan).isnull().all()


@pytest.mark.parametrize("ignored", [{"center": UP}, {"scatter": "robust"}])
def test_what_a_given_fit_would_override_is_refused(rng, ignored):
    view = dirstat.from_vectors(plain.cloud(rng, 30)).sph
    with pytest.raises(ValueError, match="its own centre and scatter"):
        view.transform(fit=view.fit(), **ignored)
