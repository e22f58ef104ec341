"""Whether bare x, y and z, or a latitude and a longitude, are directions or positions.

Such columns often say where a direction was measured. `choice.py` comes here when they are the
only ones whose names it recognises.
"""

import re
from collections.abc import Hashable

from ...directions.marks import MARKS
from ...messages import listing
from ..advice import Option, Refusal, warn_with_options
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .angle_pairs import advice_on_unnamed_pairs
from .line_ids import further_ids
from .preview import TablePreview
from .recognition import ColumnSet, is_named_like_angle

# The normalised name of a column that says to which line a point belongs.
_LINE_ID_NAME = re.compile(
    "(fibre|fiber|line|track|path|curve|segment|filament|label|object|)(id|no|nr|number|)"
)
# So many rows show whether a column's ids stand in runs. Chosen.
_LINE_ID_ROWS = 1000
# Vectors with no negative component look like positions if there are so many of them. Chosen.
_MANY_VECTORS = 8
# They also do if a component is larger than this. Chosen.
_LARGE_COMPONENT = 20
_HOW_TO_CONFIRM = "If they are directions, name them in the call."


def check_for_positions(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """Refuse the chosen columns if others are the likelier directions, and warn if in doubt."""
    table = preview.table
    columns = chosen.all_columns
    _refuse_beside_angles(preview, chosen)
    if chosen.is_angles:
        labels = [column for column in table.df if column not in (*columns, *MARKS)]
        look_like_positions = len(labels) > 1 and "frame" not in table.df
    else:
        if preview.are_unit_vectors(columns):
            return
        _refuse_beside_unit_vectors(preview, columns)
        line_id = _line_id_column(table)
        if line_id is not None:
            _question_points_along_lines(preview, request, columns, line_id)
            return
        look_like_positions = _components_look_like_positions(preview, columns)
    advice_on_pairs = advice_on_unnamed_pairs(table)
    cause = f"{listing(columns)} were read as directions, but look like positions"
    if advice_on_pairs:
        warn_with_options(
            request, f"{cause}, and {advice_on_pairs[0].lower()}{advice_on_pairs[1:]}"
        )
    elif look_like_positions:
        warn_with_options(request, f"{cause}. {_HOW_TO_CONFIRM}")


def _refuse_beside_angles(preview: TablePreview, chosen: ColumnSet) -> None:
    """Refuse the chosen columns if any other is named like an angle, and offer all unit vectors."""
    columns = chosen.all_columns
    angles = [
        name for name in preview.table.df if name not in columns and is_named_like_angle(name)
    ]
    if not angles:
        return
    options = _unit_vector_options(preview.unit_vector_columns(excluded=columns))
    if not chosen.is_angles and preview.are_unit_vectors(columns):
        options.append(chosen.as_option("for these unit vectors"))
    raise preview.ask_for_columns(
        f"{listing(columns)} may be positions, since there are angles in {listing(angles)}",
        *options,
    )


def _refuse_beside_unit_vectors(preview: TablePreview, columns: list[Hashable]) -> None:
    """Refuse some components if other columns hold unit vectors, and offer those."""
    others = preview.unit_vector_columns(excluded=columns)
    if others:
        raise preview.ask_for_columns(
            f"{listing(columns)} may be positions, since {listing(others[0])} are unit vectors",
            *_unit_vector_options(others),
        )


def _unit_vector_options(vectors: list[list[Hashable]]) -> list[Option]:
    """Return the advice to read each of some lists of columns as unit vectors."""
    return [Option("for these unit vectors", columns={"vector": columns}) for columns in vectors]


def _components_look_like_positions(preview: TablePreview, columns: list[Hashable]) -> bool:
    """Return whether three components are lengths, or are positive and either many or large."""
    # East, north and up are a surveyor's positions as often as a field's components.
    if preview.have_length_unit(columns) or normalise_name(columns[2]) == "up":
        return True
    vectors = preview.vectors(columns)
    is_telling = len(vectors) >= _MANY_VECTORS or (vectors > _LARGE_COMPONENT).any()
    return bool(is_telling and (vectors >= 0).all())


def _line_id_column(table: Table) -> Hashable | None:
    """Return a column named like "fibre_id" whose ids each fill one run of rows, if there is one.

    The runs must have two rows or more on average.
    """
    for column, ids in table.df.iloc[:_LINE_ID_ROWS].items():
        name = normalise_name(column)
        if name and _LINE_ID_NAME.fullmatch(name):
            n_runs = int(ids.ne(ids.shift()).sum())
            if n_runs == ids.nunique() <= len(ids) / 2:
                return column
    return None


def _question_points_along_lines(
    preview: TablePreview, request: Request, columns: list[Hashable], line_id: Hashable
) -> None:
    """Advise `polyline=` for x, y and z beside the ids of lines.

    That is a refusal if they are lengths or never negative, and otherwise a warning.
    """
    needed, possible = further_ids(preview.table, [line_id], columns)
    ids = [*needed, line_id]
    cause = (
        f"{listing(columns)} look like positions along lines, one for each "
        f"{' and '.join(map(repr, ids))}"
    )
    when = "for the segments between them"
    if possible:
        when += f", if a line may change its {' and '.join(map(repr, possible))}"
    options = [Option(when, polyline=ids if needed else line_id)]
    for column in possible:
        options.append(Option(f"if each {column!r} has its own lines", polyline=[column, *ids]))
    if preview.have_length_unit(columns) or (preview.vectors(columns) >= 0).all():
        raise Refusal(f"{cause}. {_HOW_TO_CONFIRM}", *options)
    warn_with_options(
        request, f"{cause}, but were read as directions, which naming them would confirm.", *options
    )
