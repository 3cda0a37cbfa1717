"""What every input becomes and every engine starts from: constraints, their limits, and weights."""

from .constraints import Bound, Clause, Formula

__all__ = ["Bound", "Clause", "Formula"]
