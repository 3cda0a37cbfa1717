"""Knuth's DLX format: a line of items, then one option a line."""

from collections.abc import Iterator
from itertools import takewhile

from .._errors import InputError
from .._formula.limits import MAX_TOKEN_LENGTH, InputLimitError
from .exact_cover import Cover, check_cover_reading
from .messages import quote
from .source import Source
from .text import Text

_NO_FORMULA = "; the file has no 'p cnf' header, so it was read as DLX"


def read_dlx(text: Text, reading: str) -> Source:
    cover = None
    start = 0
    for offset, line in text.lines():
        if line[0] == "|":
            continue
        try:
            if cover is None:
                start = offset
                cover = _read_items(text.tokens(offset, offset + len(line)))
            else:
                _add_option(cover, line)
        except InputError as error:
            hint = _NO_FORMULA if cover is None or cover.options <= 1 else ""
            raise text.error(offset, type(error)(f"{error}{hint}")) from None
    if cover is None or not cover.options:
        raise text.error_at_end(f"the file ends before the first {'option' if cover else 'item'}{_NO_FORMULA}")
    try:
        check_cover_reading(reading)
    except InputError as error:
        raise text.error(start, error) from None
    return cover.source()


def _read_items(tokens: Iterator[str]) -> Cover:
    primary = map(_checked_name, takewhile("|".__ne__, tokens))
    return Cover(primary, map(_checked_name, tokens))


def _checked_name(name: str) -> str:
    if len(name) > MAX_TOKEN_LENGTH:
        raise InputLimitError(f"the name {quote(name)} is past the limit of {MAX_TOKEN_LENGTH:,} characters")
    if name == "|":
        raise InputError("the line of items has a second '|'")
    if "|" in name:
        raise InputError(
            f"{quote(name)}: put spaces around the '|' before secondary items; multiplicities are not supported"
        )
    if ":" in name:
        raise InputError(f"{quote(name)}: colours (item:colour) are not supported")
    return name


def _add_option(cover: Cover, line: str) -> None:
    # An option with more tokens than there are items is wrong anyway, so the rest of a huge line stays unsplit.
    names = line.split(maxsplit=cover.items + 1)
    if ":" in line:
        raise InputError(
            f"{quote(next(name for name in names if ':' in name))}: colours (item:colour) are not supported"
        )
    cover.add(names)
