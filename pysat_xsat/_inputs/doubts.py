"""Signs that clauses which are about to be read as exactly-one were meant as ordinary clauses."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from .._formula import Clause


def may_hold_encoding(clauses: Sequence[Sequence[int]]) -> bool:
    """A cheap necessary condition for `Decoded.has_exactly_one`.

    Every encoding of exactly-one has a clause of three or more literals, and a shorter clause with a literal whose
    negation occurs too.
    """
    if min(map(len, clauses), default=3) > 2 or max(map(len, clauses)) < 3:
        return False
    negations = {-literal for clause in clauses if len(clause) < 3 for literal in clause}
    return not negations.isdisjoint(chain.from_iterable(clauses))


def doubt_about_xsat(clauses: Sequence[Clause]) -> str | None:
    """The first such sign, in words."""
    if 2 not in map(len, clauses):
        return None  # unit and empty clauses mean the same under every reading
    pairs = [(clause[0], clause[1]) for clause in clauses if len(clause) == 2]
    present = set(pairs)
    for first, second in pairs:
        if first != -second and ((-first, -second) in present or (-second, -first) in present):
            return f"[{first}, {second}] comes with its mirror image [{-first}, {-second}], which then says nothing new"
    if _refuted(pairs, [clause[0] for clause in clauses if len(clause) == 1]):
        return "the clauses of one and two literals then leave no model"
    return None


def _refuted(pairs: Sequence[tuple[int, int]], units: Sequence[int]) -> bool:
    """Exactly one of two makes them opposite, so one value fixes all that is connected to it."""
    implied = defaultdict(list)
    for first, second in pairs:
        implied[first].append(-second)
        implied[-first].append(second)
        implied[second].append(-first)
        implied[-second].append(first)
    true: set[int] = set()

    def contradicts(pending: list[int]) -> bool:
        while pending:
            literal = pending.pop()
            if -literal in true:
                return True
            if literal not in true:
                true.add(literal)
                pending += implied.get(literal, ())
        return False

    # Where no unit reaches, both values of a variable fare alike, so trying one is enough.
    return contradicts(list(units)) or any(
        literal not in true and -literal not in true and contradicts([literal]) for literal, _ in pairs
    )
