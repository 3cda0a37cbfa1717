"""The ways to count a problem. To add one, write its file and put it in the list."""

from .bounded import Bounded
from .branching import Branch, Rewrite
from .diagrams import Diagrams
from .fourier import Fourier
from .method import Method
from .search import Search
from .sorted import Sorted
from .sweep import Subsets, Sweep
from .tree import Tree

# On a tie, the earlier one runs.
METHODS: list[type[Method]] = [Branch, Search, Sweep, Sorted, Tree, Rewrite, Subsets, Diagrams, Fourier, Bounded]

__all__ = ["METHODS", "Method"]
