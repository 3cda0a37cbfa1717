"""The #XSAT algorithm of Junping Zhou and Minghao Yin, with the corrections that docs/algorithm.md lists."""

from .search import count

__all__ = ["count"]
