"""The files that the first argument of `read` stands for: a path, a glob pattern or a list."""

import glob
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

PathLike = str | os.PathLike[str]

_NOT_PATHS = "read takes the paths of files. For a DataFrame, use from_dataframe."


def is_pattern(path: PathLike) -> bool:
    """Return whether a path is a glob pattern, and not the name of a file."""
    return any(sign in os.fspath(path) for sign in "*?[") and not Path(path).expanduser().exists()


def as_text_paths(paths: object) -> str | list[str]:
    """Return one path or pattern as text, and several as a list. Refuse anything else."""
    if isinstance(paths, str | os.PathLike):
        return os.fspath(paths)
    if isinstance(paths, Mapping):
        raise TypeError("read takes a path, a pattern or a list, such as list(paths.values()).")
    # An open file and a DataFrame are iterable too, and would yield text.
    if hasattr(paths, "read") or hasattr(paths, "columns") or not isinstance(paths, Iterable):
        raise TypeError(_NOT_PATHS)
    listed = list(paths)
    if not all(isinstance(path, str | os.PathLike) for path in listed):
        raise TypeError(_NOT_PATHS)
    return [str(os.fspath(path)) for path in listed]


def expand_patterns(paths: Iterable[PathLike]) -> list[Path]:
    """Return the files of some paths and patterns. Refuse none at all, or one that comes twice."""
    files: list[Path] = []
    for path in paths:
        expanded = os.path.expanduser(path)
        matches = sorted(glob.glob(expanded, recursive=True)) if is_pattern(path) else [expanded]
        if not matches:
            raise FileNotFoundError(f"No file matches {os.fspath(path)!r} in {Path.cwd()}.")
        files += map(Path, matches)
    if not files:
        raise ValueError("The list of files is empty.")
    if len({file.resolve() for file in files}) < len(files):
        raise ValueError("A file is listed twice, and its directions would count twice.")
    return files
