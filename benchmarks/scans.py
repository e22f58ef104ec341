"""How right `from_volume` and `find_fibres` are, on simulated scans whose fibres are known.

Run `python -m benchmarks.scans`. It prints the tables of the manual, each entry being the worst
of five seeds unless it says otherwise, and fails if a target is missed.
"""

import argparse
import warnings
from typing import NamedTuple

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
# The scans on which `find_fibres` must warn.
UNTRACEABLE = ("bent by 60°", "dense and short, 15%")

# All of the following are chosen.
# The target for the error in any entry of the orientation tensor.
MAX_TENSOR_ERROR = 0.03
# A true fibre is scored if it is longer than this many radii.
MIN_SCORED_LENGTH = 10
# A traced fibre belongs to a true one if it lies within this many radii of it, on average.
MAX_MATCH_DISTANCE = 1.5
# It is right if its axis is within this many degrees of the true one.
MAX_AXIS_ERROR = 2


class Scores(NamedTuple):
    """A row of the table: how both calls did on one kind of scan, over several seeds.

    Attributes
    ----------
    tensor_error, voxel_error
        The worst of the `field_errors` of `from_volume`.
    right_fraction, length_ratio, false_fraction
        The pooled results of `match_fibres`: two proportions, and the median ratio.
    traced_fraction
        The lowest `traced_share`.
    always_warns
        Whether `find_fibres` warned for every seed.
    """

    tensor_error: float
    voxel_error: float
    right_fraction: float
    length_ratio: float
    false_fraction: float
    traced_fraction: float
    always_warns: bool


def settings(name):
    """Return the keywords that a user has to give for one of the `SCANS`."""
    return {"dark": "dark" in name, "voxel_size": SCANS[name].get("voxel_size", 1)}


def scored_voxels(name, phantom):
    """Return an index of the voxels at which a scan is scored: those at its crack, or else all."""
    return phantom.near_crack if "crack" in name else ...


def orientation_tensor(axes):
    """Return the mean outer product (3, 3) of those unit vectors (..., 3) that are not missing."""
    axes = axes[np.isfinite(axes[..., 0])].astype(float)
    return axes.T @ axes / len(axes)


def axial_degrees(cosines):
    """Return the angles between axes, from 0 to 90°, given their cosines."""
    return np.degrees(np.arccos(np.abs(cosines).clip(0, 1)))


def field_errors(field, phantom, voxels=...):
    """Return the largest error in the orientation tensor, and a fibre voxel's median error in °."""
    axes = field.values[voxels]
    true_axes = phantom.truth[voxels]
    tensor_error = np.abs(orientation_tensor(axes) - orientation_tensor(true_axes)).max()
    voxel_error = np.nanmedian(axial_degrees((axes * true_axes).sum(axis=-1)))
    return tensor_error, voxel_error


def match_fibres(fibres, phantom, radius):
    """Match the result of `find_fibres` with a phantom's true fibres, which have this radius.

    Return three arrays. For each true fibre that is long enough to be scored: whether it was traced
    exactly once and with the right axis, and its traced length over the true one. For each traced
    fibre: whether it belongs to no true one, of any length.
    """
    chords = phantom.ends - phantom.starts
    true_lengths = np.linalg.norm(chords, axis=1)
    true_axes = chords / true_lengths[:, None]
    midpoints = np.stack([fibres[f"mid_{dim}"] for dim in "xyz"], axis=1)
    # A traced fibre belongs to the true one that its middle and quarter points lie nearest to.
    distances = 0
    for fraction in (-0.25, 0, 0.25):
        points = midpoints + fraction * fibres.length.values[:, None] * fibres.values
        offsets = points[:, None] - phantom.starts
        along = (offsets * true_axes).sum(axis=-1).clip(0, true_lengths)
        distances = distances + np.linalg.norm(offsets - along[..., None] * true_axes, axis=-1) / 3
    is_matched = distances.min(axis=1) < MAX_MATCH_DISTANCE * radius
    nearest_true = distances.argmin(axis=1)

    is_right = []
    length_ratios = []
    for true_fibre in np.flatnonzero(true_lengths > MIN_SCORED_LENGTH * radius):
        matches = np.flatnonzero(is_matched & (nearest_true == true_fibre))
        if not len(matches):
            is_right.append(False)
            length_ratios.append(np.nan)
            continue
        error = axial_degrees(fibres.values[matches[0]] @ true_axes[true_fibre])
        is_right.append(len(matches) == 1 and error <= MAX_AXIS_ERROR)
        length_ratios.append(fibres.length.values[matches[0]] / true_lengths[true_fibre])
    return np.array(is_right), np.array(length_ratios), ~is_matched


def score(name, seeds):
    """Simulate one of the `SCANS` with each seed, and return the `Scores` of both calls."""
    errors = []
    matches = []
    fibre_attrs = []
    for seed in seeds:
        phantom = simulate(seed, **SCANS[name])
        field = dirstat.from_volume(phantom.grey, **settings(name))
        errors.append(field_errors(field, phantom, scored_voxels(name, phantom)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dirstat.DirstatWarning)
            fibres = dirstat.find_fibres(phantom.grey, **settings(name))
        matches.append(match_fibres(fibres, phantom, SCANS[name].get("radius", 2)))
        fibre_attrs.append(fibres.attrs)
    tensor_error, voxel_error = np.max(errors, axis=0)
    is_right, length_ratios, is_false = map(np.concatenate, zip(*matches, strict=True))
    return Scores(
        tensor_error=tensor_error,
        voxel_error=voxel_error,
        right_fraction=is_right.mean(),
        length_ratio=np.nanmedian(length_ratios),
        false_fraction=is_false.mean(),
        traced_fraction=min(attrs["traced_share"] for attrs in fibre_attrs),
        always_warns=all("warnings" in attrs for attrs in fibre_attrs),
    )


def table_row(name, scores):
    """Return a scan's row of the manual's table, in Markdown."""
    if scores.always_warns:
        tracing = "warns | |"
    else:
        tracing = (
            f"{scores.right_fraction:.1%} | {scores.length_ratio:.2f} | {scores.false_fraction:.1%}"
        )
    return (
        f"| {name} | {scores.tensor_error:.3f} | {scores.voxel_error:.1f}° | {tracing} | "
        f"{scores.traced_fraction:.2f} |"
    )


def missed_targets(name, scores):
    """Return a phrase for each call that missed its target on a scan."""
    missed = []
    max_voxel_error = 11 if "dense" in name else 3
    if scores.tensor_error > MAX_TENSOR_ERROR or scores.voxel_error > max_voxel_error:
        missed.append(f"from_volume: {name}")
    if name in UNTRACEABLE:
        is_tracing_good = scores.always_warns
    else:
        min_right_fraction = 0.9 if "4%" in name else 0.95
        is_tracing_good = not scores.always_warns and scores.right_fraction >= min_right_fraction
    if not is_tracing_good:
        missed.append(f"find_fibres: {name}")
    return missed


def main():
    """Print the table, and exit with an error if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    # The constants of dirstat.scan were chosen on the seeds 0 to 4, and a few on 0 to 14.
    parser.add_argument("--seeds", type=int, nargs="+", default=range(10, 15))
    parser.add_argument("--scans", nargs="+", default=SCANS)
    arguments = parser.parse_args()
    print("| Scan | Tensor | Voxel | Found | Length | False | `traced_share` |")
    print("|---" * 7 + "|")
    missed = []
    for name in arguments.scans:
        scores = score(name, arguments.seeds)
        print(table_row(name, scores), flush=True)
        missed += missed_targets(name, scores)
    if missed:
        raise SystemExit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
