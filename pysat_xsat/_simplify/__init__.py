"""The paper's Reduce (Figure 2) with literal weights, what it makes of other constraints, and components."""

from .components import Component, components
from .grouping import regrouped
from .lowering import lower
from .parities import eliminate_parities
from .private import merge_private
from .rules import MOST_GROWTH, reduce
from .sides import Kind, Side, formula_of, sides_of
from .workspace import Workspace

__all__ = [
    "MOST_GROWTH",
    "Component",
    "Kind",
    "Side",
    "Workspace",
    "components",
    "eliminate_parities",
    "formula_of",
    "lower",
    "merge_private",
    "reduce",
    "regrouped",
    "sides_of",
]
