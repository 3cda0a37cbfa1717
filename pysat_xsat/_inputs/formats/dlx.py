"""Knuth's DLX format, a line of items and then one option a line, and the dialects of xcover and miniexact."""

import re
from collections.abc import Iterable, Iterator

from ..._errors import InputError
from ..._formula.limits import MAX_DECLARED_VARIABLES, MAX_TOKEN_LENGTH, InputLimitError
from ..exact_cover import Cover, check_cover_reading
from ..messages import quote
from ..source import Source
from .text import Text, parse_integer

_NO_FORMULA = "; the file has no 'p cnf' header and no OPB constraint, so it was read as DLX"
_BRACKETS = r"\s*<([^<>]*)>\s*(?:\[([^\[\]]*)\])?"
_NUMBERED = r"p[ \t]+xcc?[ \t]+([0-9]+)[ \t]+([0-9]+)(?!\S)"
_KNUTH_ITEM = r"(?:(?P<low>[0-9]+):)?(?P<high>[0-9]+)\|(?P<name>[^|:]+)"
_MINIEXACT_ITEM = r"(?P<name>[^|:]+):(?:(?P<low>[0-9]+);)?(?P<high>[0-9]+)"
_SYMBOL = r"[A-Za-z]{1,2}|[A-Za-z_]*[0-9][\w,.-]*"


def read_dlx(text: Text, reading: str) -> Source:
    """Slashes start comments only in the dialects. For Knuth they are part of a name, if some option bears that out."""
    has_slashes = "//" in text.content or re.search(r"(?m)^[ \t]*/", text.content)
    plain = read_plain(text, reading) if has_slashes else None
    names = [name for name in map(str, plain.names()) if name.startswith("/")] if plain else []
    if plain is None or list(_plain_lines(text)) == list(_lines(text)):
        return _read_dialect(text, reading).source()
    try:
        dialect = _read_dialect(text, reading)
    except InputError:
        return plain.source()
    if not dialect.options or not any(str(name).startswith("/") for name in plain.unheld_primaries()):
        source, meaning = plain.source(), "the name of an item"
        is_doubtful = dialect.options > 0 and ("//" in names or "/" in names)
    else:
        source, meaning, is_doubtful = dialect.source(), "the start of a comment", True
    if is_doubtful:
        source.doubts.append(
            f"{text.name} can be read in two ways, and {quote(names[0])} was taken for {meaning}; "
            "start comments with '|', and names with something else than a slash"
        )
    return source


def read_plain(text: Text, reading: str) -> Cover | None:
    """The problem in Knuth's own format, where any word is a name. None if it has a fault or no option."""
    lines = (line for _, line in _plain_lines(text))
    try:
        check_cover_reading(reading)
        cover = _read_items(next(lines, "").split())
        for line in lines:
            cover.add(line.split(maxsplit=cover.items + 1))
    except InputError:
        return None
    return cover if cover.options else None


def _plain_lines(text: Text) -> Iterator[tuple[int, str]]:
    return ((offset, line) for offset, line in text.lines() if line[0] != "|")


def _read_dialect(text: Text, reading: str) -> Cover:
    start, first = next(_lines(text), (len(text.content), ""))
    if not first:
        raise text.error_at_end(f"the file ends before the first item{_NO_FORMULA}")
    hint, offset, cover = "", start, None
    try:
        check_cover_reading(reading)
        if header := re.match(_NUMBERED, first):
            cover, options = _numbered_items(*header.groups()), _numbered_options(text, start + header.end())
        elif ";" in text.content and (header := re.compile(_BRACKETS).match(text.content, start)):
            primary, secondary = (re.sub(r"\s*([:;])\s*", r"\1", items or "").split() for items in header.groups())
            cover, options = _read_items([*primary, "|", *secondary]), _closed_options(text, header.end())
        else:
            hint = _NO_FORMULA
            cover = _read_items(text.tokens(start, start + len(first)))
            # An option with more tokens than there are items is wrong anyway, so a huge line stays unsplit.
            options = ((at, line.split(maxsplit=cover.items + 1)) for at, line in _lines(text) if at > start)
        for offset, names in options:  # noqa: B007
            if names is None:
                raise InputError("the last option has no closing ';' or 0; is the file cut short?")
            cover.add(names)
        if hint and not cover.options and "|" not in text.content and not _is_symbolic(first.split()):
            raise InputError("the file ends before the first option")
    except InputError as error:
        hint *= cover is None or cover.options <= 1
        raise text.error(offset, type(error)(f"{error}{hint}")) from None
    return cover


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """The lines without their comments. For xcover, one slash starts a comment before the items."""
    started = False
    for offset, line in text.lines():
        if line.startswith(("|", "//")) or (not started and re.match(r"/(?:[\s*]|$)", line)):
            continue
        started = True
        yield offset, re.split(r"\s//(?:\s|$)", line, maxsplit=1)[0] if "//" in line else line


def _is_symbolic(names: list[str]) -> bool:
    """One line of words, or the start of a DIMACS file, would pass for a problem with no option."""
    return names[0] not in ("c", "p") and all(re.fullmatch(_SYMBOL, name) for name in names)


def _read_items(tokens: Iterable[str]) -> Cover:
    sides: list[list[str]] = [[]]  # the primary items, and after the bar the secondary ones
    multiplicities = {}
    for token in tokens:
        if len(token) > MAX_TOKEN_LENGTH:
            raise InputLimitError(f"the name {quote(token)} is past the limit of {MAX_TOKEN_LENGTH:,} characters")
        if item := re.fullmatch(_KNUTH_ITEM, token) or re.fullmatch(_MINIEXACT_ITEM, token):
            multiplicities[item["name"]] = int(item["low"] or item["high"]), int(item["high"])
            sides[-1].append(item["name"])
        elif ":" in token:
            raise InputError(f"{quote(token)}: a multiplicity is written 2:3|item, and colours belong in options")
        else:
            for place, name in enumerate(token.split("|")):
                sides += [[]] * bool(place)
                sides[-1] += [name] * bool(name)
        if len(sides) > 2:
            raise InputError("the line of items has a second '|'")
    return Cover(sides[0], sides[1] if len(sides) > 1 else (), multiplicities)


def _closed_options(text: Text, start: int) -> Iterator[tuple[int, list[str] | None]]:
    """The options of miniexact's `< primary > [ secondary ] a b; a c;`. None stands for one that is not closed."""
    for option in re.compile(r"(?=\S)([^;]*)(;?)").finditer(text.content, start):
        yield option.start(), re.sub(r"\s*:\s*", ":", option[1]).split() if option[2] else None


def _numbered_items(*counts: str) -> Cover:
    primary, secondary = (parse_integer(count, "a number in the header") for count in counts)
    if primary + secondary > MAX_DECLARED_VARIABLES:
        raise InputLimitError(f"the problem is past the limit of {MAX_DECLARED_VARIABLES:,} items")
    return Cover(map(str, range(1, primary + 1)), map(str, range(primary + 1, primary + secondary + 1)), {})


def _numbered_options(text: Text, start: int) -> Iterator[tuple[int, list[str] | None]]:
    """The options after miniexact's `p xcc`: each ends with 0, and a negative number colours the item before it."""
    names: list[str] = []
    for token in re.compile(r"\S+").finditer(text.content, start):
        if token[0] == "0":
            yield token.start(), names
            names = []
        elif names and ":" not in names[-1] and re.fullmatch(r"-[1-9][0-9]*", token[0]):
            names[-1] += f":{token[0][1:]}"
        else:
            names.append(token[0])
    if names:
        yield len(text.content.rstrip()), None
