"""Keeping apart the auxiliary variables of listed objects whose encodings the decoder does not know, such as PBEnc's.

An encoder numbers them in one run above its inputs, but does not say where the run starts. The clauses give only a
guess, so a variable is made private only if the query does not ask about it, and two objects seem to use it that way.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence, Set
from itertools import chain

from .._formula import Clause, Formula
from .._runtime.control import Control
from .conversion import convert_for_projection, convert_stated
from .messages import listing, warn
from .source import Source
from .written import Part

_REMEDY = "give all encoders one IDPool, or merge the objects into one CNF if they share these on purpose"


class ClashingObjects(Source):
    """A list in which several objects have the same numbers among their `likely_auxiliary` variables."""

    def parts_over(self, wanted: Collection[int]) -> Sequence[Part]:
        """The parts, each with all the variables that are private to it when `wanted` are asked about."""
        shared, public = clashes(self.parts), self.stated.variables().union(wanted)
        return [part._replace(auxiliary=part.auxiliary | (_own(part, shared) - public)) for part in self.parts]

    def formula_over(self, wanted: Collection[int], control: Control) -> Formula:
        named = self.auxiliary.intersection(wanted)
        self.check_unambiguous(named)
        parts = [part._replace(auxiliary=part.auxiliary - named) for part in self.parts_over(wanted)]
        if unclear := self._unclear(parts, set(wanted), control):
            warn(
                f"objects in the list were encoded with the same auxiliary variables, and it is not clear whether they "
                f"share {listing(sorted(unclear))}; {_REMEDY}"
            )
        return convert_for_projection(parts, self.circuit, control) + convert_stated(self.stated)

    def _unclear(self, parts: Sequence[Part], wanted: set[int], control: Control) -> set[int]:
        """The variables that were made private on weak evidence, or that still tie objects but may be auxiliary."""
        weak = clashes(parts).difference(wanted, *(part.surely_auxiliary for part in parts))
        public = [part.variables() - part.auxiliary for part in parts]
        literals = {
            literal
            for part in parts
            for literal in chain.from_iterable(control.paced(part.clauses))
            if abs(literal) not in part.auxiliary
        }
        ties = _repeated([*public, self.circuit.variables()])
        hidden = {variable for variable in ties - wanted if variable in literals and -variable in literals}
        return weak | hidden | (ties & set[int]().union(*(part.likely_auxiliary - part.auxiliary for part in parts)))


def _own(part: Part, shared: set[int]) -> set[int]:
    """A clash shows that the part was made apart from another, and not to be tied to it."""
    clashing = shared.intersection(part.likely_auxiliary)
    return clashing.union(part.surely_auxiliary) if clashing else clashing


def guess_auxiliary(part: Part, known: Set[int], control: Control) -> Part:
    """The part with its guesses filled in, if it may be an encoder's. `known` are the user's variables."""
    if not part.may_be_encoded:
        return part
    variables = part.variables()
    literals = set(chain.from_iterable(control.paced(part.clauses)))
    heads: defaultdict[int, list[Clause]] = defaultdict(list)  # the clauses in which a literal is the highest
    for clause in control.paced(part.clauses):
        if len(clause) > 1:
            heads[max(clause, key=abs)].append(clause)
    end = start = max(variables, default=0) + 1
    while start - 1 in variables and start - 1 not in known:
        start -= 1
    # An auxiliary variable follows from lower ones, and has consequences.
    two_sided = {variable for variable in variables if variable in literals and -variable in literals}
    first = next((v for v in range(start, end) if v in two_sided and (v in heads or -v in heads)), end)
    lowest = min(two_sided, default=end)
    if lowest >= start and sum(variable < lowest for variable in variables) > 1:
        first = sure = lowest  # the inputs of most inequalities have one sign each
    else:
        sure = next((v for v in range(first, end) if _is_gate(v, heads)), end)
    return part._replace(
        likely_auxiliary=set(range(first, end)) - part.auxiliary,
        surely_auxiliary=set(range(sure, end)) - part.auxiliary,
    )


def _is_gate(variable: int, heads: dict[int, list[Clause]]) -> bool:
    return variable in heads and -variable in heads and max(map(len, heads[variable] + heads[-variable])) > 2


def clashes(parts: Iterable[Part]) -> set[int]:
    return _repeated(part.likely_auxiliary for part in parts)


def _repeated(sets: Iterable[Set[int]]) -> set[int]:
    return {variable for variable, times in Counter(chain.from_iterable(sets)).items() if times > 1}


def note_doubts(source: Source) -> None:
    parts = source.parts
    if shared := clashes(parts):
        source.variable_doubts.append(
            f"several objects in the list seem to use {listing(sorted(shared))} as auxiliary variables, and are "
            "counted as if they shared them; name the variables to count with projection= or vpool="
        )
        return  # a projection's own variables show more
    used = source.circuit.variables().union(
        *(part.variables() - part.likely_auxiliary - part.auxiliary for part in parts)
    )
    if taken := used.intersection(chain.from_iterable(part.surely_auxiliary for part in parts)):
        source.doubts.append(
            f"one object in the list seems to use {listing(sorted(taken))} as auxiliary, and another as its input. "
            f"They are counted as written; {_REMEDY}"
        )
