"""Advice is a promise: every call that the reader suggests anywhere in the suite is run."""

import ast
import functools
import re
import warnings

import dirstat

READERS = {"read": dirstat.read, "from_dataframe": dirstat.from_dataframe}


def calls_in(message):
    """Return the keywords of each suggested call, in order."""
    found = []
    for start in re.finditer(r"(?:Use|; or) (?=(read|from_dataframe)\()", message):
        rest = message[start.end() :]
        for end in re.finditer(r"\)", rest):
            try:
                call = ast.parse(rest[: end.end()], mode="eval").body
            except SyntaxError:
                continue
            found.append({each.arg: ast.literal_eval(each.value) for each in call.keywords})
            break
        else:
            raise AssertionError(f"The advice is no call: {message}")
    return found


def running_its_advice(reader):
    @functools.wraps(reader)
    def checked(subject, **given):
        def follow(message):
            for keywords in calls_in(message):
                # The user's other options must survive, unless the refusal is about them.
                for name in given.keys() & {
                    "errors",
                    "encoding",
                    "decimal",
                    "axial",
                    "drop_repeats",
                }:
                    assert name in keywords, message
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", dirstat.DirstatWarning)
                    try:
                        reader(subject, **keywords)
                    except Exception as error:
                        raise AssertionError(f"The advice fails: {message}") from error

        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", dirstat.DirstatWarning)
                result = reader(subject, **given)
        except (ValueError, KeyError) as error:
            follow(str(error.args[0]))
            raise
        for each in caught:
            follow(str(each.message))
            warnings.warn(each.message, stacklevel=2)
        return result

    return checked
