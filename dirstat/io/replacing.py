"""Putting a new file or store in the place of an old one, so that a failure loses neither.

`write.py` writes a *draft* beside the target, and has it moved into place once it is complete.
`overwriting.py` has decided before that the old one may go.
"""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
    """Yield a name for the new file, in a folder beside `path` that is removed afterwards.

    On Windows, a draft in one of tempfile's folders would inherit its private permissions.
    """
    folder = path.with_name(f".dirstat{uuid.uuid4().hex[:12]}")
    folder.mkdir()
    try:
        yield folder / f"draft{path.suffix.lower()}"
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def replace_with_draft(path: Path, draft: Path) -> None:
    """Move a draft from `draft_beside` to the path, with the permissions of what was there."""
    if path.exists():
        _copy_permissions(path, draft)
    # A store cannot be replaced in one step. It moves aside first, and back on a failure.
    old_store = draft.with_name("replaced")
    try:
        if path.is_dir():
            path.replace(old_store)
        draft.replace(path)
    finally:
        if old_store.exists() and not path.exists():
            old_store.replace(path)


def _copy_permissions(old: Path, draft: Path) -> None:
    """Give a draft and its contents the owner and mode of the old one, as far as is allowed."""
    # One file of an old store stands for all of them.
    old_file = next(filter(Path.is_file, [old / "zarr.json", old / ".zgroup"]), old)
    for new in [*draft.rglob("*"), draft]:
        model = old if new.is_dir() else old_file
        # Only root may give a file away, so the group is set apart. Windows has no owners to set.
        with suppress(OSError, AttributeError):
            os.chown(new, -1, model.stat().st_gid)
        with suppress(OSError, AttributeError):
            os.chown(new, model.stat().st_uid, -1)
        with suppress(OSError):
            shutil.copystat(model, new)
            # That copied the old times too.
            os.utime(new)
