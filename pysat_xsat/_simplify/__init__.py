"""The paper's Reduce (Figure 2) with literal weights, what it makes of other constraints, and components."""

from .aggregates import Aggregate, Kind, aggregates_of, formula_of
from .components import Component, components
from .grouping import regrouped
from .lowering import lower
from .parities import eliminate_parities
from .private import merge_private
from .rules import MOST_GROWTH, reduce
from .workspace import Workspace

__all__ = [
    "MOST_GROWTH",
    "Aggregate",
    "Component",
    "Kind",
    "Workspace",
    "aggregates_of",
    "components",
    "eliminate_parities",
    "formula_of",
    "lower",
    "merge_private",
    "reduce",
    "regrouped",
]
