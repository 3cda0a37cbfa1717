"""An exact cover problem as a table of 0 and 1: a row for each option, and a column for each item."""

import csv
import re
from collections.abc import Iterator

from ..._errors import InputError
from ..exact_cover import Cover, check_cover_reading
from ..messages import quote
from ..source import Source
from .text import Text

# As NumPy, pandas, R and spreadsheets write them.
_CELL = re.compile(r"(?i)(?:(?P<one>1)|0)(?:[.,]0*)?(?:e[+-]?0+)?|(?P<true>true)|false")


def is_matrix(text: Text) -> bool:
    """Whether at least half of the lines look like rows, so that a fault is best explained as that of a matrix."""
    lines = [line for _, line in _lines(text)]
    if not lines or re.match(r"p\s+xc", lines[0]):  # miniexact's options are numbers too
        return False
    rows = sum(map(_resembles_row, lines))
    return 2 * rows >= len(lines) or (len(lines) > 1 and re.match(r'(?:"")?[,;]', lines[0]) is not None)


def _resembles_row(line: str) -> bool:
    """Mostly cells, and perhaps a name or a note. Other numbers speak for a clause or an option."""
    words = re.findall(r'[^\s,;"]+', line)
    others = [word for word in words if not _CELL.fullmatch(word)]
    return 2 * len(others) < len(words) and not any(word.lstrip("-").isdigit() for word in others)


def read_matrix(text: Text, reading: str) -> Source:
    lines = list(_lines(text))
    offset, middle = lines[len(lines) // 2]
    separator = next((mark for mark in ";," if mark in middle), None)
    try:
        check_cover_reading(reading)
        offset, line = lines[0]
        first = _cells(line, separator)
        has_titles = _are_titles(first)
        labels = int(has_titles and not first[0])  # pandas and R leave the corner above the rows' names empty
        width = len(first) - labels
        cover = Cover(range(width), (), {})
        names = []
        for offset, line in lines[has_titles:]:  # noqa: B007
            cells = _cells(line, separator)
            names += cells[:labels]
            del cells[:labels]
            if len(cells) != width:
                raise InputError(
                    f"this row of the matrix has {len(cells)} cells, but the first line has {width}; "
                    "a line that is neither a row nor the columns' titles must start with '# '"
                )
            cover.add([column for column, cell in enumerate(cells) if cell != "0" and _is_one(cell, column + labels)])
        if not cover.options:
            raise InputError("the matrix has no row")
        if names and all(map(_CELL.fullmatch, names)) and names != ["0", "1"][: len(names)]:
            offset = lines[0][0]
            raise InputError("the first column has no title, as one of names would, but holds only 0 and 1")
    except InputError as error:
        raise text.error(offset, error) from None
    return cover.source()


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """All but comments, a spreadsheet's empty rows, and Excel's `sep=;`. A spreadsheet's `#N/A` is no comment."""
    return ((at, line) for at, line in text.lines() if not re.match(r'#(?:\s|$)|\||//|sep=.\s*$|[\s,;"]*$', line))


def _cells(line: str, separator: str | None) -> list[str]:
    if '"' not in line:
        cells = line.split(separator)
    else:
        try:
            cells = next(csv.reader([line.replace("\t", " ")], delimiter=separator or " ", skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"this line of the matrix cannot be split into cells: {error}") from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _are_titles(cells: list[str]) -> bool:
    """A first row with a wrong cell must not pass for titles, so titles that are numbers have to count up."""
    titles = cells[1:] if cells[:1] == [""] else cells
    if titles in ([str(start + column) for column in range(len(titles))] for start in (0, 1)):
        return len(cells) > len(titles) or not all(map(_CELL.fullmatch, titles))
    if any(re.fullmatch(r"[-+0-9.,]*|#.*", title) or _CELL.fullmatch(title) for title in titles):
        return False
    if any("|" in title for title in titles):
        raise InputError("every column of a matrix is a primary item; for '|', write the options as in a DLX file")
    return True


def _is_one(cell: str, column: int) -> bool:
    if not (value := _CELL.fullmatch(cell)):
        raise InputError(f"column {column + 1} of the matrix is {quote(cell) if cell else 'empty'}, not 0 or 1")
    return bool(value["one"] or value["true"])
