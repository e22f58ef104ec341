"""Studies of several specimens, and the numbers that their charts show."""

import numpy as np

import dirstat

X = [1, 0, 0]


def fluid_mix():
    """Return five beams, each with 200 fibres at each of three positions."""
    return dirstat.datasets.fibre_study()[:3000]


def many_specimens(rng):
    """Return four mixes of eight specimens, of which S5 is far more scattered."""
    number = np.repeat(np.arange(32), 220)
    spread = np.where(number == 5, 22, 8)
    data = dirstat.from_angles(dec=rng.normal(0, spread), inc=rng.normal(0, spread / 2))
    return data.assign_coords(
        specimen=("sample", [f"S{n}" for n in number]),
        mix=("sample", [f"M{n // 8}" for n in number]),
    )


def tick_names(axis):
    axis.figure.draw_without_rendering()
    return [label.get_text() for label in axis.get_ticklabels()]


def drawn(ax, gid):
    return np.array([artist.get_ydata() for artist in ax.lines if artist.get_gid() == gid])


def interval_limits(ax):
    (bars,) = (artist for artist in ax.collections if artist.get_gid() == "interval")
    return np.array(bars.get_segments())[..., 1].T
