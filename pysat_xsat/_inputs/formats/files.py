"""Reading a path or a stream, and telling DIMACS, OPB, DLX and matrices apart by content."""

import os
import re
from contextlib import suppress
from typing import Any

from ..._errors import InputError
from ..messages import printable, quote
from ..pools import Pool
from ..readings import check_reading
from ..source import Source
from .dimacs import read_dimacs
from .dlx import read_dlx, read_plain
from .header import LENIENT_REMEDY
from .matrix import is_matrix, read_matrix
from .opb import is_opb, read_opb
from .text import Text
from .unpack import decompress, read_all

_HEADER = r"(?im)^[ \t]*p[ \t]+(?:w?cnf|(?:p|pw|wp)cnf[ \t]+[0-9])"
_NO_HEADER = "this looks like DIMACS, but the header 'p cnf VARIABLES CLAUSES' is missing"


def read_file(file: Any, reading: str, pool: Pool | None, lenient: bool) -> Source:
    check_reading(reading)
    if not isinstance(lenient, bool):
        raise InputError(f"lenient must be True or False, not {quote(lenient)}")
    text = _load(file)
    if re.search(_HEADER, text.content):
        return read_dimacs(text, reading, pool, lenient)
    if not text.content or text.content.isspace():
        raise text.error(0, "the file is empty")
    # Such lines could pass for items and options, and the count would then mean nothing.
    if all(_is_dimacs_line(line) for _, line in text.lines()) and not is_opb(text):
        return _read_without_header(text, reading, pool, lenient)
    try:
        if pool is not None:
            raise InputError(
                f"{text.name}: vpool= applies only to DIMACS; other files have no auxiliary variables to hide"
            )
        return read_opb(text, reading, lenient) if is_opb(text) else _read_cover(text, reading)
    except InputError:
        if not is_matrix(text) and _may_be_dimacs(text):
            return _read_without_header(text, reading, pool, lenient)
        # The items of a DLX file may be named like the signs of another format.
        if pool is None and (cover := read_plain(text, reading)) and not cover.unheld_primaries():
            return cover.source()
        raise


def _read_cover(text: Text, reading: str) -> Source:
    """A file that is valid as DLX is DLX. Only one with two items or fewer can be a matrix too."""
    try:
        source = read_dlx(text, reading)
    except InputError:
        if not is_matrix(text):
            raise
        return read_matrix(text, reading)
    first = next(text.lines())[1]
    if first[0] != "|" and len(first.split(maxsplit=2)) <= 2 and is_matrix(text):
        with suppress(InputError):
            read_matrix(text, reading)
            source.doubts.append(
                f"{text.name} was read as DLX, whose first line names the items; if it is a 0/1 matrix, put a row "
                "of titles above it, and otherwise start it with a comment line '|' to confirm"
            )
    return source


def _read_without_header(text: Text, reading: str, pool: Pool | None, lenient: bool) -> Source:
    offset = next((offset for offset, line in text.lines() if line[0] not in "cC%"), None)
    if offset is None:
        raise text.error_at_end(f"{_NO_HEADER}, and so are the clauses")
    if not lenient:
        other = "; start a DLX file with a comment line '|', and a matrix with a row of titles"
        raise text.error(offset, _NO_HEADER + LENIENT_REMEDY + other)
    return read_dimacs(text, reading, pool, lenient)


def _may_be_dimacs(text: Text) -> bool:
    """Also with weight lines, or clauses that span lines."""
    lines = [line for _, line in text.lines() if not re.match(r"(?i)[c%]|(?:w|vp)\s", line)]
    return bool(lines) and _is_dimacs_line(lines[-1]) and not any(re.search(r"[^-+0-9x\s]", line) for line in lines)


def _is_dimacs_line(line: str) -> bool:
    return line[:2].rstrip() in ("c", "%") or (
        line.rstrip()[-2:].strip() == "0" and not re.search(r"[^-0-9\s]", line.removeprefix("x"))
    )


def _load(file: Any) -> Text:
    is_path = isinstance(file, (str, bytes, os.PathLike))
    if not is_path and not hasattr(file, "read"):
        raise InputError(f"the file must be a path or an open file, not {quote(file)}")
    label = file if is_path else getattr(file, "name", None)
    name = printable(os.fsdecode(label)) if isinstance(label, (str, bytes, os.PathLike)) and label else "<stream>"
    try:
        if is_path:
            with open(file, "rb") as stream:
                content = read_all(stream)
        else:
            content = read_all(file)
        if isinstance(content, bytes):
            content = decompress(content)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{name}: not {error.encoding} text; pass the path, or open the file in binary mode") from None
    except TimeoutError:
        raise  # a deadline is no fault of the file
    except (OSError, EOFError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read: {printable(str(cause))}") from error
    return Text(name, content)
