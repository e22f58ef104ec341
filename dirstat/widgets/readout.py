"""What the explorer says in HTML. Users' text is escaped here, and nowhere else."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from html import escape

import numpy as np

from .trimming import Reading


def _block(html: str, style: str = "") -> str:
    style = f"line-height: 1.5; margin: 0.4em 0; overflow-wrap: break-word; {style}"
    return f'<div style="{style}">{html}</div>'


def counts(readings: Mapping[str, Reading], tau: float) -> str:
    """Return the contour's size and the counts: a line for one sample, and a table for several."""

    def size(reading: Reading) -> str:
        angles = np.degrees(reading.outline.measures[1])
        return " and ".join(f"<b>{round(each, 8):.3g}°</b>" for each in angles)

    def is_missing(reading: Reading) -> bool:
        return bool(np.isnan(reading.outline.measures[1][0]))

    name_of_size = min(readings.values(), key=is_missing).outline.measures[0]
    if len(readings) == 1:
        (one,) = readings.values()
        html = (
            "No contour fits these directions"
            if is_missing(one)
            else f"{name_of_size.capitalize()} {size(one)}"
        )
        html += f"<br><b>{one.kept:,}</b> kept, <b>{one.trimmed:,}</b> trimmed<br>"
    else:
        rows = [("", name_of_size, "kept", "trimmed")] + [
            (
                escape(name),
                "no contour" if is_missing(each) else size(each),
                f"{each.kept:,}",
                f"{each.trimmed:,}",
            )
            for name, each in readings.items()
        ]
        cells = (
            "".join(
                f'<td style="padding-right: 0.6em; overflow-wrap: normal">{cell}</td>'
                for cell in row
            )
            for row in rows
        )
        html = f"<table>{''.join(f'<tr>{each}</tr>' for each in cells)}</table>"
    return _block(
        f"{html}<small>A share τ = {tau:.3g} lies outside; a larger τ is a smaller region.</small>"
    )


def direction(words: Mapping[str, str], heading: str = "") -> str:
    """Return what is known of one direction."""
    named = (f"{escape(name)} <b>{escape(word)}</b>" for name, word in words.items())
    return _block(heading + ", ".join(named))


def several_picked(count: int) -> str:
    """Return the number of directions within a lasso."""
    return _block(f"Picked: <b>{count:,}</b> directions, ringed here and black on a map.")


HINT = _block(
    "<small>Point at a direction to read its labels, and click to pick it. Drag to turn the "
    "sphere, or hold Shift and drag to pick several.</small>"
)


def warnings(texts: Iterable[str]) -> str:
    """Return warnings, each set off by a bar."""
    bar = "border-left: 3px solid #E69F00; padding-left: 0.5em"
    return "".join(_block(escape(each), bar) for each in dict.fromkeys(texts))


def code(lines: Iterable[str]) -> str:
    """Return lines of code, which wrap only at spaces and between chained calls."""
    look = "white-space: pre-wrap; word-break: normal; overflow-wrap: break-word"
    return "".join(
        _block(f'<code style="{look}">{escape(each).replace(").", ")<wbr>.")}</code>')
        for each in lines
    )


def data_url(png: bytes) -> str:
    """Return an address that holds a picture itself."""
    return f"data:image/png;base64,{b64encode(png).decode()}"


def picture(png: bytes, width: int) -> str:
    """Return an image."""
    words = "The kept and the trimmed directions"
    return f'<img src="{data_url(png)}" width="{width}" alt="{words}">'
