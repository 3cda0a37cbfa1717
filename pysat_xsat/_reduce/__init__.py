"""The paper's Reduce (Figure 2) with literal weights, and the split into components."""

from .components import Component, components
from .lowering import bound_as_clauses, lower, plain_as_clauses
from .rules import reduce
from .workspace import Workspace

__all__ = ["Component", "Workspace", "bound_as_clauses", "components", "lower", "plain_as_clauses", "reduce"]
