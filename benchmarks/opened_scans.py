"""How right `find_fibres` is on simulated specimens after a test, with fifteen seeds pooled.

Run `python -m benchmarks.opened_scans`, which prints the table of docs/volumes.md.
"""

import warnings

import numpy as np

import dirstat
from dirstat.datasets.opened_crack import simulate_opened

SPECIMENS = {
    "opened by 3 radii": {"opening": 4.5},
    "opened by 7 radii": {},
    "wedge of 1 to 12 radii, sharp kinks": {"wedge": 0.8, "bend": 2.5},
    "hooked ends, opened by 3 radii": {"hook": 9, "opening": 4.5},
    "crimped, opened by 3 radii": {"crimp": 1.5, "opening": 4.5},
    "bar of 12 radii, opened by 3": {"bar": 18, "opening": 4.5},
}


def measure(name, seeds):
    """Return what was found over the truth, and for the orientation number less the truth."""
    counts, found, true, radii, shares, warned = np.zeros(2), [], [], [], [], 0
    for seed in seeds:
        known = simulate_opened(seed, **SPECIMENS[name])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dirstat.DirstatWarning)
            fibres = dirstat.find_fibres(known.grey)
        crack = len(known.grey) / 2
        is_long = np.linalg.norm(known.ends - known.starts, axis=1) >= fibres.min_length
        bridges = is_long & ((known.starts[:, 2] - crack) * (known.ends[:, 2] - crack) < 0)
        counts += len(fibres), is_long.sum()
        found += list(np.abs(fibres.values[fibres.sph.crossing(z=crack), 2]))
        true += list(np.abs(known.axes[bridges, 2]))
        radii += list(fibres.radius.values / 1.5)
        shares.append(fibres.fibre_share / known.content)
        warned += "warnings" in fibres.attrs
    return {
        "count": counts[0] / counts[1],
        "bridging": len(found) / len(true),
        "orientation number": np.mean(found) - np.mean(true),
        "radius": np.median(radii),
        "fibre_share": np.mean(shares),
        "warned": warned / len(seeds),
    }


if __name__ == "__main__":
    for name in SPECIMENS:
        figures = measure(name, range(20, 35)).values()
        print(f"| {name} | {' | '.join(f'{figure:.2f}' for figure in figures)} |", flush=True)
