"""The fast engine. docs/engine.md follows a problem through transformations, portfolio, plan and scheduler."""

from .context import Context, OrderBook, Switches
from .interface import ByLeaf, Circuit
from .loading import native_kernel
from .problem import Problem, key_of, problem_of

__all__ = ["ByLeaf", "Circuit", "Context", "OrderBook", "Problem", "Switches", "key_of", "native_kernel", "problem_of"]
