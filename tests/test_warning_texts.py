"""Every warning in the source is short: a sentence for the cause, and one for the remedy."""

import ast
import re
from pathlib import Path

import pytest

import dirstat

PACKAGE = Path(dirstat.__file__).parent
MAX_CHARACTERS = 250
MAX_SENTENCES = 2
# What stands for a name or a number that is known only when the warning is given.
VALUE = "VALUE"
# The position of the text among the arguments of each function that takes one.
TEXT_ARGUMENT = {"warn": 0, "SampleWarning": 0, "warn_with_options": 1}


def assigned_values(statements):
    """Map each name that the statements assign to all the expressions that it may hold."""
    values = {}
    for statement in statements:
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
            values.setdefault(statement.targets[0].id, []).append(statement.value)
    return values


def longest_text(node, values):
    """Return the longest text that an expression can give, as far as the source shows."""

    def longest(nodes, values=values):
        return max((longest_text(choice, values) for choice in nodes), key=len)

    match node:
        case ast.Constant(value=str(text)):
            return text
        case ast.JoinedStr(values=parts):
            return "".join(longest_text(part, values) for part in parts)
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return longest_text(left, values) + longest_text(right, values)
        case ast.FormattedValue(value=inner) | ast.Subscript(value=inner):
            return longest_text(inner, values)
        case ast.Call(func=ast.Attribute(value=inner, attr="format" | "strip")):
            return longest_text(inner, values)
        case ast.IfExp(body=body, orelse=orelse):
            return longest([body, orelse])
        case ast.Dict(values=choices) if choices:
            return longest(choices)
        case ast.Name(id=name) if name in values:
            others = {other: values[other] for other in values if other != name}
            return longest(values[name], others)
    return VALUE


def warning_texts(source):
    """Yield the line and the text of each warning in a module's source."""
    module = ast.parse(source)
    constants = assigned_values(module.body)
    for statement in module.body:
        values = constants | assigned_values(ast.walk(statement))
        for call in ast.walk(statement):
            if not isinstance(call, ast.Call):
                continue
            name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            if name in TEXT_ARGUMENT and call.args:
                position = TEXT_ARGUMENT[name]
                text = longest_text(call.args[position], values)
                # The reader's options become a sentence.
                has_options = name == "warn_with_options" and len(call.args) > position + 1
                yield call.lineno, text + " Use read()." * has_options


def is_too_long(text):
    sentences = re.split(r"(?<=[^.][.?]) ", text.strip())
    return len(text) > MAX_CHARACTERS or len(sentences) > MAX_SENTENCES


def test_every_warning_is_short():
    texts = {
        f"{path.relative_to(PACKAGE).as_posix()}:{line}": text
        for path in PACKAGE.rglob("*.py")
        for line, text in warning_texts(path.read_text(encoding="utf-8"))
    }
    assert len(texts) > 150
    assert {place: text for place, text in texts.items() if is_too_long(text)} == {}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("warn(f'It is 0.5 in {name}. Use .fabric() or f(..., x).')", False),
        ("SampleWarning('One. Two. .three() too.')", True),
        (f"warn('{'word ' * 51}')", True),
        ("REMEDY = 'Two. Three.'\ndef f():\n    text = f'One. {REMEDY}'\n    warn(text)", True),
        ("warn_with_options(request, 'One. Two.', option)", True),
    ],
)
def test_the_check_finds_long_warnings(source, expected):
    ((_, text),) = warning_texts(source)
    assert is_too_long(text) == expected
