"""The kernel in Python, for installs without a compiler. See interface.py."""

from .. import interface
from .depth_first import WALKS, DepthFirst
from .gates import Circuit
from .indexed import Indexed
from .orders import sweep_order, tree_order
from .plan import Plan
from .subsets import Subsets
from .symmetry import find_orbits
from .tables import Tables
from .twins import twin_order


class Loaded(Indexed):
    sweep_order = sweep_order
    tree_order = tree_order
    twin_order = twin_order
    orbits = find_orbits

    def guide_order(self, effort: float) -> interface.Order:
        return tree_order(self, effort, 0)

    def level_order(self) -> interface.Order:
        """No order: no mesh that is wide enough to need one can be swept in Python."""
        return [], 0.0

    def block_order(self, sweep: list[int], effort: float) -> interface.Order:
        """No order: here only single items are sorted."""
        return [], 0.0

    def annealed_order(self, order: list[int], effort: float, seed: int) -> interface.Order:
        """No order: in Python, annealing costs more than it saves."""
        return [], 0.0

    def walk(self, strategy: str, order: list[int]) -> DepthFirst:
        return WALKS[strategy](self, order)

    def plan(self, order: list[int], strategy: str) -> interface.Plan:
        return _Plan(self, order, strategy)


class _Plan(Plan):
    def tables(self) -> Tables:
        return Subsets(self) if self.name == "subsets" else Tables(self)


load, circuit = Loaded, Circuit
