"""How right `from_volume` and `find_fibres` are, on simulated scans whose fibres are known.

Run `python -m benchmarks.scans`. It prints the tables of the manual, each entry being the worst
of five seeds unless it says otherwise, and fails if a target is missed.
"""

import argparse
import warnings

import numpy as np

import dirstat
from dirstat.datasets.phantom import simulate

# Each differs from steel fibres of radius 2 and length 70 voxels, at 2% of a cube of side 112.
SCANS = {
    "clean": {},
    "cracked": {"crack": 3},
    "oblique, rough crack": {"crack": 3, "crack_normal": (3, 1, 2), "roughness": 2},
    "core in air": {"core": 0.84},
    "pores and aggregate": {"pores": 60, "aggregates": 40},
    "noisy": {"noise": 7000},
    "beam hardening": {"core": 0.84, "cupping": 0.3, "fibre": 38000},
    "unequal voxels": {"voxel_size": (2, 1, 1), "radius": 3},
    "4% by volume": {"share": 0.04},
    "dark fibres, 4%": {"share": 0.04, "fibre": 8000},
    "thick, 4%": {"share": 0.04, "radius": 5, "length": 110},
    "two plies, 4%": {"share": 0.04, "spreads": [(1, 0.15, 0.05), (0.15, 1, 0.05)]},
    "bent by 60°": {"bend": 60},
    "dense and short, 15%": {"share": 0.15, "radius": 1.5, "length": 30},
}
UNTRACEABLE = ("bent by 60°", "dense and short, 15%")


def settings(name):
    """Return all that a user has to say about a scan."""
    scan = SCANS[name]
    return {"dark": "dark" in name, "voxel_size": scan.get("voxel_size", 1)}


def tensor(axes):
    axes = axes[np.isfinite(axes[..., 0])].astype(float)
    return axes.T @ axes / len(axes)


def degrees(cosines):
    return np.degrees(np.arccos(np.abs(cosines).clip(0, 1)))


def field_errors(field, known, region=...):
    """Return the largest error in the orientation tensor, and a fibre voxel's median error."""
    found, truth = field.values[region], known.truth[region]
    return (
        np.abs(tensor(found) - tensor(truth)).max(),
        np.nanmedian(degrees((found * truth).sum(axis=-1))),
    )


def match(fibres, known, radius):
    """Score the true fibres that are longer than ten radii.

    Return for each whether it was found exactly once and within 2°, and its found length over the
    true one; and for each found fibre whether it belongs to no true one, of any length.
    """
    chords = known.ends - known.starts
    lengths = np.linalg.norm(chords, axis=1)
    axes = chords / lengths[:, None]
    middles = np.stack([fibres[f"mid_{axis}"] for axis in "xyz"], axis=1)
    # A found fibre belongs to the true one that its middle and quarter points lie nearest to.
    away = 0
    for share in (-0.25, 0, 0.25):
        places = middles + share * fibres.length.values[:, None] * fibres.values
        offsets = places[:, None] - known.starts
        along = (offsets * axes).sum(axis=-1).clip(0, lengths)
        away = away + np.linalg.norm(offsets - along[..., None] * axes, axis=-1) / 3
    owner = np.where(away.min(axis=1) < 1.5 * radius, away.argmin(axis=1), -1)
    is_right, ratios = [], []
    for each in np.flatnonzero(lengths > 10 * radius):
        own = np.flatnonzero(owner == each)
        is_right.append(len(own) == 1 and degrees(fibres.values[own[0]] @ axes[each]) <= 2)
        ratios.append(fibres.length.values[own[0]] / lengths[each] if len(own) else np.nan)
    return np.array(is_right), np.array(ratios), owner < 0


def measure(name, seed):
    known = simulate(seed, **SCANS[name])
    region = known.near_crack if "crack" in name else ...
    errors = field_errors(dirstat.from_volume(known.grey, **settings(name)), known, region)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        fibres = dirstat.find_fibres(known.grey, **settings(name))
    return errors, match(fibres, known, SCANS[name].get("radius", 2)), fibres.attrs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    # The constants of dirstat.scan were chosen on the seeds 0 to 4, and a few on 0 to 14.
    parser.add_argument("--seeds", type=int, nargs="+", default=range(10, 15))
    parser.add_argument("--scans", nargs="+", default=SCANS)
    asked, missed = parser.parse_args(), []
    print("| Scan | Tensor | Voxel | Found | Length | False | `traced_share` |")
    print("|---" * 7 + "|")
    for name in asked.scans:
        errors, matches, attrs = zip(*(measure(name, k) for k in asked.seeds), strict=True)
        entry, voxel = np.max(errors, axis=0)
        is_right, ratios, is_false = map(np.concatenate, zip(*matches, strict=True))
        traced = min(each["traced_share"] for each in attrs)
        warns = all("warnings" in each for each in attrs)
        scores = f"{is_right.mean():.1%} | {np.nanmedian(ratios):.2f} | {is_false.mean():.1%}"
        print(
            f"| {name} | {entry:.3f} | {voxel:.1f}° | {'warns | |' if warns else scores} | "
            f"{traced:.2f} |",
            flush=True,
        )
        if entry > 0.03 or voxel > (11 if "dense" in name else 3):
            missed.append(f"from_volume: {name}")
        if warns != (name in UNTRACEABLE) or (
            not warns and is_right.mean() < (0.9 if "4%" in name else 0.95)
        ):
            missed.append(f"find_fibres: {name}")
    if missed:
        raise SystemExit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
