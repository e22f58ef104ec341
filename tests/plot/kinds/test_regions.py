"""`plot`, `plot.trim` and `plot.depth` agree with the statistics, for any kind of region."""

import numpy as np
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

import dirstat
from dirstat.core.regions.kinds import REGIONS
from dirstat.core.regions.radial import RadialRegion
from tests import plain
from tests.plot.artists import curves, legend_words, on_page, symbols
from tests.test_recipes import recipe


@pytest.fixture(scope="module")
def fibres():
    # Shuffled, since some tests pool the specimens as if they were independent.
    return dirstat.datasets.fibre_specimens()[::6][np.random.default_rng(0).permutation(403)]


def test_trim_shows_what_trim_keeps(fibres):
    view = fibres.sph.weighted("length")
    kept = view.trim(0.3, drop=True)
    ax = view.plot.trim(0.3)
    assert_allclose(symbols(ax, "kept"), kept[:, :2], atol=1e-7)
    assert len(symbols(ax, "trimmed")) == len(fibres) - len(kept)


def test_depth_sets_the_colours(fibres):
    (drawn,) = (
        artist for artist in fibres.sph.plot.depth().collections if artist.get_gid() == "points"
    )
    order = np.argsort(fibres.sph.depth().values)
    assert_allclose(symbols(drawn.axes), fibres[order, :2], atol=1e-7)
    assert (np.diff(drawn.get_facecolors()[::20, 1]) < 0).all()


class CapAboutMean(RadialRegion):
    """A kind of region whose centre is not the median."""

    title = "a cap about the mean"
    center_name = "mean"

    @property
    def center(self):
        samples = self.analysis.iter_samples()
        return np.array([plain.unit(vectors.sum(axis=0)) for _, (vectors, _, _) in samples])

    @property
    def metric(self):
        return None


def radii_of_ring(vectors):
    angles = plain.angles(vectors, dirstat.from_vectors(vectors).sph.median().values)
    return np.abs(angles - angles.mean())


def radii_of_cap(vectors):
    return plain.angles(vectors, plain.unit(vectors.sum(axis=0)))


@pytest.fixture
def skewed(rng, monkeypatch):
    """Directions whose mean is far from their median, and two new kinds of region for them."""
    ring = recipe("A kind of region", "dirstat.core.regions")["RingRegion"]
    monkeypatch.setitem(REGIONS, "ring", ring)
    monkeypatch.setitem(REGIONS, "cap", CapAboutMean)
    tangents = np.stack([rng.exponential(0.2, 200) - 0.2, rng.normal(0, 0.08, 200)], axis=1)
    return dirstat.from_vectors(plain.from_tangent(tangents))


def is_within(rings, positions):
    """Return which positions lie within an odd number of closed curves."""
    return sum(Path(ring).contains_points(positions).astype(int) for ring in rings) % 2 == 1


@pytest.mark.parametrize(("kind", "radii_of"), [("ring", radii_of_ring), ("cap", radii_of_cap)])
def test_a_new_kind_keeps_the_points_within_its_contour_and_shading(skewed, kind, radii_of):
    # Seen along z, a direction lands at its x and y.
    positions = skewed.values[:, :2]
    radii = radii_of(skewed.values)
    limit = np.sort(radii)[-50]
    is_kept = radii <= limit
    assert (skewed.sph.inside(0.25, kind=kind).values == is_kept).all()
    trimming = skewed.sph.plot.trim(0.25, kind=kind, view="upper")
    assert_allclose(symbols(trimming, "kept"), positions[is_kept], atol=1e-7)

    shaded = skewed.sph.plot(0.25, kind=kind, view="upper", fill=True)
    (patch,) = (patch for patch in shaded.patches if patch.get_gid() == "fill")
    boundaries = [[on_page(shaded, ring) for ring in patch.get_path().to_polygons()]]
    for ax in (trimming, shaded):
        (curve,) = curves(ax)
        pieces = np.split(curve, np.flatnonzero(np.isnan(curve[:, 0])))
        boundaries.append([piece[~np.isnan(piece[:, 0])] for piece in pieces if len(piece) > 1])
    # The contour runs through one direction, which is on neither side.
    is_off_contour = radii != limit
    for rings in boundaries:
        assert (is_within(rings, positions) == is_kept)[is_off_contour].all()


@pytest.mark.parametrize(("kind", "radii_of"), [("ring", radii_of_ring), ("cap", radii_of_cap)])
def test_a_new_kind_has_its_deepest_points_on_top(skewed, kind, radii_of):
    ax = skewed.sph.plot.depth(kind=kind, view="upper")
    assert_allclose(symbols(ax), skewed[np.argsort(-radii_of(skewed.values)), :2], atol=1e-7)


def test_a_new_kind_has_its_own_centre_marked(skewed):
    ax = skewed.sph.plot(kind="cap", view="upper")
    assert_allclose(curves(ax, "center")[0][0], plain.unit(skewed.values.sum(0))[:2], atol=1e-7)
    assert "mean" in legend_words(ax.figure)


def test_a_kind_is_known_by_its_class_and_not_by_its_name(skewed, monkeypatch):
    monkeypatch.setitem(REGIONS, "belt", REGIONS["girdle"])
    monkeypatch.setitem(REGIONS, "kernel", REGIONS["density"])
    belt = skewed.sph.plot(kind="belt", view="upper")
    assert legend_words(belt.figure)[:3] == [
        "pole of the girdle",
        "girdle",
        "band holding 50% (τ = 0.5)",
    ]
    assert "fill" in [patch.get_gid() for patch in belt.patches]
    with pytest.raises(ValueError, match="has no centre"):
        skewed.sph.plot(kind="kernel", confidence=0.95)
