"""A file's text, however it was saved, and errors that point into it."""

import codecs
import re
from collections.abc import Iterator

from ..._errors import InputError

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
_WIDE_REPLACEMENTS = {"\x85": "\n", "\u2028": "\n", "\u2029": "\n", "\ufeff": "", "\u200b": "", "\xa0": " "}


class Text:
    """Content with "\\n" for every line end. Places are offsets; a line number is worked out only for an error."""

    def __init__(self, name: str, content: bytes | str) -> None:
        self.name = name
        text = content if isinstance(content, str) else _decode(content, name)
        for old, new in (_REPLACEMENTS if text.isascii() else _REPLACEMENTS | _WIDE_REPLACEMENTS).items():
            text = text.replace(old, new)
        self.content = text.rstrip("\x1a")  # the end-of-file mark of DOS
        if "\0" in self.content:
            raise self.error(self.content.index("\0"), "a zero byte: this is not a text file")

    def error(self, offset: int, cause: str | InputError) -> InputError:
        """The error with its file and line in front. It keeps the class of a `cause` that is an error."""
        line = self.content.count("\n", 0, offset) + 1
        kind = InputError if isinstance(cause, str) else type(cause)
        return kind(f"{self.name}, line {line}: {cause}")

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
