"""Intervals for the angles of an outer contour, which few directions lie beyond."""

from functools import partial

import numpy as np

from .laws import DRAWS, KnownMiss, normal


def outer(rng, count, size, spread, tau):
    region = normal(rng, count, size, spread).sph.confidence_region(
        0.95, "sample", tau=tau, degrees=False, n_resamples=DRAWS, rng=rng
    )
    # The true values follow from the normal law, without the package.
    radii = np.linalg.norm(rng.normal(size=(1_000_000, 2)) * spread, axis=1)
    major, minor = np.sqrt(-2 * np.log(tau)) * np.array(spread)
    truth = {"circular": np.quantile(radii, 1 - tau), "minor": minor, "major": major}
    return {
        name: (region[f"{name}_angle_low"] <= value) & (value <= region[f"{name}_angle_high"])
        for name, value in truth.items()
    }


TABLES = {
    "Outer contours: truth covered at 95%": [
        (
            f"Axis ratio {ratio}, tau = {tau}{note}",
            partial(outer, spread=(0.3, 0.3 / ratio), tau=tau),
            size,
            target,
        )
        for tau, size, note, target in (
            (0.1, 15, ", warns", KnownMiss(84, 99)),
            (0.1, 50, "", (92, 97)),
            (0.25, 15, "", KnownMiss(90, 98)),
        )
        for ratio in (1, 2)
    ]
}
