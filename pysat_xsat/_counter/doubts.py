"""The doubts that only a query can raise, because its projection or its result may settle them."""

from .._inputs import Source
from .._inputs.doubts import xsat_warning
from .._inputs.messages import warn
from .._inputs.satisfiability import refuted_as_cnf, refuted_as_xsat
from .._runtime.control import Control


class LateDoubts:
    """Each is looked for once, and warned of once."""

    def __init__(self) -> None:
        self._about_variables: list[str] | None = None
        self._about_zero: list[str] | None = None
        self._proof_failed = False
        self._warned: frozenset[str] = frozenset()

    def forget(self) -> None:
        """A new constraint may show that a variable is the user's."""
        self._about_variables = None

    def about_variables(self, source: Source, control: Control) -> list[str]:
        if self._about_variables is None:
            doubts = source.variable_doubts[:1]
            if not doubts and not source.doubts and source.trusted is not None:
                from .._inputs.helpers import doubt_about_helpers

                doubts = list(filter(None, [doubt_about_helpers(source, control)]))
            self._about_variables = doubts
        return self._about_variables

    def about_zero(self, source: Source, control: Control, *, is_known: bool) -> list[str]:
        """`is_known` says that the clauses have no model as XSAT. Otherwise a short SAT call tries to show that."""
        if source.zero_is_doubtful and self._about_zero is None and (is_known or not self._proof_failed):
            clauses = source.parts[0].clauses
            if not any(literal < 0 for clause in control.paced(clauses) for literal in clause):
                self._about_zero = []
            elif is_known or refuted_as_xsat(control.paced(clauses)):
                doubt = xsat_warning("that leaves no model, and as ordinary clauses they may have some")
                self._about_zero = [] if refuted_as_cnf(control.paced(clauses)) else [doubt]
            else:
                self._proof_failed = True
        return self._about_zero or []

    def warn_of_reading(self, source: Source) -> None:
        """One warning for the doubts that reading has raised since the last call, as decoding may end late."""
        if new := [doubt for doubt in source.doubts if doubt not in self._warned]:
            warn(". Also, ".join(new))
            self._warned = self._warned.union(new)

    def warn(self, doubts: list[str]) -> None:
        for doubt in doubts:
            if doubt not in self._warned:
                warn(doubt)  # where warnings are errors, this fails every time
                self._warned |= {doubt}
