"""The ways to count a problem. To add one, write its file and put it in the list."""

from .branch import Branch
from .guided import Guided
from .orbits import Orbits
from .paper import Paper
from .polynomial import Polynomial
from .relaxed import Relaxed
from .rewrite import Rewrite
from .search import Search
from .simplified import Simplified
from .sorted import Sorted
from .strategy import Job, Strategy
from .subsets import Subsets
from .sweep import Sweep
from .tree import Tree

# On a tie, the earlier one runs.
STRATEGIES: list[type[Strategy]] = [
    Branch,
    Search,
    Sweep,
    Sorted,
    Tree,
    Rewrite,
    Guided,
    Subsets,
    Simplified,
    Orbits,
    Relaxed,
    Polynomial,
    Paper,
]

__all__ = ["STRATEGIES", "Job", "Strategy"]
