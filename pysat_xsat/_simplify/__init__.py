"""The paper's Reduce (Figure 2) with literal weights, and the split into components."""

from .components import Component, components
from .lowering import lower, plain_as_clauses
from .rules import reduce
from .workspace import Workspace

__all__ = ["Component", "Workspace", "components", "lower", "plain_as_clauses", "reduce"]
