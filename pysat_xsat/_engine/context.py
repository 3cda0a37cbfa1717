"""What the engine needs to know besides the problem."""

from collections.abc import Sequence
from typing import NamedTuple

from .._runtime.control import Control
from .interface import Kernel
from .loading import native_kernel, pure_kernel


class Switches(NamedTuple):
    """Switches with which tests and benchmarks reach each path. None of them changes a result."""

    forced: str | None = None  # the one method that runs, or the transformation that comes first
    pure: bool = False  # use the Python kernel
    instructions: int = 2  # at most: 0 portable, 1 AVX2, 2 AVX-512
    least_words: int = 1
    least_limbs: int = 1
    far_end: int = 0  # a sweep turns to it: 0 if that looks quicker, 1 wherever it can
    fusion: int = 1  # tables take several steps at once: 0 never, 1 if that looks quicker, 2 wherever they can
    falls_back: bool = False  # where the forced one cannot take a problem, the others may; if not, that is an error
    without: frozenset[str] = frozenset()  # methods, transformations and stages of preprocessing that take no part

    def for_kernel(self) -> tuple[int, int, int, int, int]:
        return self.instructions, self.least_words, self.least_limbs, self.far_end, self.fusion


class Hint(NamedTuple):
    """An order that served a similar problem, and the work that went into finding it."""

    order: list[int]
    effort: float
    doubt: float = 1.0  # how far a search that was made in vain fell short


Hints = dict[str, Hint]  # by method or transformation


class OrderBook:
    """The orders found so far, by the labels of their items. A later query with other assumptions starts from them."""

    def __init__(self) -> None:
        self._pages: dict[str, dict[int, tuple[int, float]]] = {}

    def record(self, labels: Sequence[int], hints: Hints) -> None:
        if not labels:  # a part cut from a problem has none
            return
        for method, (order, effort, _) in hints.items():
            self._pages.setdefault(method, {}).update((labels[item], (at, effort)) for at, item in enumerate(order))

    def hints(self, labels: Sequence[int]) -> Hints:
        hints = {}
        for method, page in self._pages.copy().items():
            known = {item: page[label] for item, label in enumerate(labels) if label in page}
            if 2 * len(known) > len(labels):
                newcomers = [item for item in range(len(labels)) if item not in known]
                hints[method] = Hint(sorted(known, key=known.__getitem__) + newcomers, min(known.values())[1])
        return hints


class Context(NamedTuple):
    control: Control
    memory: int  # bytes
    threads: int
    switches: Switches
    orders: OrderBook
    workers: int = 1  # the cores that will carry out a plan, here or elsewhere

    @property
    def kernel(self) -> Kernel:
        return (not self.switches.pure and native_kernel()) or pure_kernel()
