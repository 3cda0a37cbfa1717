"""The ways to count a problem. To add one, write its file and put it in the list."""

from .branching import Branch, Rewrite
from .method import Method
from .paper import Paper
from .search import Search
from .sorted import Sorted
from .sweep import Subsets, Sweep
from .tree import Tree

# On a tie, the earlier one runs.
METHODS: list[type[Method]] = [Branch, Search, Sweep, Sorted, Tree, Rewrite, Subsets, Paper]

__all__ = ["METHODS", "Method"]
