"""The user's constraints as they were written: copied and checked, but not converted."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Literal, NamedTuple

from .._formula import Clause
from .._formula import Sum as Sum
from .._formula.literals import variables_of

Xor = tuple[Clause, bool]  # the literals, and whether an odd number of them is true
ColouredItem = Sequence[tuple[int, str | None]]  # the options that hold it, each with its colour if it gives one
Column = Sequence[tuple[int, int]]  # each value with its literal; other constraints keep exactly one of them true


class Stated:
    """Constraints that were given as such, and so mean the same under every reading."""

    def __init__(
        self,
        *,
        exactly_one: Iterable[Clause] = (),
        at_most_one: Iterable[Clause] = (),
        clauses: Iterable[Clause] = (),
        sums: Iterable[Sum] = (),
        xors: Iterable[Xor] = (),
        compounds: Iterable["Compound"] = (),
        declared: Iterable[int] = (),
    ) -> None:
        self.exactly_one = list(exactly_one)
        self.at_most_one = list(at_most_one)
        self.clauses = list(clauses)
        self.sums = list(sums)
        self.xors = list(xors)
        self.compounds = list(compounds)
        self.declared = list(declared)  # variables that count, though no constraint need hold them
        self.coloured: list[ColouredItem] = []

    def extend(self, other: "Stated") -> None:
        for kind, constraints in vars(other).items():
            getattr(self, kind).extend(constraints)

    def is_empty(self) -> bool:
        return not any(vars(self).values())

    def variables(self) -> set[int]:
        scopes = [*self.exactly_one, *self.at_most_one, *self.clauses, self.declared]
        scopes += [compound.literals() for compound in self.compounds]
        scopes += [written.literals for written in self.sums] + [literals for literals, _ in self.xors]
        return variables_of(scopes).union(option for item in self.coloured for option, _ in item)


class Part(NamedTuple):
    """One object or file. Its auxiliary variables are its own, whatever other parts mean by those numbers."""

    clauses: list[Clause]
    in_clauses: set[int] | None = None  # the variables of the clauses, if reading them found that out anyway
    natives: Sequence[Sum] = ()
    auxiliary: Set[int] = frozenset()
    xors: Sequence[Clause] = ()  # an odd number of the literals is true
    may_be_encoded: bool = False  # it has the form in which PySAT's encoders return clauses
    likely_auxiliary: Set[int] = frozenset()  # of an encoding that is not recovered, so still counted
    surely_auxiliary: Set[int] = frozenset()  # those of them that no encoder's input resembles
    may_have_runs: bool = True  # unless a pass has found no encoding that stands as its encoder wrote it

    def variables(self) -> set[int]:
        """All that occur. The set may be the part's own, so callers leave it unchanged."""
        found = variables_of(self.clauses) if self.in_clauses is None else self.in_clauses
        return found | self.native_variables() if self.natives or self.xors else found

    def native_variables(self) -> set[int]:
        return variables_of([*(native.literals for native in self.natives), *self.xors])

    def counted(self, declared: range | None, named: Set[int]) -> Sequence[int]:
        """The variables to count if none is auxiliary."""
        return sorted(self.variables() | named if named else self.variables()) if declared is None else declared


Operator = Literal["literal", "not", "and", "or", "implies", "equals", "xor", "ite"]


class Gate(NamedTuple):
    """A node of a PySAT `Formula`. The constants are "and" and "or" with no operands."""

    operator: Operator
    operands: Sequence[int]  # positions of earlier gates; for "literal", the literal itself


class Circuit(NamedTuple):
    """PySAT `Formula` objects, each shared subformula once. The gates at `roots` must be true."""

    gates: Sequence[Gate] = ()
    roots: Sequence[int] = ()
    invented: Mapping[int, str] = {}  # the named atoms that no pool had numbered

    def variables(self) -> set[int]:
        return {abs(gate.operands[0]) for gate in self.gates if gate.operator == "literal"}


class Parity(NamedTuple):
    literals: Clause
    is_odd: bool


class Table(NamedTuple):
    """The columns take the values of one row."""

    columns: Sequence[Column]
    rows: Sequence[tuple[int, ...]]  # sorted and distinct, of values that the columns have


def literal_column(literal: int) -> Column:
    return (0, -literal), (1, literal)


class Compound(NamedTuple):
    """A constraint that the engine has only as several others. It binds where all of `only_if` are true."""

    constraint: Sum | Parity | Table | Circuit
    only_if: Clause
    position: int  # among the compounds of its counter

    def literals(self) -> list[int]:
        match self.constraint:
            case Table(columns):
                return [*self.only_if, *(literal for column in columns for _, literal in column)]
            case Circuit():
                return [*self.only_if, *self.constraint.variables()]
            case _:
                return [*self.only_if, *self.constraint.literals]
