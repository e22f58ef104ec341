"""The files that a folder or a pattern stands for, in the order of their slices.

Only their names are judged here, and `slabs` then looks inside them. A wrong order or a missing
slice would rotate the fibres unnoticed, so doubtful names get a warning or an error.
"""

import glob
import os
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..core.geometry import Array
from ..messages import counted, listing, warn
from .tiff import is_tiff

# Fewer slices than this, along any dimension, are no volume. Chosen.
MIN_SLICES = 3

# A hyphen or a point may be part of a number in a name, or only stand next to it. So there are
# several ways to read one. Here the number is its digits alone.
_INTEGER = r"\d+"
# Here it may have a decimal point or comma.
_DECIMAL = r"\d+(?:[.,]\d+)?"
# Here it may have a sign too.
_SIGNED = rf"[-+]?{_DECIMAL}"
# A hyphen that follows no letter or digit, as in "z_-15" but not in "slice-15".
_DETACHED_HYPHEN = r"(?<![^\W_])-"
# Here only such a hyphen is a sign, unless leading zeros follow it as in "slice_-015".
_SIGNED_IF_DETACHED = rf"(?:{_DETACHED_HYPHEN}(?!0\d))?{_DECIMAL}"

# A missing slice doubles a step, so the longest must be under this many of the shortest. Chosen.
_MAX_STEP_RATIO = 1.75
# A number may be off its even place by this fraction of a step, if not by its last digit. Chosen.
_STEP_TOLERANCE = 0.01
# The remedy for any doubt about the names.
_PASS_A_LIST = "pass the slices' paths as a list, which is read in its own order"


def find_slice_files(path: str | os.PathLike[str], *, has_voxel_size: bool) -> list[Path]:
    """Return the one file that a path names, or the slices of a folder or a pattern in order.

    `has_voxel_size` says that the user gave one, and so needs no warning about skipped numbers.
    """
    files = _tiff_files(Path(path).expanduser())
    if len(files) < MIN_SLICES:
        return files
    sequences = _numbered_sequences(files)
    if not sequences:
        warn(
            "The files' names do not number the slices, so they are read in alphabetical order: "
            f"{_list_names(files)}. If that is wrong, {_PASS_A_LIST}."
        )
        return files
    slices = [file for sequence in sequences for file in sequence]
    if len(sequences) > 1 and not _are_consecutive(slices):
        first_files = [sequence[0] for sequence in sequences]
        raise ValueError(
            f"{os.fspath(path)!r} holds {len(sequences)} series of images, which begin with "
            f"{_list_names(first_files)}. Choose one with a pattern, such as "
            f"{_glob_pattern(max(sequences, key=len))!r}."
        )
    left_out = sorted(set(files) - set(slices))
    if left_out:
        warn(
            f"Left out {counted(len(left_out), 'image')} not named like the {len(slices):,} "
            f"slices: {_list_names(left_out)}. To choose the files yourself, {_PASS_A_LIST}."
        )
    if len(sequences) > 1:
        return slices
    return _sort_by_slice_number(slices, has_voxel_size=has_voxel_size)


def _tiff_files(path: Path) -> list[Path]:
    """Return a path's TIFF files without hidden and side files, with slice 10 after slice 9."""
    if path.is_file():
        return [path]
    if path.is_dir():
        matches = [path / name for name in glob.glob("*.[tT][iI][fF]*", root_dir=path)]
    else:
        matches = _expand_pattern(path)
    # A damaged slice is kept for its suffix, so that it is later refused by its name.
    files = [
        file
        for file in matches
        if file.is_file() and (file.suffix.lower() in (".tif", ".tiff") or is_tiff(file))
    ]
    if files:
        return sorted(files, key=_with_padded_numbers)
    if matches or path.is_dir():
        raise FileNotFoundError(
            f"{str(path)!r} holds no TIFF files. Read slices of another format yourself, and pass "
            "them as one array along (z, y, x)."
        )
    raise FileNotFoundError(f"No file matches {str(path)!r} in {Path.cwd()}.")


def _expand_pattern(path: Path) -> list[Path]:
    """Return what a glob pattern matches. Brackets are part of a name wherever one has them."""
    root = next((folder for folder in path.parents if folder.is_dir()), Path())
    pattern = str(path.relative_to(root))
    names = glob.glob(pattern.replace("[", "[[]"), root_dir=root, recursive=True)
    if not names:
        names = glob.glob(pattern, root_dir=root, recursive=True)
    return [root / name for name in names]


def _with_padded_numbers(file: Path) -> str:
    """Return a path with zeros before each number, so that it sorts by the numbers' values."""
    return re.sub(_INTEGER, lambda number: number[0].zfill(20), str(file))


def _numbered_sequences(files: list[Path]) -> list[list[Path]]:
    """Group files whose paths differ only in numbers, and return the groups that may be stacks."""
    files_by_template = defaultdict(list)
    for file in files:
        files_by_template[re.sub(_SIGNED, "*", _stem(file))].append(file)
    return [group for group in files_by_template.values() if len(group) >= MIN_SLICES]


