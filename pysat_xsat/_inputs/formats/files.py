"""Reading a path or a stream, and telling DIMACS, OPB and DLX apart by content."""

import os
import re
from typing import Any

from ..._errors import InputError
from ..messages import printable, quote
from ..pools import Pool
from ..readings import check_reading
from ..source import Source
from .dimacs import read_dimacs
from .dlx import read_dlx
from .opb import is_opb, read_opb
from .text import Text
from .unpack import decompress, read_all

_HEADER = r"(?im)^[ \t]*p[ \t]+w?cnf"


def read_file(file: Any, reading: str, pool: Pool | None, lenient: bool) -> Source:
    check_reading(reading)
    text = _load(file)
    if re.search(_HEADER, text.content):
        return read_dimacs(text, reading, pool)
    if not text.content or text.content.isspace():
        raise text.error(0, "the file is empty")
    if pool is not None:
        raise InputError(f"{text.name}: vpool= applies only to DIMACS; other files have no auxiliary variables to hide")
    if is_opb(text):
        return read_opb(text, reading)
    # Such lines could pass for items and options, and the count would then mean nothing.
    if all(map(_is_dimacs_line, (line for _, line in text.lines()))):
        offset = next((offset for offset, line in text.lines() if line[0] != "c"), len(text.content.rstrip()))
        raise text.error(
            offset,
            "this looks like DIMACS, but the header 'p cnf VARIABLES CLAUSES' is missing "
            "(if it is a DLX file, start it with a comment line '|')",
        )
    return read_dlx(text, reading)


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
