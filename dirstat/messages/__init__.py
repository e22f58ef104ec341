"""What the package tells its users.

- `warnings` gives a warning, and keeps it in the call's result.
- `progress_bar` shows how far a long call has come.
- `wording` has the phrases that errors and warnings share.

Other packages import the names below from here.
"""

from .progress_bar import progress
from .warnings import (
    WARNING_ROWS,
    DirstatWarning,
    NamedSamples,
    Note,
    P,
    R,
    callers_frame,
    is_call_running,
    keeps_warnings,
    notes_of,
    notes_so_far,
    recorded_warnings,
    running_call,
    warn,
    warn_of_samples,
)
from .wording import (
    MAX_SAMPLES_NAMED,
    check_choice,
    closest_names,
    counted,
    listing,
    missing_extra,
    name_rows,
    plain_label,
    suggest,
    unknown_keyword,
)

__all__ = [
    "MAX_SAMPLES_NAMED",
    "WARNING_ROWS",
    "DirstatWarning",
    "NamedSamples",
    "Note",
    "P",
    "R",
    "callers_frame",
    "check_choice",
    "closest_names",
    "counted",
    "is_call_running",
    "keeps_warnings",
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
    "warn_of_samples",
]
