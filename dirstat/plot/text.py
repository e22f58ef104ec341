"""Users' words and the data's labels, as matplotlib text.

Such text has its formulas between dollar signs, and a backslash before every other dollar sign.
"""

import re
from collections.abc import Hashable, Mapping
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from ..core.geometry import Array
from ..messages import warn

# Prices are no formulas: "$5 and $6", "$5-$6" and "US$/kg or US$/m" fail all three patterns.
_FORMULA = re.compile(
    r"""(?<!\\)(
        \$[^$]*\\[A-Za-z][^$]*\$                   # holds a command, such as \kappa
      | \$[_^][^$]+\$                              # a subscript or superscript
      | (?<!\w)\$(?![\s/])[^$]*[^\s$\\]\$(?!\d)    # hugs its dollar signs
    )""",
    re.VERBOSE,
)
_MARKED_FORMULA = re.compile(r"(?<!\\)\$.*?(?<!\\)\$")
# In a formula, the braces of x_{n} and \bar{x} are TeX's.
_FIELD = re.compile(r"(?P<tex>[_^}]|\\[A-Za-z]+)?\{(?P<name>[^{}:]+)(?::(?P<format>[^{}]*))?\}")
_TEX_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%_{} "} | {"\\": r"\backslash ", "^": r"\wedge "}
)
_LINE_SPACING = 1.2
# Hinting can make text this much wider on a screen than in a PDF.
_HINTING = 1.04


def literal(value: Any) -> str:
    """Return text that is drawn exactly as the value reads."""
    return str(value).replace("$", r"\$")


def plain(text: str) -> str:
    """Return text for a reader, without the backslashes that `literal` added."""
    return text.replace(r"\$", "$")


def has_formula(text: str) -> bool:
    """Say whether matplotlib would draw some of the text as a formula."""
    return _MARKED_FORMULA.search(text) is not None


def text_properties(text: str) -> dict[str, Any]:
    """Return a `Text`'s string and settings. Labels from data need not be valid LaTeX."""
    if r"\$" in text and not has_formula(text):
        return {"text": plain(text), "parse_math": False, "usetex": False}
    return {"text": text, "parse_math": True, "usetex": False}


def has_field(template: str, fields: Mapping[Hashable, Any]) -> bool:
    """Say whether a template names one of the fields."""
    return _filled(template, fields) != _filled(template, {})


def from_template(template: str, fields: Mapping[Hashable, Any]) -> str:
    """Return a user's words, with their formulas, and with each known {name} or {name:format}."""
    for formula in _FORMULA.findall(template):
        if not _is_valid(formula):
            warn(f"matplotlib cannot draw the formula {formula}, so it is written as typed.")
    return _filled(template, fields)


def _filled(template: str, fields: Mapping[Hashable, Any]) -> str:
    known = {str(name): value for name, value in fields.items()}

    def spelt(match: re.Match[str]) -> str:
        label = known[match["name"]]
        label = pd.Timestamp(label) if isinstance(label, np.datetime64) else label
        return format(label, match["format"]) if match["format"] else spell_label(label)

    def in_text(match: re.Match[str]) -> str:
        return (match["tex"] or "") + spelt(match) if match["name"] in known else match[0]

    def in_formula(match: re.Match[str]) -> str:
        if match["tex"] or match["name"] not in known:
            return match[0]
        return rf"\mathdefault{{{spelt(match).translate(_TEX_ESCAPES)}}}"

    return "".join(
        _FIELD.sub(in_formula, part)
        if index % 2 and _is_valid(part)
        else literal(_FIELD.sub(in_text, part))
        for index, part in enumerate(_FORMULA.split(template))
    )


def _is_valid(formula: str) -> bool:
    try:
        MathTextParser("path").parse(formula)
    except ValueError:
        return False
    return True


def text_size(text: str, font: FontProperties) -> tuple[float, float]:
    """Return the width and height of text in points."""
    lines, size = text.split("\n"), font.get_size_in_points()
    width = max(_line_width(line, font.copy()) for line in lines)
    return _HINTING * width, size * (1 + _LINE_SPACING * (len(lines) - 1))


@lru_cache(maxsize=4096)
def _line_width(line: str, font: FontProperties) -> float:
    is_math = has_formula(line)
    drawn = line if is_math else plain(line)
    return text_to_path.get_text_width_height_descent(drawn, font, is_math)[0]


def size_of(artist: Text) -> tuple[float, float]:
    """Return the width and height of a text artist in points, before any rotation."""
    text = artist.get_text()
    is_marked = artist.get_parse_math() and not artist.get_usetex()
    return text_size(text if is_marked else literal(text), artist.get_fontproperties())


def wrapped(text: str, font: FontProperties, width: float) -> str:
    """Break lines between words, but never in a formula, to keep them within a width in points."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        if text_size(paragraph, font)[0] <= width:
            lines.append(paragraph)
            continue
        first, *words = re.findall(rf"(?:{_MARKED_FORMULA.pattern}| = |\S)+", paragraph) or [""]
        lines.append(first)
        for word in words:
            if text_size(f"{lines[-1]} {word}", font)[0] <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return "\n".join(lines)


def spell_label(label: Any, digits: int = 12) -> str:
    """Write a label with no more digits than it has."""
    if isinstance(label, date | np.datetime64):
        return str(np.datetime_as_string(np.datetime64(label), unit="auto"))
    if isinstance(label, np.timedelta64):
        return f"{label / np.timedelta64(1, 'D'):.{digits}g} days"
    return (
        f"{float(str(label)):.{digits}g}" if isinstance(label, float | np.floating) else str(label)
    )


def spell_labels(labels: Array) -> list[str]:
    """Write labels with as few digits as tell them apart, and at least six."""
    for digits in range(6, 18):
        words = [spell_label(label, digits) for label in labels]
        if len(set(words)) == len(words):
            break
    return words


def natural_order(labels: Array) -> list[int]:
    """Return the places of labels with S2 before S10, unless they are in an order of their own."""
    names = labels.tolist()
    if not all(isinstance(name, str) for name in names) or names != sorted(names):
        return list(range(len(names)))

    def key(place: int) -> list[Any]:
        parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", names[place])
        return [float(part) if index % 2 else part for index, part in enumerate(parts)]

    return sorted(range(len(names)), key=key)


def axis_words(values: xr.DataArray) -> str:
    """Return a quantity's name with its unit."""
    name, units = values.attrs.get("long_name", values.name or ""), values.attrs.get("units", "1")
    units = "days" if values.dtype.kind == "m" else units
    return literal(name if units == "1" else f"{name} ({'°' if units == 'degrees' else units})")
