"""Small volumes with known fibres, and their measures, which the tests of `scan` share."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

import dirstat
from tests import plain

# The direction of `rods`, as x, y, z.
TRUTH = plain.unit([1, -2, 4])
# The two public functions.
FINDERS = [dirstat.from_volume, dirstat.find_fibres]


def rods(sizes=(1, 1, 1), shape=(30, 34, 38)):
    """A volume along z, y, x that is constant along TRUTH."""
    z, y, x = (np.indices(shape).T * sizes).T
    across = np.stack([x, y, z], axis=-1) @ np.linalg.svd([TRUTH])[2][1:].T
    return 100 + 40 * np.cos(0.4 * across).sum(axis=-1)


def draw(*segments, radius=2.5, shape=(40, 50, 80)):
    """Return a blurred volume with a rod between each two places, which are x, y, z."""
    places = np.indices(shape)[::-1].transpose(1, 2, 3, 0) + 0.5
    grey = np.zeros(shape)
    for start, end in np.array(segments, float):
        axis = plain.unit(end - start)
        along = (places - start) @ axis
        inside = np.linalg.norm(np.cross(places - start, axis), axis=-1) <= radius
        grey[inside & (along >= 0) & (along <= np.linalg.norm(end - start))] = 1
    return gaussian_filter(grey, 0.7)


def wire(path, shape=(40, 40, 150)):
    """A wire of radius 2 along closely spaced points, which are x, y, z."""
    distances = KDTree(path).query(np.indices(shape).reshape(3, -1).T[:, ::-1])[0]
    return np.clip(2.5 - distances, 0, 1).reshape(shape)


def labelled_rods():
    """Return six numbered rods along x in the lower half, and six along y in the upper."""
    z, y, x = np.indices((48, 48, 48))
    volume = np.zeros(z.shape, np.uint16)
    for at in range(12):
        across = (y if at < 6 else x) - 9 - 15 * (at % 3)
        volume[(z - 6 - 12 * (at // 3)) ** 2 + across**2 <= 4] = 100 * (at + 1)
    return volume


def upright_rods(labels):
    """Return a grid of rods along z, each 30 voxels long and with the next of these labels."""
    volume = np.zeros((40, 80, 80), labels.dtype)
    for at, label in enumerate(labels):
        y, x = 4 * np.array(divmod(at, 20)) + 1
        volume[5:35, y : y + 2, x : x + 2] = label
    return volume


def tensor(axes):
    """Return the orientation tensor of a field, or of fibres by their lengths."""
    view = axes.sph.weighted("length") if "length" in axes.coords else axes.sph
    return view.orientation_tensor().values


def true_tensor(known):
    """Return the orientation tensor of a simulated specimen's fibres, by their lengths."""
    lengths = np.linalg.norm(known.ends - known.starts, axis=1)
    return (known.axes.T * lengths) @ known.axes / lengths.sum()
