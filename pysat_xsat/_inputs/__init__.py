"""From the user's objects and files to a `Source`: checked, copied, and read in one definite way.

Readers that most programs never call are imported on first use, to keep importing the package quick.
"""

from typing import Any

from .objects import read_formula
from .pools import Pool, read_pool
from .source import Source
from .values import read_literals, read_weight

__all__ = ["Source", "read_exact_cover", "read_file", "read_formula", "read_literals", "read_pool", "read_weight"]


def read_file(file: Any, reading: str, pool: Pool | None = None, lenient: bool = False) -> Source:
    """A DIMACS, OPB, DLX or matrix file, given as a path or as a binary or text stream."""
    from .formats import files

    return files.read_file(file, reading, pool, lenient)


def read_exact_cover(options: Any, primary: Any, secondary: Any, reading: str, multiplicities: Any = None) -> Source:
    """Options as lists of items, or as the rows of a 0/1 matrix."""
    from . import exact_cover

    return exact_cover.read_exact_cover(options, primary, secondary, reading, multiplicities)
