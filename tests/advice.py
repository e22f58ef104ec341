"""Advice is a promise: every call that the reader suggests anywhere in the suite is run.

conftest.py replaces each of `READERS` by `running_its_advice` of it.
"""

import ast
import functools
import re
import warnings

import dirstat

READERS = {"read": dirstat.read, "from_dataframe": dirstat.from_dataframe}
# A suggested call must keep these keywords, if the user gave them.
KEPT_KEYWORDS = {"errors", "encoding", "decimal", "axial", "drop_repeats"}


def calls_in(message):
    """Return the keywords of each call that a message suggests, in order."""
    calls = []
    for start in re.finditer(r"(?:Use|; or) (?=(read|from_dataframe)\()", message):
        call = _parse_leading_call(message[start.end() :])
        assert call is not None, f"The advice is no call: {message}"
        calls.append({keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords})
    return calls


def _parse_leading_call(text):
    """Return the syntax tree of the call that a text starts with; None if it starts with none."""
    for bracket in re.finditer(r"\)", text):
        try:
            return ast.parse(text[: bracket.end()], mode="eval").body
        except SyntaxError:
            continue
    return None


def running_its_advice(reader):
    """Return a reader that also runs the calls in its errors and warnings, and fails if they do."""

    @functools.wraps(reader)
    def checked_reader(source, **keywords):
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", dirstat.DirstatWarning)
                directions = reader(source, **keywords)
        except (ValueError, KeyError) as error:
            _run_advice(str(error.args[0]), reader, source, keywords)
            raise
        for warning in caught:
            _run_advice(str(warning.message), reader, source, keywords)
            warnings.warn(warning.message, stacklevel=2)
        return directions

    return checked_reader


def _run_advice(message, reader, source, users_keywords):
    """Run each call in a message that `reader` gave for `source`, a path or a DataFrame."""
    for keywords in calls_in(message):
        assert users_keywords.keys() & KEPT_KEYWORDS <= keywords.keys(), message
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dirstat.DirstatWarning)
            try:
                reader(source, **keywords)
            except Exception as error:
                raise AssertionError(f"The advice fails: {message}") from error
