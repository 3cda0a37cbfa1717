"""The ways to count a problem. To add one, write its file and put it in the list."""

from .branch import Branch
from .guided import Guided
from .rewrite import Rewrite
from .search import Search
from .strategy import Job, Strategy
from .sweep import Sweep
from .tree import Tree

STRATEGIES: list[type[Strategy]] = [Branch, Search, Sweep, Tree, Rewrite, Guided]  # on a tie, the earlier one runs

__all__ = ["STRATEGIES", "Job", "Strategy"]
