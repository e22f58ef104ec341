"""The files that a folder or a pattern stands for, in the order of their slices."""

import glob
import os
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from ..core.geometry import Array
from ..messages import counted, listing, warn

FEWEST_SLICES = 3
# A hyphen or a point may be part of a number, or only stand next to it.
_WHOLE, _DECIMAL, _SIGNED = r"\d+", r"\d+(?:[.,]\d+)?", r"[-+]?\d+(?:[.,]\d+)?"
_AS_LIST = "pass the slices' paths as a list, which is read in its own order"


def slice_files(path: str | os.PathLike[str], is_sized: bool) -> list[Path]:
    """Return one file, or a stack's in order. `is_sized` says that the user gave a voxel size."""
    files = _matches(Path(path).expanduser())
    if len(files) < FEWEST_SLICES:
        return files
    by_name = defaultdict(list)
    for file in files:
        by_name[re.sub(_SIGNED, "*", _stem(file))].append(file)
    stacks = [each for each in by_name.values() if len(each) >= FEWEST_SLICES]
    if not stacks:
        warn(
            f"The files' names do not number the slices, so they are read in alphabetical order: "
            f"{_names(files)}. If that is wrong, {_AS_LIST}."
        )
        return files
    slices = [file for stack in stacks for file in stack]
    if len(stacks) > 1 and not _count_on(slices):
        raise ValueError(
            f"{os.fspath(path)!r} holds {len(stacks)} series of images, which begin with "
            f"{_names([stack[0] for stack in stacks])}. Choose one with a pattern, such as "
            f"{_pattern(max(stacks, key=len))!r}."
        )
    if strays := sorted(set(files) - set(slices)):
        warn(
            f"Left out {counted(len(strays), 'image')} not named like the {len(slices):,} slices: "
            f"{_names(strays)}. To choose the files yourself, {_AS_LIST}."
        )
    return slices if len(stacks) > 1 else _in_order(slices, is_sized)


def is_tiff(file: Path) -> bool:
    """Say whether a file begins as a TIFF does."""
    with file.open("rb") as opened:
        return opened.read(2) in (b"II", b"MM")


def _matches(path: Path) -> list[Path]:
    """Return the TIFF files without hidden and side files, with slice 10 after slice 9."""
    if path.is_file():
        return [path]
    if path.is_dir():
        found = [path / name for name in glob.glob("*.[tT][iI][fF]*", root_dir=path)]
    else:
        # Brackets are part of a name wherever such a name exists.
        root = next((folder for folder in path.parents if folder.is_dir()), Path())
        pattern = str(path.relative_to(root))
        names = glob.glob(pattern.replace("[", "[[]"), root_dir=root, recursive=True)
        found = [root / name for name in names or glob.glob(pattern, root_dir=root, recursive=True)]
    # A damaged slice is kept, to be refused by its name.
    files = [
        file
        for file in found
        if file.is_file() and (file.suffix.lower() in (".tif", ".tiff") or is_tiff(file))
    ]
    if not files and (found or path.is_dir()):
        raise FileNotFoundError(
            f"{str(path)!r} holds no TIFF files. Read slices of another format yourself, and pass "
            "them as one array along (z, y, x)."
        )
    if not files:
        raise FileNotFoundError(f"No file matches {str(path)!r} in {Path.cwd()}.")
    return sorted(files, key=lambda file: re.sub(_WHOLE, lambda n: n[0].zfill(20), str(file)))


def _in_order(files: list[Path], is_sized: bool) -> list[Path]:
    """Sort files of like names by the number that differs in each and rises evenly."""
    uneven = None
    for spelt in _counters(files):
        numbers = np.array([float(each.replace(",", ".")) for each in spelt])
        order = np.argsort(numbers)
        ordered, steps = [files[at] for at in order], np.diff(numbers[order])
        decimals = max(len(each.replace(",", ".").partition(".")[2]) for each in spelt)
        if not _is_even(numbers[order], 10.0**-decimals):
            uneven = ordered[steps.argmax() :][:2]
            continue
        if all(
            re.search(rf"[\W_]-{each.lstrip('-')}", _stem(file))
            for file, each in zip(files, spelt, strict=True)
        ):
            warn(
                f"The hyphen in the names may or may not be a minus sign. z is taken to rise from "
                f"{ordered[0].name} to {ordered[-1].name}. If that is wrong, {_AS_LIST}."
            )
        if not decimals and steps.min() > 1 and not is_sized:
            warn(
                f"The slices are numbered in steps of {steps.mean():.3g}. If those between were "
                "left out, the voxels are longer along z: give voxel_size=(z, y, x)."
            )
        return ordered
    if uneven:
        raise ValueError(
            f"The slices are not numbered evenly: the widest gap is between {uneven[0].name} and "
            f"{uneven[1].name}, and closing it would turn the fibres. Restore the missing slices, "
            f"or choose a run without gaps. If none is missing, {_AS_LIST}."
        )
    raise ValueError(
        f"No number in the names {_names(files)} differs in every file, so they may be of several "
        f"scans or channels. Choose one with a pattern, or {_AS_LIST}."
    )


def _counters(files: list[Path]) -> list[tuple[str, ...]]:
    """Return each way to read a number from the names that is different in every one."""
    stems = [_stem(file) for file in files]
    # "z_-15" is negative, but "slice-15" and "slice_-015" are not, if all are spelt so.
    set_apart = rf"(?:(?<![^\W_])-(?!0\d))?{_DECIMAL}"
    is_padded = any(re.search(r"-0\d", file.name) for file in files)
    is_negative = not is_padded and all(re.search(r"(?<![^\W_])-\d", file.name) for file in files)
    found = []
    for number in (set_apart, _SIGNED) if is_negative else (_WHOLE, _DECIMAL, _SIGNED):
        if len({re.sub(number, "*", stem) for stem in stems}) == 1:
            found += [
                column
                for column in zip(*(re.findall(number, stem) for stem in stems), strict=True)
                if len({float(each.replace(",", ".")) for each in column}) == len(files)
            ]
    return found


def _is_even(numbers: Array, last_digit: float) -> bool:
    """Say whether rising numbers have one step, but for rounding."""
    steps = np.diff(numbers)
    off = np.abs(numbers - np.linspace(numbers[0], numbers[-1], len(numbers))).max()
    # A missing slice doubles a step.
    return bool(steps.max() < 1.75 * steps.min() and off <= max(last_digit, 0.01 * steps.min()))


def _count_on(files: list[Path]) -> bool:
    """Say whether the names' last numbers run on by one, as for a scan saved in parts."""
    last = [int(each) for file in files for each in re.findall(_WHOLE, _stem(file))[-1:]]
    return len(last) == len(files) and bool((np.diff(last) == 1).all())


def _stem(file: Path) -> str:
    return re.sub(r"\.tiff?$", "", str(file).lower())


def _names(files: list[Path]) -> str:
    return listing([file.name for file in files], 4)


def _pattern(files: list[Path]) -> str:
    """Return a pattern for files of like names."""
    start = str(files[0])
    while not all(str(file).startswith(start) for file in files):
        start = start[:-1]
    return f"{glob.escape(start.rstrip('0123456789'))}[-0-9]*{files[0].suffix}"
