"""How right `find_fibres` is on simulated specimens after a test, with fifteen seeds pooled.

Run `python -m benchmarks.opened_scans`, which prints the table of docs/volumes.md.
"""

import warnings

import numpy as np

import dirstat
from dirstat.datasets.opened_crack import simulate_opened

# The fibres' true radius, in voxels.
RADIUS = 1.5
# What each specimen changes in `simulate_opened`, in voxels.
SPECIMENS = {
    "opened by 3 radii": {"opening": 4.5},
    "opened by 7 radii": {},
    "wedge of 1 to 12 radii, sharp kinks": {"wedge": 0.8, "bend_length": 2.5},
    "hooked ends, opened by 3 radii": {"hook_height": 9, "opening": 4.5},
    "crimped, opened by 3 radii": {"crimp_amplitude": 1.5, "opening": 4.5},
    "bar of 12 radii, opened by 3": {"bar_radius": 18, "opening": 4.5},
}


def measure(name, seeds):
    """Return the figures of one of the `SPECIMENS`, pooled over some seeds.

    A fibre *bridges* the crack if its ends lie on both sides. "orientation number" is the error in
    the mean |cos| of the bridging fibres to the crack's normal, and "warned" the proportion of
    scans with a warning. Each of the others is the traced value over the true one.
    """
    n_traced = 0
    n_true = 0
    n_warned = 0
    traced_cosines = []
    true_cosines = []
    radius_ratios = []
    fraction_ratios = []
    for seed in seeds:
        specimen = simulate_opened(seed, radius=RADIUS, **SPECIMENS[name])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dirstat.DirstatWarning)
            fibres = dirstat.find_fibres(specimen.grey)
        crack_z = len(specimen.grey) / 2
        is_long = np.linalg.norm(specimen.ends - specimen.starts, axis=1) >= fibres.min_length
        bridges = (specimen.starts[:, 2] - crack_z) * (specimen.ends[:, 2] - crack_z) < 0
        n_traced += len(fibres)
        n_true += is_long.sum()
        n_warned += "warnings" in fibres.attrs
        traced_cosines.extend(np.abs(fibres.values[fibres.sph.crossing(z=crack_z), 2]))
        true_cosines.extend(np.abs(specimen.axes[is_long & bridges, 2]))
        radius_ratios.extend(fibres.radius.values / RADIUS)
        fraction_ratios.append(fibres.fibre_share / specimen.volume_fraction)
    return {
        "count": n_traced / n_true,
        "bridging": len(traced_cosines) / len(true_cosines),
        "orientation number": np.mean(traced_cosines) - np.mean(true_cosines),
        "radius": np.median(radius_ratios),
        "fibre_share": np.mean(fraction_ratios),
        "warned": n_warned / len(seeds),
    }


def main():
    """Print the rows of the manual's table, in Markdown."""
    for name in SPECIMENS:
        cells = [f"{figure:.2f}" for figure in measure(name, range(20, 35)).values()]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
