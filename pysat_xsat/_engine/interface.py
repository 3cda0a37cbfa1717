"""What a kernel offers. The compiled module and `pure` both satisfy `Kernel`.

Work is counted in the kernel's units, about nanoseconds, and never timed. Long calls pass through a listener now and
then, which may raise. A run raises `MemoryError` at the budget, and is of no use after it has raised.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from .problem import Problem

Listener = Callable[[], None]
Order = tuple[list[int], float]  # items, or none if the effort found no order; and the work spent


class Settings(NamedTuple):
    memory: int  # bytes, for all runs on the problem together
    threads: int
    record: bool  # build a circuit in place of a number
    instructions: int
    least_words: int
    least_limbs: int


class Circuit(Protocol):
    """The sums and products of a count. A solution is a list of its options that are not silent."""

    def total(self) -> int: ...
    def derivatives(self, listener: Listener, /) -> list[int]: ...
    def sample(self, count: int, seed: list[int], listener: Listener, /) -> list[list[int]]: ...
    def enumerate(self, count: int, turns: list[int], /) -> tuple[list[list[int]], list[int]]: ...


class Result(Protocol):
    name: str  # of the strategy whose code did the work

    def result(self) -> int: ...
    def circuit(self) -> Circuit: ...  # in place of that, with `Settings.record`


class Run(Result, Protocol):
    spent: float
    nodes: int
    leaves: int
    cache_hits: int

    def advance(self, allowance: float, /) -> bool: ...  # true once it has the result
    def remaining(self) -> float: ...
    def share(self) -> float: ...


class Walk(Run, Protocol):
    def probe(self, allowance: float, /) -> float: ...  # sharpens `remaining`, and returns the work spent


class Tables(Run, Protocol):
    def growth(self) -> float: ...  # bits of table size for each unit of width, as seen so far


class Plan(Protocol):
    spent: float

    def work(self, growth: float, /) -> float: ...
    def cut(self) -> tuple[list[int], list[int]]: ...
    def tables(self) -> Tables: ...


class Loaded(Protocol):
    """A problem in the kernel's own form."""

    def live(self) -> list[bool]: ...
    def walk(self, strategy: str, order: list[int], /) -> Walk: ...
    def sweep_order(self, beam: int, seed: int, /) -> Order: ...
    def annealed_order(self, order: list[int], effort: float, seed: int, /) -> Order: ...
    def tree_order(self, effort: float, seed: int, /) -> Order: ...
    def twin_order(self) -> Order: ...
    def guide_order(self, effort: float, /) -> Order: ...  # for `walk`, and not of items
    def plan(self, order: list[int], strategy: str, /) -> Plan: ...


class Kernel(Protocol):
    def load(self, problem: Problem, settings: Settings, listener: Listener, /) -> Loaded: ...
