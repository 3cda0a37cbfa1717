"""The bytes of a file or stream, decompressed if they start as gzip, bzip2 or xz do."""

import re
from collections.abc import Iterator
from typing import Any

from ..._errors import InputError
from ..._formula.limits import MAX_FILE_BYTES, InputLimitError

CHUNK = 1 << 20
FEED = 1 << 14  # each stream of an archive copies what is left of this much input
UNMEASURED_BYTES = 32 << 20
XZ_MEMORY = 256 << 20  # `xz -9` needs 65 MiB, but a header can ask for gigabytes

_PACKINGS = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\0", "lzma": rb"]\0\0"}
_OTHER_PACKINGS = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "Zstandard", b"7z\xbc\xaf": "7z", b"\x1f\x9d": "compress"}


def read_all(stream: Any) -> bytes | str:
    chunks = []
    size = 0
    while chunk := stream.read(CHUNK):
        size += len(chunk)
        _check_size(size)
        chunks.append(chunk)
    return "".join(chunks) if chunks and isinstance(chunks[0], str) else b"".join(chunks)


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputLimitError(f"the content is past the limit of {MAX_FILE_BYTES >> 20} MiB")


def decompress(data: bytes) -> bytes:
    packing = next((name for name, magic in _PACKINGS.items() if re.match(magic, data)), None)
    if packing is not None:
        data = _measure_and_unpack(data, packing)
    for magic, name in _OTHER_PACKINGS.items():
        if data.startswith(magic):
            raise InputError(f"this is a {name} archive; unpack it first (gzip, bzip2 and xz are read directly)")
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        raise InputError("this is a tar archive; unpack it first")
    return data


def _measure_and_unpack(data: bytes, packing: str) -> bytes:
    """Large content is measured before it is kept, so that refusing it takes little memory."""
    chunks = []
    size = 0
    for chunk in _unpacked(data, packing):
        size += len(chunk)
        _check_size(size)
        if size <= UNMEASURED_BYTES:
            chunks.append(chunk)
    return b"".join(chunks if size <= UNMEASURED_BYTES else _unpacked(data, packing))


def _unpacked(data: bytes, packing: str) -> Iterator[bytes]:
    """The content of every stream in turn. `bz2.open` and `lzma.open` would skip a damaged later one in silence."""
    position = 0
    content = re.compile(rb"[^\0]")  # zeros may pad a stream
    while start := content.search(data, position):
        position = start.start()
        unpacker, damage = _unpacker(packing)
        chunk = b""
        while not unpacker.eof:
            feed = getattr(unpacker, "unconsumed_tail", b"")  # zlib hands back what the others hold on to
            if not feed and len(chunk) < CHUNK and getattr(unpacker, "needs_input", True):
                feed = data[position : position + FEED]
                position += len(feed)
                if not feed:
                    raise InputError(f"the {packing} archive is cut short")
            try:
                chunk = unpacker.decompress(feed, CHUNK)
            except damage as error:
                if "limit" in str(error):  # lzma has no class of its own for this
                    raise InputLimitError(f"the archive is past the limit of {XZ_MEMORY >> 20} MiB to unpack") from None
                raise InputError(f"the {packing} archive cannot be unpacked ({error})") from None
            yield chunk
        position -= len(unpacker.unused_data)


def _unpacker(packing: str) -> tuple[Any, type[Exception]]:
    """A decompressor, and the error that it raises."""
    if packing == "gzip":
        import zlib

        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error
    if packing == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    import lzma

    return lzma.LZMADecompressor(memlimit=XZ_MEMORY), lzma.LZMAError
