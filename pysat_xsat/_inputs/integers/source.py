"""An `IntegerEngine` once it is read."""

from collections.abc import Collection

from ..._formula import Formula
from ..._runtime.control import Control
from ..source import Source
from ..written import Stated
from .rows import rows_of
from .system import FIRST_VALUE_HELPER, System
from .values import formula_of


class IntegerSource(Source):
    """PySAT's literals of the Integers are counted. The engine's other variables are hidden."""

    system: System

    def __init__(self, system: System, reading: str) -> None:
        self.rows = rows_of(system)
        variables = sorted(literal for integer in system.integers for literal in integer.literals)
        super().__init__(reading, variables, formula_of(system, self.rows))
        self.system, self.format, self.reason = system, "integers", "the formula is an IntegerEngine"
        self.hidden = set(system.booleans)
        self._own_sizes = self.formula.sizes()

    @property
    def added(self) -> Formula:
        """What the counter's `add_*` methods have stated."""
        return self.formula.between(self._own_sizes, self.formula.sizes())

    def formula_over(self, wanted: Collection[int], control: Control) -> Formula:
        return self.formula

    def _counted_in(self, stated: Stated) -> set[int]:
        """A selector may be false where its constraint holds, so counting it would count some values twice."""
        unseen = self.system.selectors.difference(stated.declared)
        return {variable for variable in stated.variables() if variable < FIRST_VALUE_HELPER} - unseen
