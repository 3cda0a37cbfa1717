"""An engine's constraints as they were written, and what each of their literals says of an Integer."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ..._formula import Clause, Sum
from ..._formula.limits import MAX_VARIABLE
from .variable import Variable

FIRST_VALUE_HELPER = 2 * MAX_VARIABLE  # far above the helpers of other constraints


class Meaning(NamedTuple):
    """A variable says that the Integer at `owner` is `value`, or with `is_step` that it is at least that."""

    owner: int
    value: int
    is_step: bool


class System:
    """Once read it never changes, and it holds none of the user's objects."""

    def __init__(
        self, integers: Sequence[Variable], clauses: Sequence[Clause], sums: Sequence[Sum], xors: Sequence[Clause]
    ) -> None:
        self.integers = [integer._replace(name=None) for integer in integers]
        self.clauses, self.sums, self.xors = clauses, sums, xors
        helpers = count(FIRST_VALUE_HELPER)
        # A literal for each value of each Integer: PySAT's, or else a helper.
        self.options = [own.equals or [next(helpers) for _ in own.values] for own in integers]
        self.meanings: dict[int, Meaning] = {}
        for owner, (own, options) in enumerate(zip(integers, self.options)):
            self.meanings.update((x, Meaning(owner, value, False)) for value, x in zip(own.values, options))
            self.meanings.update((x, Meaning(owner, value, True)) for value, x in zip(own.values[1:], own.at_least))
        scopes = [*clauses, *xors, *(written.literals for written in sums)]
        self.booleans = {abs(literal) for scope in scopes for literal in scope}.difference(self.meanings)
        self.selectors: set[int] = set()  # the booleans that switch reified constraints on
