"""An input once it is read: which variables count, and the constraints on them."""

from collections.abc import Collection, Container, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

from .._errors import InputError
from .._formula import Formula
from .values import read_literals, variables_of
from .written import Circuit, Part

NO_CIRCUIT = Circuit()


class Source:
    """The user's problem, both as written (`parts`, `circuit`, `groups`) and as converted (`formula`)."""

    def __init__(
        self,
        reading: str,
        variables: Sequence[int],
        formula: Formula,
        parts: Sequence[Part] = (),
        circuit: Circuit = NO_CIRCUIT,
    ) -> None:
        self.reading = reading  # "xsat", "encoded" or "cnf": what a clause of `parts` means
        self.formula = formula  # `add` extends it in place
        self.parts = parts
        self.circuit = circuit
        self.groups = Formula()  # exactly-one and at-most-one constraints that were given as such
        self.auxiliary: set[int] = set()  # dropped as some encoder's, and not counted
        self.names: dict[int, object] = {}  # the objects of named atoms
        self.projection: list[int] | None = None
        self.weights: dict[int, int | Fraction] | None = None
        self.task = "mc"
        self._variables = variables
        self._known: Container[int] | None = None  # the same, for look-ups; built by the first `add`
        self._added: set[int] = set()  # counted too, but not in `_known`
        self._unsorted: list[int] = []  # added, and not yet in `_variables`

    @property
    def variables(self) -> Sequence[int]:
        """The counted variables, sorted. They need not occur in `formula`."""
        if self._unsorted:
            self._variables, self._unsorted = sorted(chain(self._variables, self._unsorted)), []
        return self._variables

    def add(self, literals: Any, *, exactly: bool) -> None:
        """Require exactly one, or at most one, of the literals. New variables become counted."""
        what = "the argument of add_exactly_one" if exactly else "the argument of add_at_most_one"
        group = tuple(read_literals(literals, what))
        if self._known is None:
            self._known = self._variables if isinstance(self._variables, range) else set(self._variables)
        new = {variable for variable in map(abs, group) if variable not in self._known} - self._added
        if clashes := new & self.auxiliary:
            raise InputError(
                f"{what} holds variable {min(clashes)}, which is an auxiliary variable of an encoding in the formula; "
                "take new variables from the IDPool that the encodings use, or pass reading='cnf' to count it"
            )
        self._added |= new
        self._unsorted.extend(new)
        for formula in (self.formula, self.groups):
            (formula.exactly_one if exactly else formula.at_most_one).append(group)

    def formula_over(self, wanted: Collection[int]) -> Formula:
        """A formula with the same projection on `wanted` as the input. Its other variables may be undetermined."""
        if self.reading != "cnf" and self.auxiliary.isdisjoint(wanted):
            return self.formula
        from .conversion import convert_for_projection

        if self.reading == "cnf":
            (part,) = self.parts
            used = variables_of(self.groups.exactly_one + self.groups.at_most_one) | self.circuit.variables()
            droppable = part.variables().difference(wanted, used, part.native_variables())
            if not droppable:
                return self.formula
            return convert_for_projection([part._replace(auxiliary=droppable)], self.circuit) + self.groups
        named = self.auxiliary.intersection(wanted)
        self.check_unambiguous(named)
        parts = [part._replace(auxiliary=part.auxiliary - named) for part in self.parts]
        return convert_for_projection(parts, self.circuit) + self.groups

    def check_unambiguous(self, variables: Collection[int]) -> None:
        """Refuse a number that stands for a different auxiliary variable in each of several objects."""
        unseen = self.auxiliary.intersection(variables)
        seen: set[int] = set()
        for part in self.parts:
            owned = unseen.intersection(part.auxiliary)
            if clashes := owned & seen:
                raise InputError(
                    f"variable {min(clashes)} is an auxiliary variable of several objects in the list, so it names "
                    "no single variable; make the encodings with one IDPool"
                )
            seen |= owned
