"""The syntax tree of a GLASS script, which is Python 2."""

import ast
import re
import warnings

from pixrs.specification.problems import Problems
from pixrs.support.text import plain, printable

MAX_CHARACTERS = 1_000_000
_STRING = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+"|\#.*"""
# Strings and comments are matched too, so that nothing inside them is touched.
_PYTHON_2 = re.compile(
    rf"{_STRING}|(?P<print>\bprint[ \t]++(?![(=])(?:>>)?)|(?P<unequal><>)"
    r"|(?P<handler>\bexcept[ \t]++[\w.]++[ \t]*+),(?=[ \t]*+\w++[ \t]*+:)"
)
_LAST_COMMAND = re.compile(r"(?m)^model[ \t]*\([^()]*\)")


def parse(text: str, problems: Problems) -> ast.Module:
    if len(text) > MAX_CHARACTERS:
        problems.stop("", f"this GLASS input is over the limit of {MAX_CHARACTERS:,} characters")
    text = _PYTHON_2.sub(_modern, plain(text).expandtabs())
    # Whatever follows model() only saves or plots, so its faults do not matter.
    end = _LAST_COMMAND.search(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text[: end.end()] if end else text)
    except SyntaxError as error:
        place = f"line {error.lineno}" if error.lineno else ""
        problems.stop(place, f"GLASS input is Python, but here: {printable(error.msg, 150)}")
    except (ValueError, RecursionError, MemoryError):
        problems.stop("", "this GLASS input is nested too deeply to be read")


def _modern(match: re.Match[str]) -> str:
    if match["print"]:
        return "_ = "  # What it prints is still checked.
    if match["handler"]:
        return match["handler"] + " as"
    return "!=" if match["unequal"] else match[0]
