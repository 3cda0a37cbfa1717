"""Quoting the user's data in messages, and warning at the user's own line."""

import reprlib
import sys
import warnings
from types import FrameType

from .._errors import ReadingWarning

PACKAGE = __name__.partition(".")[0]
QUOTE_LENGTH = 60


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


def warn(message: str) -> None:
    """Issue a `ReadingWarning` that points at the nearest caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == PACKAGE:
        frame = frame.f_back
        level += 1
    warnings.warn(message, ReadingWarning, stacklevel=level)
