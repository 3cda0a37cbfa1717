"""What the engine needs to know besides the problem."""

import warnings
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from .._runtime.control import Control


class Tuning(NamedTuple):
    """Switches with which tests and benchmarks reach each path. None of them changes a result."""

    strategy: str | None = None  # "branch", "reduce", "search", "guided", "sweep" or "tree"
    pure: bool = False  # use the Python kernel
    instructions: int = 2  # at most: 0 portable, 1 AVX2, 2 AVX-512
    least_words: int = 1
    least_limbs: int = 1


class Hint(NamedTuple):
    """An order that served a similar cover, and the work that went into finding it."""

    order: list[int]
    tree: bool
    effort: float


class PlanBook:
    """The orders found so far, by the labels of their items. A later query with other assumptions starts from them."""

    def __init__(self) -> None:
        self._entries: dict[int, tuple[int, bool, float]] = {}

    def record(self, labels: Sequence[int], hint: Hint) -> None:
        for place, item in enumerate(hint.order):
            self._entries[labels[item]] = place, hint.tree, hint.effort

    def hint(self, labels: Sequence[int]) -> Hint | None:
        known = {item: self._entries[label] for item, label in enumerate(labels) if label in self._entries}
        if 2 * len(known) <= len(labels):
            return None
        _, tree, effort = next(iter(known.values()))
        newcomers = [item for item in range(len(labels)) if item not in known]
        return Hint(sorted(known, key=known.__getitem__) + newcomers, tree, effort)


class Context:
    def __init__(
        self,
        control: Control,
        memory: int,
        threads: int = 1,
        tuning: Tuning | None = None,
        plans: PlanBook | None = None,
    ) -> None:
        self.control = control
        self.memory = memory  # bytes
        self.threads = threads
        self.tuning = tuning or Tuning()
        self.plans = plans or PlanBook()

    @property
    def kernel(self) -> Any:
        """The compiled module, or its twin in Python. `pure` documents what they offer."""
        return (not self.tuning.pure and native_kernel()) or import_module(".pure", __package__)


@cache
def native_kernel() -> Any:
    """The compiled module. Without one: None, and one warning."""
    try:
        return _import_native()
    except ImportError as error:
        warnings.warn(
            f"pysat_xsat has no compiled kernel ({error}), so it counts in Python and will be slower; "
            "reinstall it with a C++20 compiler to get one",
            RuntimeWarning,
            stacklevel=3,
        )
        return None


def _import_native() -> Any:
    try:
        return import_module(".._native", __package__)
    except ModuleNotFoundError:
        # Run from a checkout, the sources hide the installed package, which is where the compiled module is.
        from pkgutil import extend_path

        package = import_module("..", __package__)
        package.__path__ = extend_path(package.__path__, package.__name__)
        return import_module(".._native", __package__)
