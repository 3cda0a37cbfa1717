"""What a kernel offers. The compiled module and `pure` both satisfy `Kernel`.

Work is counted in the kernel's units, about nanoseconds, and never timed. Long calls pass through a listener now and
then, which may raise. A run raises `MemoryError` at the budget, and is of no use after it has raised.
"""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from .._formula.terms import Gates
from .problem import Problem

if TYPE_CHECKING:
    from .fourier import Transform

Listener = Callable[[], None]
ByLeaf = list[tuple[int, int]]  # (leaf, its weight or cost)
Orbits = tuple[list[tuple[int, int]], float]  # (option, size) for each orbit of one exact item, if any; and the work
Order = tuple[list[int], float]  # items, or none if the effort found no order; and the work spent
Cut = tuple[list[int], list[int]]  # the options of one exact item, in two sets: each half drops one
Fragment = bytes | memoryview  # some rows of a table, written out


class Settings(NamedTuple):
    memory: int  # bytes, for all runs on the problem together
    record: bool  # build a circuit in place of a number
    instructions: int
    least_words: int
    least_limbs: int
    far_end: int
    fusion: int


class Circuit(Gates, Protocol):
    """The sums and products of a count. A solution is a list of leaves; in a run, of the options that are not silent.

    It is built, then closed, then asked. kernel/circuit/queries.hpp says what each query gives.
    """

    def embed(self, other: "Circuit", leaves: list[int], listener: Listener, /) -> int: ...
    def close(self, root: int, listener: Listener, /) -> None: ...
    def root(self) -> int: ...
    def gates(self, begin: int, end: int, /) -> list[int]: ...
    def total(self, weights: ByLeaf, listener: Listener, /) -> int: ...
    def marginals(self, weights: ByLeaf, listener: Listener, /) -> list[int]: ...
    def enumerate(self, count: int, turns: list[int], /) -> tuple[list[list[int]], list[int]]: ...
    def by_cost(self, weights: ByLeaf, costs: ByLeaf, listener: Listener, /) -> list[tuple[int, int]]: ...
    def cheapest(self, weights: ByLeaf, costs: ByLeaf, listener: Listener, /) -> tuple[int, int, list[int]] | None: ...
    def sample(
        self, weights: ByLeaf, count: int, seed: list[int], held: list[int], lacked: list[int], listener: Listener, /
    ) -> list[list[int]] | None: ...


class Result(Protocol):
    name: str  # of the method whose code did the work

    def result(self) -> int: ...
    def circuit(self) -> Circuit: ...  # in place of that, with `Settings.record`


class Run(Result, Protocol):
    spent: float
    nodes: int
    leaves: int
    cache_hits: int

    def advance(self, allowance: float, /) -> bool: ...  # true once it has the result
    def remaining(self) -> float: ...
    def progress(self) -> float: ...


class Walk(Run, Protocol):
    """kernel/search/walker.hpp says what a cube and a remainder are."""

    def start(self, cube: Sequence[int], /) -> None: ...
    def remainder(self) -> tuple[int, list[tuple[list[int], float]]]: ...
    def probe(self, allowance: float, /) -> float: ...  # sharpens `remaining`, and returns the work spent
    def guide(self, order: list[int], /) -> None: ...  # starts again, along the decomposition that it gives


class Tables(Run, Protocol):
    """kernel/tables/tables.hpp says how one is suspended and resumed."""

    position: int

    def growth(self) -> float: ...  # bits of work for each unit of width, as seen so far
    def row_growth(self) -> float: ...  # the same for the size of a table
    def bulky_width(self) -> float: ...
    def foresees_bulk(self) -> bool: ...
    def has_turned(self) -> bool: ...
    def turns_early(self) -> bool: ...
    def resume(self, begin: int, end: int, tables: Sequence[Sequence[Fragment]], /) -> None: ...
    def suspended_bytes(self) -> int | None: ...
    def suspend(self, until: int, fragments: int, /) -> list[bytes]: ...


class Schedule(Protocol):
    """An order turned into steps: see kernel/tables/schedule.hpp."""

    spent: float

    def length(self) -> int: ...
    def work(self, growth: float, /) -> float: ...
    def width(self, end: int, /) -> float: ...
    def width_after(self, step: int, /) -> float: ...
    def cuts(self) -> list[Cut]: ...  # the most promising first
    def stage_end(self, begin: int, kept_bits: int, /) -> int: ...
    def from_both_ends(self) -> "tuple[Schedule, int]": ...  # and the step at which its second sweep starts
    def tables(self, threads: int, /) -> Tables: ...


class Preprocessed(Protocol):
    """A formula with the weighted, projected count of a problem. Its literals are signed numbers, as in DIMACS."""

    exactly_one: list[list[int]]
    at_most_one: list[list[int]]
    at_least_one: list[list[int]]
    aggregates: list[tuple[int, list[int], list[int], int, int]]  # the fields of an `Aggregate`, but a parity is `low`
    options: dict[int, tuple[int, int]]  # each variable: the options whose weights its literals have, or -1
    hidden: list[int]
    found: dict[str, int]  # statistics
    shrinkage: float  # the fraction of the problem that has gone
    was_cut_short: bool  # so more effort may find more
    spent: float


class Loaded(Protocol):
    """A problem in the kernel's own form."""

    def live(self) -> list[bool]: ...
    def used(self) -> int: ...  # bytes of its budget
    def set_budget(self, memory: int, /) -> None: ...
    def share_memory(self, whole: Any, /) -> None: ...  # before any run: the budget and spare tables of that one
    def walk(self, method: str, /) -> Walk: ...
    def diagrams(self) -> Run: ...
    def sweep_order(self, beam: int, seed: int, /) -> Order: ...
    def level_order(self) -> Order: ...
    def annealed_order(self, order: list[int], effort: float, seed: int, /) -> Order: ...
    def tree_order(self, effort: float, seed: int, /) -> Order: ...
    def twin_order(self) -> Order: ...
    def find_blocks(self, effort: float, /) -> tuple[bool, float]: ...  # whether there are any; and the work spent
    def block_order(self, sweep: list[int], /) -> Order: ...  # once some are found
    def guide_order(self, effort: float, /) -> Order: ...  # for `Walk.guide`
    def orbits(self, effort: float, /) -> Orbits: ...
    def preprocess(self, effort: float, skipped: list[str], /) -> Preprocessed: ...
    def schedule(self, order: list[int], method: str, /) -> Schedule: ...


class Evaluator(Protocol):
    """A program over the roots of unity: see kernel/fourier/evaluator.hpp."""

    def add_up(self, first: list[int], points: int, /) -> tuple[list[int], int]: ...  # by prime; and the orbits met


class Kernel(Protocol):
    SOURCES: str  # two kernels with the same read each other's orders, cubes and tables
    METHODS: Collection[str]  # the methods and transformations that it has the loops for

    def load(self, problem: Problem, settings: Settings, listener: Listener, /) -> Loaded: ...
    def circuit(self, leaves: int, memory: int, /) -> Circuit: ...
    def evaluator(self, transform: "Transform", instructions: int, /) -> Evaluator: ...
