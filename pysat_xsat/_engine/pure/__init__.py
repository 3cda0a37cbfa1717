"""The kernel in Python, for installs without a compiler. It has one search and one sweep. See interface.py."""

from collections.abc import Collection

from .. import interface
from .gates import Circuit
from .indexed import Indexed
from .orders import sweep_order, tree_order
from .schedule import Schedule
from .search import Search
from .tables import Tables
from .twins import twin_order

SOURCES = "python-1"
METHODS: Collection[str] = ("search", "sweep", "sorted")
NO_ORDER: interface.Order = [], 0.0


class Loaded(Indexed):
    """The orders that it lacks would cost more in Python than they save."""

    sweep_order = sweep_order
    tree_order = tree_order
    twin_order = twin_order

    def guide_order(self, effort: float) -> interface.Order:
        return tree_order(self, effort, 0)

    def preprocess(self, effort: float, skipped: list[str]) -> interface.Preprocessed:
        raise NotImplementedError("it is not among METHODS")

    def diagrams(self) -> interface.Run:
        raise NotImplementedError("it is not among METHODS")

    def level_order(self) -> interface.Order:
        return NO_ORDER

    def find_blocks(self, effort: float) -> tuple[bool, float]:
        return False, 0.0

    def block_order(self, sweep: list[int]) -> interface.Order:
        return NO_ORDER

    def annealed_order(self, order: list[int], effort: float, seed: int) -> interface.Order:
        return NO_ORDER

    def orbits(self, effort: float) -> interface.Orbits:
        return [], 0.0

    def used(self) -> int:
        return self.settings.memory // 6  # what a search's cache may hold

    def set_budget(self, memory: int) -> None:
        self.settings = self.settings._replace(memory=memory)

    def share_memory(self, whole: object) -> None:
        """Python's own allocator does that."""

    def walk(self, method: str) -> Search:
        return Search(self)

    def schedule(self, order: list[int], method: str) -> interface.Schedule:
        return _Schedule(self, order, method)


class _Schedule(Schedule):
    def tables(self, threads: int) -> Tables:
        return Tables(self)

    def from_both_ends(self) -> tuple[interface.Schedule, int]:
        return _Schedule(self.problem, [], self.name), 0  # not usable


def evaluator(transform: object, instructions: int) -> interface.Evaluator:
    raise NotImplementedError("it is not among METHODS")


load, circuit = Loaded, Circuit
