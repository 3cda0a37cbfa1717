"""The same question in the terms that suit the engine, whichever way it was put."""

from .clusters import recover_sums
from .ladders import sum_by_values
from .prefixes import share_prefixes

__all__ = ["recover_sums", "share_prefixes", "sum_by_values"]
