"""Signs that clauses which are about to be read as exactly-one were meant as ordinary clauses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from math import comb

from .._formula import Clause


def xsat_warning(doubt: str) -> str:
    return (
        f"each clause was read as 'exactly one is true', but {doubt}; pass reading='cnf' or reading='encoded' "
        "if these are ordinary clauses, or reading='xsat' to confirm"
    )


def may_hold_encoding(clauses: Sequence[Clause]) -> bool:
    """A cheap necessary condition for `Decoded.has_encoding`.

    An encoding is pairwise, or has a clause of one or two literals with a literal whose negation occurs too.
    """
    if any(len(clause) == 2 and min(clause) < 0 for clause in clauses):
        return True
    short = [clause for clause in clauses if len(clause) < 3]
    negations = {-literal for clause in short for literal in clause}
    return not negations.isdisjoint(chain.from_iterable(clauses)) or any(pairwise_runs(short))


def pairwise_runs(clauses: Sequence[Clause]) -> Iterator[list[int]]:
    """Three or more literals whose pairs all stand in a row as clauses, as the pairwise encoder writes them.

    They have no model as XSAT. Three positive literals are no evidence: they are just a triangle.
    """
    literals: list[int] = []  # those that the latest clauses pair with the first of them
    end = 0  # of the latest run
    for at, clause in enumerate(clauses if 2 in map(len, clauses) else ()):
        if literals and len(clause) == 2 and clause[0] == literals[0]:
            literals.append(clause[1])
            continue
        if len(literals) > 2 and (len(literals) > 3 or min(literals) < 0):
            rest = enumerate(combinations(literals[1:], 2), at)
            if all(place < len(clauses) and tuple(clauses[place]) == pair for place, pair in rest):
                end = at + comb(len(literals) - 1, 2)
                yield literals
        literals = list(clause) if len(clause) == 2 and at >= end else []


def doubt_about_xsat(clauses: Sequence[Clause]) -> str | None:
    """The first such sign, in words. Unit and empty clauses mean the same under every reading."""
    if 2 in map(len, clauses):
        pairs = [(clause[0], clause[1]) for clause in clauses if len(clause) == 2]
        for first, second in pairs:
            if min(first, second) < 0 and first != -second:
                return f"[{first}, {second}] is how ordinary CNF writes an implication or a conflict"
        if _refuted(pairs, [clause[0] for clause in clauses if len(clause) == 1]):
            return "the clauses of one and two literals then leave no model"
    if all(max(clause) < 0 for clause in clauses if len(clause) > 1) and max(map(len, clauses), default=0) > 1:
        return "they hold only negative literals, which is how ordinary CNF and CardEnc write 'not all of these'"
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
