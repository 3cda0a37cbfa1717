"""An input once it is read: which variables count, and the constraints on them."""

from collections.abc import Collection, Container, Mapping, Sequence, Set
from copy import copy
from fractions import Fraction
from typing import Any

from .._errors import InputError
from .._formula import Formula
from .._runtime.control import Control
from .conversion import convert_for_projection, convert_stated
from .integers.system import System
from .integers.variable import Variable
from .written import Circuit, Part, Stated

NO_CIRCUIT = Circuit()


class Source:
    """The user's problem, both as written (`parts`, `circuit`, `stated`) and as converted (`formula`)."""

    def __init__(
        self,
        reading: str,
        variables: Sequence[int],
        formula: Formula,
        parts: Sequence[Part] = (),
        circuit: Circuit = NO_CIRCUIT,
    ) -> None:
        self.reading = reading  # "xsat", "encoded" or "cnf": what a clause of `parts` means
        self.reason = ""  # why that reading was chosen; empty if there was nothing to read
        self.format = "dimacs"  # of a file; "dlx" for any exact cover problem
        self.formula = formula  # `add` extends it in place
        self.parts = parts
        self.circuit = circuit
        self.stated = Stated()
        self.auxiliary: set[int] = set()  # dropped as some encoder's, and not counted
        self.spared: Set[int] | None = None  # if the clauses were decoded, the variables that could not be dropped
        self.hidden: set[int] = set()  # not counted, though still in `formula` and perhaps undetermined
        self.names: dict[int, object] = {}  # the objects of named atoms, and the names in a file
        self.pool_names: Mapping[Any, int] = {}  # the pool's own mapping, which may grow; never index it
        self.integers: Sequence[Variable] | None = None  # None leaves it to `pool_names`
        self.system: System | None = None  # the constraints of an `IntegerEngine`
        self.projection: list[int] | None = None
        self.weights: dict[int, int | Fraction] | None = None
        self.multiplier: int | Fraction = 1  # of the count, for what a preprocessor has removed from the file
        self.objective: dict[int, int] | None = None  # an OPB file's cost of each literal, to be minimised
        self.objective_sign = 1  # -1 if the file asks for the maximum of the opposite costs
        self.task = "mc"
        self.doubts: list[str] = []  # those that reading the input raised
        self.zero_is_doubtful = False  # nothing but a count of 0 would speak against the guess "xsat"
        self.trusted: set[int] | None = None  # surely the user's variables; None if none can be a helper
        self.variable_doubts: list[str] = []  # those that a projection settles
        self._variables = variables
        self._known: Container[int] | None = None  # the same, for look-ups; built by the first `add`
        self._added: set[int] = set()  # counted too, but not in `_known`
        self._unsorted: list[int] = []  # added, and not yet in `_variables`

    @classmethod
    def of_stated(cls, reading: str, variables: Sequence[int], stated: Stated) -> "Source":
        source = cls(reading, variables, convert_stated(stated))
        source.stated = stated
        return source

    @property
    def variables(self) -> Sequence[int]:
        """The counted variables, sorted. They need not occur in `formula`."""
        old, new = self._variables, sorted(self._unsorted)
        if new:
            merged = [*old, *new]  # another list, since a running query may hold the old one
            if old and new[0] < old[-1]:
                merged.sort()
            self._variables, self._unsorted = merged, []
        return self._variables

    @property
    def is_decoded(self) -> bool:
        return True

    def finish_decoding(self, control: Control) -> None:
        """Only a `DeferredSource` has any left to do."""

    def count_only(self, variables: set[int]) -> None:
        """Count these variables, and hide the others."""
        assert self._known is None
        assert self.auxiliary.isdisjoint(variables)
        self.hidden = self.formula.variables().intersection(self._variables) - variables
        self._variables = sorted(variables)

    def add(self, stated: Stated, what: str) -> None:
        """Require these constraints too. Their variables become counted."""
        if self._known is None:
            self._known = self._variables if isinstance(self._variables, range) else set(self._variables)
        new = {variable for variable in self._counted_in(stated) if variable not in self._known} - self._added
        if clashes := new & self.auxiliary:
            raise InputError(
                f"{what} holds variable {min(clashes)}, which is an auxiliary variable of an encoding in the formula; "
                "take new variables from the IDPool that the encodings use, or pass reading='cnf' to count it"
            )
        self._added |= new
        self._unsorted.extend(new)
        self.hidden -= new
        self.formula.extend(convert_stated(stated))
        self.stated.extend(stated)

    def _counted_in(self, stated: Stated) -> set[int]:
        return stated.variables()

    def copy(self) -> "Source":
        """An independent source. Only what `add` changes is copied: nothing ever changes the rest."""
        twin = copy(self)
        twin.formula, twin.stated = self.formula + Formula(), Stated()
        twin.stated.extend(self.stated)
        twin.hidden, twin._added, twin._unsorted = set(self.hidden), set(self._added), self._unsorted[:]
        twin.names = dict(self.names)
        return twin

    def formula_over(self, wanted: Collection[int], control: Control) -> Formula:
        """A formula with the same projection on `wanted` as the input. Its other variables may be undetermined."""
        if self.reading == "cnf" and self.parts and not self.auxiliary:
            (part,) = self.parts
            used = self.stated.variables() | self.circuit.variables()
            droppable = part.variables().difference(wanted, used, part.native_variables())
            if not droppable or (self.spared is not None and droppable.isdisjoint(self.spared)):
                return self.formula
            parts = [part._replace(auxiliary=droppable)]
        elif named := self.auxiliary.intersection(wanted):
            self.check_unambiguous(named)
            parts = [part._replace(auxiliary=part.auxiliary - named) for part in self.parts]
        else:
            return self.formula
        return convert_for_projection(parts, self.circuit, control) + convert_stated(self.stated)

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
