"""The user's constraints as they were written: copied and checked, but not converted."""

from collections.abc import Sequence, Set
from typing import Literal, NamedTuple

from .._formula import Clause
from .values import variables_of


class AtMost(NamedTuple):
    """One of PySAT's native constraints: the weights of the true literals add up to at most `bound`."""

    literals: Sequence[int]
    bound: int
    weights: Sequence[int]  # of any sign


class Part(NamedTuple):
    """One object or file. Its auxiliary variables are its own, whatever other parts mean by those numbers."""

    clauses: list[Clause]
    in_clauses: set[int] | None = None  # the variables of the clauses, if reading them found that out anyway
    natives: Sequence[AtMost] = ()
    auxiliary: Set[int] = frozenset()

    def variables(self) -> set[int]:
        """All that occur. The set may be the part's own, so callers leave it unchanged."""
        found = variables_of(self.clauses) if self.in_clauses is None else self.in_clauses
        return found | self.native_variables() if self.natives else found

    def native_variables(self) -> set[int]:
        return {abs(literal) for native in self.natives for literal in native.literals}


Operator = Literal["literal", "not", "and", "or", "implies", "equals", "xor", "ite"]


class Gate(NamedTuple):
    """A node of a PySAT `Formula`. The constants are "and" and "or" with no operands."""

    operator: Operator
    operands: Sequence[int]  # positions of earlier gates; for "literal", the literal itself


class Circuit(NamedTuple):
    """PySAT `Formula` objects, each shared subformula once. The gates at `roots` must be true."""

    gates: Sequence[Gate] = ()
    roots: Sequence[int] = ()

    def variables(self) -> set[int]:
        return {abs(gate.operands[0]) for gate in self.gates if gate.operator == "literal"}
