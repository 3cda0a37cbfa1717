"""Writing a file so that it appears whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from .._errors import InputError


def read_path(path: Any, what: str) -> str:
    """Where a link leads, so that the link stays."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"{what} must be a path, not {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"{what} must name a file, not {name!r}")
    target = os.path.realpath(name)
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"{what} '{name}' is not a regular file")
    if not os.path.isdir(os.path.dirname(target)):
        raise InputError(f"the folder of {what} '{name}' does not exist")
    return target


@contextmanager
def replacing(target: str) -> Iterator[IO[str]]:
    """The block writes a draft beside the target, which takes its place and its permissions if all goes well."""
    draft = os.path.join(os.path.dirname(target), f".xsat-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "x", encoding="ascii", newline="\n") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)
    except TimeoutError:  # the query's own, which is an OSError too
        raise
    except OSError as error:
        raise InputError(f"cannot write '{target}': {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            os.remove(draft)
