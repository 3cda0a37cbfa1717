"""Quoting the user's data in messages, and warning at the user's own line."""

import reprlib
import sys
import warnings
from bisect import bisect_right
from collections.abc import Sequence
from types import FrameType

from .._errors import ReadingWarning

PACKAGE = __name__.partition(".")[0]
QUOTE_LENGTH = 60
SHOWN_RANGES = 6


def printable(text: str) -> str:
    """The text with control characters escaped, so that it can neither start a line nor drive a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quote(value: object) -> str:
    """A short, one-line rendering of any value."""
    if isinstance(value, str):
        return repr(value[:QUOTE_LENGTH]) + "..." * (len(value) > QUOTE_LENGTH)
    try:
        text = reprlib.repr(value)
    except ValueError:  # an integer with too many digits to print
        return f"a huge {type(value).__name__}"
    return printable(text[:QUOTE_LENGTH]) + "..." * (len(text) > QUOTE_LENGTH)


def listing(variables: Sequence[int]) -> str:
    shown = ", ".join(map(str, variables[:5]))
    return f"variable {shown}" if len(variables) == 1 else f"variables {shown}{', ...' if len(variables) > 5 else ''}"


def ranges(variables: Sequence[int]) -> str:
    """How many sorted variables there are, and the first few runs of them: "7 (1-5, 8, 10)"."""
    runs: list[str] = []
    start = 0
    while start < len(variables) and len(runs) < SHOWN_RANGES:
        first = variables[start]
        end = bisect_right(range(len(variables)), first - start, start, key=lambda at: variables[at] - at)
        runs.append(f"{first}-{variables[end - 1]}" if end - start > 1 else str(first))
        start = end
    return f"{len(variables)} ({', '.join(runs + ['...'] * (start < len(variables)))})" if runs else "none"


def warn(message: str) -> None:
    """Issue a `ReadingWarning` that points at the nearest caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == PACKAGE:
        frame = frame.f_back
        level += 1
    warnings.warn(message, ReadingWarning, stacklevel=level)
