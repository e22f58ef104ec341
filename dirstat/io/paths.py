"""The files that a path, a pattern or a list stands for."""

import glob
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, cast

PathLike = str | os.PathLike[str]


def is_pattern(path: PathLike) -> bool:
    """Say whether a path is a glob pattern, and not the name of a file."""
    return any(sign in os.fspath(path) for sign in "*?[") and not Path(path).expanduser().exists()


def listed(paths: Any) -> list[str]:
    """Return several paths or patterns as a list, and refuse anything else."""
    if isinstance(paths, Mapping):
        raise TypeError("read takes a path, a pattern or a list, such as list(paths.values()).")
    is_other = (
        hasattr(paths, "read") or hasattr(paths, "columns") or not isinstance(paths, Iterable)
    )
    found = [None] if is_other else list(paths)
    if not all(isinstance(path, str | os.PathLike) for path in found):
        raise TypeError("read takes the paths of files. For a DataFrame, use from_dataframe.")
    return [str(os.fspath(cast(Any, path))) for path in found]


def expand(paths: Iterable[PathLike]) -> list[Path]:
    """Return every file, once."""
    files: list[Path] = []
    for path in paths:
        whole = os.path.expanduser(path)
        matches = sorted(glob.glob(whole, recursive=True)) if is_pattern(path) else [whole]
        if not matches:
            raise FileNotFoundError(f"No file matches {os.fspath(path)!r} in {Path.cwd()}.")
        files += map(Path, matches)
    if not files:
        raise ValueError("The list of files is empty.")
    if len({file.resolve() for file in files}) < len(files):
        raise ValueError("A file is listed twice, and its directions would count twice.")
    return files
