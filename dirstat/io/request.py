"""What the user asked of `read` or `from_dataframe`."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from ..directions.conventions import Frame
from .names import squash

Errors = Literal["raise", "coerce"]


@dataclass(frozen=True, kw_only=True)
class Request:
    """One call. `columns` holds the keywords that name some, and the options keep their names."""

    caller: str
    # The call's first argument, as it should appear in advice.
    subject: str
    # The one file or table being read, which may be among several.
    source: str = "df"
    # What to warn of, once the call has succeeded.
    doubts: list[Any] = field(default_factory=list)
    columns: dict[str, Any]
    sheet: str | int | None = None
    table: str | None = None
    tilt_correction: float | Literal["all"] | None = None
    degrees: bool | None = None
    axial: bool | None = None
    frame: Frame | None = None
    dip_side: Hashable | None = None
    errors: Errors = "raise"
    drop_repeats: bool = True
    encoding: str | None = None
    decimal: str | None = None

    @property
    def from_file(self) -> bool:
        """Whether the table was typed or exported, as opposed to built in code."""
        return self.caller == "read"

    @property
    def keywords(self) -> dict[str, Any]:
        """The keywords that the user gave."""
        options = fields(self)[5:]
        return self.columns | {
            each.name: value
            for each in options
            if (value := getattr(self, each.name)) != each.default
        }

    @property
    def wanted(self) -> set[str]:
        """The columns that were named, as the rules spell them."""
        return {
            squash(name)
            for each in self.columns.values()
            for name in (each if isinstance(each, list) else [each])
            if isinstance(name, str)
        }
