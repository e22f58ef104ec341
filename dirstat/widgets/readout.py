"""What the explorer says in HTML. Users' text is escaped here, and nowhere else."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import numpy as np

from ..plot.text import spell_label
from .trimming import Reading

_SIZES = {"elliptical": "Semi-axes", "circular": "Radius", "girdle": "Half width"}
_MOST_LABELS = 12
SLIDER_CLASS = "dirstat-tau"
STYLE_SHEET = f"""<style>.{SLIDER_CLASS} {{
  --jp-widgets-slider-handle-size: 24px;
  --jp-widgets-slider-track-thickness: 8px;
  --jp-widgets-font-size: 15px;
  font-size: 15px;
}}</style>"""


def _block(html: str, style: str = "") -> str:
    style = f"line-height: 1.5; margin: 0.4em 0; overflow-wrap: break-word; {style}"
    return f'<div style="{style}">{html}</div>'


def counts(readings: Mapping[str, Reading], tau: float, kind: str) -> str:
    """Return the contour's size and the counts: a line for one sample, and a table for several."""

    def size(reading: Reading) -> str:
        angles = [reading.minor, reading.major][: 1 + (kind == "elliptical")]
        return " and ".join(f"<b>{round(each, 8):.3g}°</b>" for each in angles)

    if len(readings) == 1:
        (one,) = readings.values()
        html = (
            "No contour fits these directions"
            if np.isnan(one.minor)
            else f"{_SIZES[kind]} {size(one)}"
        )
        html += f"<br><b>{one.kept:,}</b> kept, <b>{one.trimmed:,}</b> trimmed<br>"
    else:
        rows = [("", _SIZES[kind].lower(), "kept", "trimmed")] + [
            (
                escape(name),
                "no contour" if np.isnan(each.minor) else size(each),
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


def direction(labels: Mapping[Any, Any], angles: Mapping[str, float], depth: float) -> str:
    """Return what is known of one direction."""
    named = [
        f"{escape(str(name))} <b>{escape(spell_label(label, 6))}</b>"
        for name, label in labels.items()
    ]
    measured = [f"{name} <b>{angle:.1f}°</b>" for name, angle in angles.items()]
    return _block(
        f"{', '.join(measured)}, depth <b>{depth:.3f}</b><br>{', '.join(named[:_MOST_LABELS])}"
    )


HINT = _block("<small>Point at a direction to read its labels. Drag to turn the sphere.</small>")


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


def picture(png: str) -> str:
    """Return an image, from its bytes in base 64."""
    return f'<img src="data:image/png;base64,{png}" alt="The kept and the trimmed directions">'
