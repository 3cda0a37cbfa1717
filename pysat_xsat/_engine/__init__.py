"""The fast engine: strategies race on each component, and leave their inner loops to a kernel."""

from .context import Context, PlanBook, Switches
from .interface import ByLeaf, Circuit
from .loading import native_kernel
from .problem import Problem, problem_of

__all__ = ["ByLeaf", "Circuit", "Context", "PlanBook", "Problem", "Switches", "native_kernel", "problem_of"]