def _are_consecutive(files: list[Path]) -> bool:
    """Return whether the names' last numbers rise by one, as for a scan that was saved in parts."""
    last_numbers = []
    for file in files:
        numbers = re.findall(_INTEGER, _stem(file))
        if not numbers:
            return False
        last_numbers.append(int(numbers[-1]))
    return bool((np.diff(last_numbers) == 1).all())


def _sort_by_slice_number(files: list[Path], *, has_voxel_size: bool) -> list[Path]:
    """Sort files of like names by the first number that differs in all of them and rises evenly."""
    around_gap = None
    for numerals in _candidate_numberings(files):
        numbers = np.array([_as_number(numeral) for numeral in numerals])
        order = np.argsort(numbers)
        sorted_files = [files[index] for index in order]
        steps = np.diff(numbers[order])
        n_decimals = max(map(_count_decimals, numerals))
        if not _is_evenly_spaced(numbers[order], last_digit=10.0**-n_decimals):
            widest = steps.argmax()
            around_gap = sorted_files[widest : widest + 2]
            continue
        if all(map(_may_have_minus_sign, files, numerals)):
            warn(
                "The hyphen in the names may or may not be a minus sign, and z is taken to rise "
                f"from {sorted_files[0].name} to {sorted_files[-1].name}. If that is wrong, "
                f"{_PASS_A_LIST}."
            )
        if n_decimals == 0 and steps.min() > 1 and not has_voxel_size:
            warn(
                f"The slices are numbered in steps of {steps.mean():.3g}. If those between were "
                "left out, the voxels are longer along z: give voxel_size=(z, y, x)."
            )
        return sorted_files
    if around_gap:
        raise ValueError(
            f"The slices are not numbered evenly: the widest gap is between {around_gap[0].name} "
            f"and {around_gap[1].name}, and closing it would turn the fibres. Restore the missing "
            f"slices, or choose a run without gaps. If none is missing, {_PASS_A_LIST}."
        )
    raise ValueError(
        f"No number in the names {_list_names(files)} differs in every file, so they may be of "
        f"several scans or channels. Choose one with a pattern, or {_PASS_A_LIST}."
    )


def _candidate_numberings(files: list[Path]) -> list[tuple[str, ...]]:
    """Return each way to read a different number from every name, as a numeral for each file."""
    stems = [_stem(file) for file in files]
    numberings = []
    for pattern in _number_patterns(files):
        templates = {re.sub(pattern, "*", stem) for stem in stems}
        if len(templates) > 1:
            continue
        numerals_by_file = [re.findall(pattern, stem) for stem in stems]
        for numerals in zip(*numerals_by_file, strict=True):
            if len(set(map(_as_number, numerals))) == len(files):
                numberings.append(numerals)
    return numberings


def _number_patterns(files: list[Path]) -> list[str]:
    """Return the regular expressions by which to read the names' numbers, the likeliest first.

    "z_-15" is negative, but "slice-15" and "slice_-015" are not, if all names are spelt so.
    """
    is_zero_padded = any(re.search(r"-0\d", file.name) for file in files)
    all_look_negative = all(re.search(rf"{_DETACHED_HYPHEN}\d", file.name) for file in files)
    if all_look_negative and not is_zero_padded:
        return [_SIGNED_IF_DETACHED, _SIGNED]
    return [_INTEGER, _DECIMAL, _SIGNED]


def _as_number(numeral: str) -> float:
    """Return the value of a numeral, which may have a decimal comma."""
    return float(numeral.replace(",", "."))


def _count_decimals(numeral: str) -> int:
    """Count the digits after a numeral's decimal point or comma."""
    return len(numeral.replace(",", ".").partition(".")[2])


def _may_have_minus_sign(file: Path, numeral: str) -> bool:
    """Return whether a separator and a hyphen stand before a numeral in a name, as in "z_-15"."""
    return re.search(rf"[\W_]-{numeral.lstrip('-')}", _stem(file)) is not None


def _is_evenly_spaced(numbers: Array, last_digit: float) -> bool:
    """Return whether rising numbers have one step, but for rounding to `last_digit`, as to 0.01."""
    steps = np.diff(numbers)
    even_numbers = np.linspace(numbers[0], numbers[-1], len(numbers))
    deviation = np.abs(numbers - even_numbers).max()
    has_gap = steps.max() >= _MAX_STEP_RATIO * steps.min()
    return bool(not has_gap and deviation <= max(last_digit, _STEP_TOLERANCE * steps.min()))


def _stem(file: Path) -> str:
    """Return a whole path in lower case, without the suffix of a TIFF."""
    return re.sub(r"\.tiff?$", "", str(file).lower())


def _list_names(files: list[Path]) -> str:
    """Quote the first few files' names, for a message."""
    return listing([file.name for file in files], 4)


def _glob_pattern(files: list[Path]) -> str:
    """Return a glob pattern that matches files of like names."""
    prefix = str(files[0])
    while not all(str(file).startswith(prefix) for file in files):
        prefix = prefix[:-1]
    return f"{glob.escape(prefix.rstrip('0123456789'))}[-0-9]*{files[0].suffix}"
