"""Plans: how a problem will be counted, as values that can be costed, pickled, cut into units and run anywhere."""

from .fourier import FourierPlan, FourierRunner
from .plan import Outcome, Pick, Plan, Runner, Slice, Stage, Unit
from .search import SearchPlan, SearchRunner
from .tables import TablePlan, TableRunner

__all__ = [
    "FourierPlan",
    "FourierRunner",
    "Outcome",
    "Pick",
    "Plan",
    "Runner",
    "SearchPlan",
    "SearchRunner",
    "Slice",
    "Stage",
    "TablePlan",
    "TableRunner",
    "Unit",
]
