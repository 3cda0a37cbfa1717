"""A file's text, however it was saved, and errors that point into it."""

import codecs
import re
from collections.abc import Iterator

from ..._errors import InputError
from ..._formula.limits import MAX_TOKEN_LENGTH, InputLimitError
from ..messages import quote

BLOCK = 1 << 18

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Without a mark, a wide encoding shows in where the zero bytes of the first characters are.
_ZEROS = {b"x000": "utf-32-le", b"000x": "utf-32-be", b"x0x0": "utf-16-le", b"0x0x": "utf-16-be"}
_REPLACEMENTS = {"\r\n": "\n", "\r": "\n", "\f": " ", "\v": " "}
_FALSE_LINE_ENDS = "\x85\u2028\u2029"  # Unicode's own; they come into comments and names with pasted text
_WIDE_REPLACEMENTS = dict.fromkeys(_FALSE_LINE_ENDS + "\xa0", " ") | {"\ufeff": "", "\u200b": ""}


class Text:
    """Content with "\\n" for every line end. Places are offsets; a line number is worked out only for an error."""

    def __init__(self, name: str, content: bytes | str) -> None:
        self.name = name
        text = content if isinstance(content, str) else _decode(content, name)
        self._hint = "" if text.isascii() else _line_end_hint(text.strip())
        for old, new in (_REPLACEMENTS if text.isascii() else _REPLACEMENTS | _WIDE_REPLACEMENTS).items():
            text = text.replace(old, new)
        self.content = text.rstrip("\x1a")  # the end-of-file mark of DOS
        if self._hint and "\n" not in self.content.strip():  # a comment would swallow all that follows it
            raise self.error(0, "the whole file is one line")
        if "\0" in self.content:
            raise self.error(self.content.index("\0"), "a zero byte: this is not a text file")

    def error(self, offset: int, cause: str | InputError) -> InputError:
        """The error with its file and line in front. It keeps the class of a `cause` that is an error."""
        line = self.content.count("\n", 0, offset) + 1
        kind = InputError if isinstance(cause, str) else type(cause)
        return kind(f"{self.name}, line {line}: {cause}{self._hint}")

    def error_at_end(self, cause: str) -> InputError:
        return self.error(len(self.content.rstrip()), cause)

    def line_end(self, offset: int) -> int:
        end = self.content.find("\n", offset)
        return len(self.content) if end < 0 else end

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, without its indentation, and its offset."""
        return ((match.start(), match[0]) for match in re.finditer(r"\S[^\n]*", self.content))

    def blocks(self, start: int, end: int) -> Iterator[tuple[int, str]]:
        """Pieces of bounded size that end between tokens, so that no huge line is ever split all at once."""
        space = re.compile(r"\s")
        while start < end:
            gap = space.search(self.content, min(start + BLOCK, end), end)
            stop = gap.end() if gap else end
            yield start, self.content[start:stop]
            start = stop

    def tokens(self, start: int, end: int) -> Iterator[str]:
        return (token for _, block in self.blocks(start, end) for token in block.split())


def parse_integer(token: str, expected: str) -> int:
    """Stricter than `int`, which also takes underscores and the digits of other scripts."""
    if len(token) > MAX_TOKEN_LENGTH:
        raise InputLimitError(f"{quote(token)} is past the limit of {MAX_TOKEN_LENGTH:,} characters")
    digits = token[1:] if token[:1] in ("+", "-") else token
    if not (digits.isascii() and digits.isdigit()) or (token[0] == "-" and not int(digits)):
        raise InputError(f"expected {expected}, found {quote(token)}")
    return int(token)


def _line_end_hint(text: str) -> str:
    """The likely cause of any error in a file that has mostly other marks between its lines."""
    mark = max(_FALSE_LINE_ENDS, key=text.count)
    if text.count(mark) <= max(text.count("\n"), text.count("\r")):
        return ""
    return f" (only line feed and carriage return end a line, not U+{ord(mark):04X})"


def _decode(data: bytes, name: str) -> str:
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _ZEROS.get(b"".join(b"x" if byte else b"0" for byte in data[:4]))
    if encoding is None:
        # Bytes of a legacy code page stay distinct from each other, which is all that comments and names need.
        return data.decode("utf-8", "surrogateescape")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"{name}, line {line}: the {encoding.upper()} text is damaged or cut short") from None
