"""What the package tells its users: warnings, progress, and the wording that errors share."""

from .progress_bar import progress
from .warnings import (
    WARNING_ROWS,
    DirstatWarning,
    Note,
    P,
    R,
    callers_frame,
    keeps_warnings,
    name_rows,
    notes_of,
    notes_so_far,
    plain_label,
    recorded_warnings,
    running_call,
    warn,
)
from .wording import (
    check_choice,
    counted,
    likeliest,
    listing,
    missing_extra,
    suggest,
    unknown_keyword,
)

__all__ = [
    "WARNING_ROWS",
    "DirstatWarning",
    "Note",
    "P",
    "R",
    "callers_frame",
    "check_choice",
    "counted",
    "keeps_warnings",
    "likeliest",
    "listing",
    "missing_extra",
    "name_rows",
    "notes_of",
    "notes_so_far",
    "plain_label",
    "progress",
    "recorded_warnings",
    "running_call",
    "suggest",
    "unknown_keyword",
    "warn",
]
