"""Columns named theta and phi, which fields of study use in different ways.

Physicists' theta is the colatitude and mathematicians' the azimuth. `rules.py` follows the
physicists, so `choice.py` has that reading checked and announced here.
"""

from collections.abc import Hashable

import numpy as np

from ...directions.attributes import DEGREES_PER_RADIAN, degrees_per
from ..advice import Option, warn_with_options
from ..names import normalise_name
from ..request import Request
from ..table import Table
from .angle_units import could_be_radians, requested_scale
from .notation import ParsedColumn, parse_column
from .preview import TablePreview
from .recognition import ColumnSet
from .rules import THETA

# The largest colatitude in degrees, with room for rounding.
_MAX_COLATITUDE = 180.001
# The largest elevation, likewise.
_MAX_ELEVATION = 90.001


def check_theta_and_phi(preview: TablePreview, request: Request, chosen: ColumnSet) -> None:
    """If the chosen colatitude is named theta, refuse values that cannot be one, and else warn."""
    theta = chosen.columns.get("colatitude")
    phi = chosen.columns.get("azimuth")
    # A format that gave the set its marks also knows which angle is which.
    if chosen.implied_marks or not any(name in normalise_name(theta) for name in THETA):
        return
    table = preview.table
    parsed = {column: parse_column(table.df[column], notation="angle") for column in (theta, phi)}
    scale = requested_scale(request) or _degrees_per_theta(table, theta, phi, parsed)
    thetas = parsed[theta].values
    if ((thetas < 0) | (thetas * scale > _MAX_COLATITUDE)).any():
        in_radians = " in radians" if scale == DEGREES_PER_RADIAN else ""
        raise preview.ask_for_columns(
            f"{theta!r} is no colatitude{in_radians}, and the names do not say which angle is which"
        )
    options = [chosen.as_option("to confirm that, or swap the names there")]
    # Acoustics measures theta up from the x-y plane, and MATLAB measures phi so.
    for azimuth, elevation in ((phi, theta), (theta, phi)):
        if not (np.abs(parsed[elevation].values) * scale > _MAX_ELEVATION).any():
            when = f"if {elevation!r} is measured up from the x-y plane"
            options.append(Option(when, columns={"azimuth": azimuth, "elevation": elevation}))
    warn_with_options(
        request,
        f"{theta!r} was read as the colatitude (from +z) and {phi!r} as the azimuth (from +x).",
        *options,
    )


def _degrees_per_theta(
    table: Table, theta: Hashable, phi: Hashable, parsed: dict[Hashable, ParsedColumn]
) -> float:
    """Return the size in degrees of theta's unit. With none stated, small angles are radians."""
    stated = degrees_per(table.physical_unit(theta))
    if stated:
        return stated
    if parsed[theta].in_degrees or degrees_per(table.physical_unit(phi)):
        return 1.0
    return DEGREES_PER_RADIAN if could_be_radians(list(parsed.values())) else 1.0
