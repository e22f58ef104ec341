"""The explorer's text, as HTML for the widget, its snapshot and its saved page.

Users' labels are escaped here, so the callers pass plain text.
"""

from base64 import b64encode
from collections.abc import Collection, Iterable, Mapping
from html import escape

import numpy as np

from .trimming import TrimmedSample

# Styles are inline, since the snapshot and the saved page have no style sheet in common.
_PARAGRAPH_STYLE = "line-height: 1.5; margin: 0.4em 0; overflow-wrap: break-word"
_CELL_STYLE = "padding-right: 0.6em; overflow-wrap: normal"
_WARNING_STYLE = "border-left: 3px solid #E69F00; padding-left: 0.5em"
_CODE_STYLE = "white-space: pre-wrap; word-break: normal; overflow-wrap: break-word"
# Angles are first rounded to this many decimals, so that a rounding error shows as 0°.
_ANGLE_DECIMALS = 8


def counts(samples: Collection[TrimmedSample], tau: float) -> str:
    """Return the contours' sizes and the counts: two lines for one sample, or else a table."""
    html = _sample_lines(*samples) if len(samples) == 1 else _sample_table(samples)
    meaning = f"A proportion τ = {tau:.3g} lies outside; a larger τ is a smaller region."
    return _paragraph(f"{html}<small>{meaning}</small>")


def _sample_lines(sample: TrimmedSample) -> str:
    """Return a line with the size of one sample's contour, and a line with its counts."""
    size = "No contour fits these directions"
    if _has_contour(sample):
        size = f"{_measure_name(sample).capitalize()} {_contour_size(sample)}"
    return f"{size}<br><b>{sample.n_kept:,}</b> kept, <b>{sample.n_trimmed:,}</b> trimmed<br>"


def _sample_table(samples: Collection[TrimmedSample]) -> str:
    """Return a table with a row for each sample."""
    # A sample with no contour may not know what the size of one is called.
    measure_name = _measure_name(max(samples, key=_has_contour))
    rows = [_table_row("", measure_name, "kept", "trimmed")]
    for sample in samples:
        size = _contour_size(sample) if _has_contour(sample) else "no contour"
        name = escape(sample.name)
        rows.append(_table_row(name, size, f"{sample.n_kept:,}", f"{sample.n_trimmed:,}"))
    return f"<table>{''.join(rows)}</table>"


def _table_row(*cells: str) -> str:
    """Return a table's row from the HTML of its cells."""
    return "<tr>" + "".join(f'<td style="{_CELL_STYLE}">{cell}</td>' for cell in cells) + "</tr>"


def _has_contour(sample: TrimmedSample) -> bool:
    """Return whether a region could be fitted to a sample."""
    _, angles = sample.outline.measures
    return not np.isnan(angles[0])


def _measure_name(sample: TrimmedSample) -> str:
    """Return what the size of a sample's contour is called, such as "semi-axes"."""
    name, _ = sample.outline.measures
    return name


def _contour_size(sample: TrimmedSample) -> str:
    """Return the angle or angles that give the size of a sample's contour, in degrees."""
    _, angles = sample.outline.measures
    degrees = np.degrees(angles).round(_ANGLE_DECIMALS)
    return " and ".join(f"<b>{angle:.3g}°</b>" for angle in degrees)


def direction(values: Mapping[str, str], heading: str = "") -> str:
    """Return the angles, depth and labels of one direction, from the text for each name."""
    entries = [f"{escape(name)} <b>{escape(value)}</b>" for name, value in values.items()]
    return _paragraph(heading + ", ".join(entries))


def several_picked(count: int) -> str:
    """Return a line with the number of directions that are picked."""
    return _paragraph(f"Picked: <b>{count:,}</b> directions, ringed here and black on a map.")


def hint() -> str:
    """Return the advice that shows while the mouse is on no direction."""
    return _paragraph(
        "<small>Point at a direction to read its labels, and click to pick it. Drag to turn the "
        "sphere, or hold Shift and drag to pick several.</small>"
    )


def warnings(texts: Iterable[str]) -> str:
    """Return each different warning once, set off by a bar."""
    return "".join(_paragraph(escape(text), _WARNING_STYLE) for text in dict.fromkeys(texts))


def code(lines: Iterable[str]) -> str:
    """Return lines of code, which wrap only at spaces and between chained calls."""
    breakable = [escape(line).replace(").", ")<wbr>.") for line in lines]
    return "".join(_paragraph(f'<code style="{_CODE_STYLE}">{line}</code>') for line in breakable)


def data_url(png: bytes) -> str:
    """Return an address that holds a PNG image itself."""
    return f"data:image/png;base64,{b64encode(png).decode()}"


def image(png: bytes, width: int) -> str:
    """Return the plot as an image that is shown `width` pixels wide."""
    return f'<img src="{data_url(png)}" width="{width}" alt="The kept and the trimmed directions">'


def _paragraph(html: str, style: str = "") -> str:
    """Return some HTML as a block, with any further CSS declarations."""
    return f'<div style="{_PARAGRAPH_STYLE}; {style}">{html}</div>'
