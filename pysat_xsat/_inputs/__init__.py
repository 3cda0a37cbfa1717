"""From the user's objects and files to a `Source`: checked, copied, and read in one definite way."""

from .exact_cover import read_exact_cover
from .files import read_file
from .objects import read_formula
from .source import Source
from .values import read_literals, read_weight

__all__ = ["Source", "read_exact_cover", "read_file", "read_formula", "read_literals", "read_weight"]
