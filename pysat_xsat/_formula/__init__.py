"""What every input becomes and every engine starts from: constraints, their limits, and weights."""

from .constraints import Bound, Clause, Formula, Sum

__all__ = ["Bound", "Clause", "Formula", "Sum"]
