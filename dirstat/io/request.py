"""What the user asked of `read` or `from_dataframe`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, cast, get_args

from ..directions.conventions import Frame
from ..messages import check_choice
from .names import normalise_name

Errors = Literal["raise", "coerce"]
Keep = Literal["flagged_bad", "plane_poles", "averages", "empty_labels"]


@dataclass
class Attempt:
    """What one run through the files has met so far."""

    # Whether it only tries out advice.
    is_trial: bool = False
    has_several_files: bool = False
    # What to warn of once the call has succeeded, each with its options.
    pending_warnings: list[tuple[str, tuple[Any, ...]]] = field(default_factory=list)
    tilt_corrections: set[float | None] = field(default_factory=set)
    # The last file that was opened, which trials need not parse again.
    opened: dict[Any, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords that say how to read, under their public names."""

    sheet: str | int | None = None
    table: str | None = None
    tilt_correction: float | Literal["all"] | None = None
    select: Mapping[Hashable, Any] | None = None
    polyline: Hashable | list[Hashable] | None = None
    degrees: bool | None = None
    hours: bool | None = None
    axial: bool | None = None
    frame: Frame | None = None
    dip_side: Hashable | None = None
    rake: Hashable | None = None
    errors: Errors = "raise"
    keep: Keep | Sequence[Keep] = ()
    drop_repeats: bool = True
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True, kw_only=True)
class Request(Options):
    """One call. `columns` holds the keywords that name columns."""

    caller: str
    # The call's first argument, as it should appear in advice.
    first_argument: str
    # The one file or table being read, which may be among several.
    source_name: str = "df"
    attempt: Attempt = field(default_factory=Attempt)
    columns: dict[str, Any]

    def __post_init__(self) -> None:
        check_choice("errors", self.errors, get_args(Errors))
        for keyword in ("degrees", "hours", "drop_repeats"):
            # Any text is true to Python, even "False".
            if (value := getattr(self, keyword)) not in (None, True, False):
                raise TypeError(
                    f"{keyword} must be True or False, not {value!r}. Write {keyword}=True or "
                    f"{keyword}=False, without quotes."
                )
        if self.decimal is not None:
            check_choice("decimal", self.decimal, [".", ","])
        for kind in self.kept_kinds:
            check_choice("keep", kind, get_args(Keep))
        if self.select is not None and not isinstance(self.select, Mapping):
            raise TypeError(
                "select must map a column to its wanted labels, as {'site': ['a', 'b']} does."
            )

    @property
    def kept_kinds(self) -> list[Keep]:
        """The kinds of row to keep though they are no measurements."""
        return (
            list(self.keep)
            if isinstance(self.keep, list | tuple | set)
            else [cast(Keep, self.keep)]
        )

    @property
    def from_file(self) -> bool:
        """Whether the table was typed or exported, as opposed to built in code."""
        return self.caller == "read"

    @property
    def keywords(self) -> dict[str, Any]:
        """The keywords that the user gave."""
        given = dict(self.columns)
        for option in fields(Options):
            if getattr(self, option.name) != option.default:
                given[option.name] = getattr(self, option.name)
        return given

    @property
    def named_columns(self) -> list[str | int]:
        """The names and positions of the columns that the user gave."""
        lists = (each if isinstance(each, list) else [each] for each in self.columns.values())
        return [name for each in lists for name in each if isinstance(name, str | int)]

    @property
    def normalised_names(self) -> set[str]:
        """The columns that were named, as the rules spell them."""
        return {normalise_name(name) for name in self.named_columns if isinstance(name, str)}
