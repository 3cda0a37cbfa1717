"""Joining decoded clauses, native constraints and circuits into one `Formula`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from .._formula import Bound, Clause, Formula
from .._formula.limits import MAX_VARIABLE
from .encodings import decode
from .tseitin import tseitin_clauses
from .written import AtMost, Circuit, Part


def helper_numbers() -> Iterator[int]:
    return count(MAX_VARIABLE + 1)


def convert(
    decoded: Sequence[Formula], parts: Sequence[Part], circuit: Circuit, helpers: Iterator[int] | None = None
) -> Formula:
    """The conjunction of what the parts' clauses were read as, the parts' native constraints, and the circuit."""
    pieces = list(decoded)
    if natives := [native for part in parts for native in part.natives]:
        pieces.append(_convert_natives(natives))
    if circuit.roots:
        clauses = tseitin_clauses(circuit, helpers or helper_numbers())
        pieces.append(decode(clauses, drop_auxiliary=False).formula)
    if len(pieces) == 1 and not natives:
        return pieces[0]
    formula = Formula()
    for piece in pieces:
        formula.exactly_one += piece.exactly_one
        formula.at_most_one += piece.at_most_one
        formula.at_least_one += piece.at_least_one
        formula.bounds += piece.bounds
    _pair_halves(formula)
    return formula


def convert_for_projection(parts: Sequence[Part], circuit: Circuit) -> Formula:
    """Decode anew, dropping only auxiliaries. Those that must stay get helper numbers, private to their part."""
    helpers = helper_numbers()
    decoded = []
    for part in parts:
        formula = decode(part.clauses, part.variables() - part.auxiliary).formula
        decoded.append(_renamed(formula, dict(zip(sorted(formula.variables() & part.auxiliary), helpers))))
    return convert(decoded, parts, circuit, helpers)


def _renamed(formula: Formula, numbers: Mapping[int, int]) -> Formula:
    if not numbers:
        return formula
    signed = {**numbers, **{-old: -new for old, new in numbers.items()}}

    def rename(clause: Clause) -> Clause:
        return tuple(map(signed.get, clause, clause))

    return Formula(
        list(map(rename, formula.exactly_one)),
        list(map(rename, formula.at_most_one)),
        list(map(rename, formula.at_least_one)),
        [bound._replace(literals=rename(bound.literals)) for bound in formula.bounds],
    )


def _convert_natives(natives: Iterable[AtMost]) -> Formula:
    formula = Formula()
    limits: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {}  # the two halves of an equality share a key
    for literals, bound, weights in natives:
        # A negative weight on a literal is a constant plus a positive weight on its negation.
        bound -= sum(weight for weight in weights if weight < 0)
        terms = sorted((lit, weight) if weight > 0 else (-lit, -weight) for lit, weight in zip(literals, weights))
        terms = [term for term in terms if term[1]]
        total = sum(weight for _, weight in terms)
        if bound >= total:
            continue
        lightest = min((weight for _, weight in terms), default=0)
        if bound < 0:
            formula.at_least_one.append(())
        elif total - lightest <= bound:
            formula.at_least_one.append(tuple(-literal for literal, _ in terms))
        elif bound < 2 * lightest and all(weight <= bound for _, weight in terms):
            formula.at_most_one.append(tuple(literal for literal, _ in terms))
        elif (negated := tuple(sorted((-literal, weight) for literal, weight in terms))) in limits:
            low, high = limits[negated]
            limits[negated] = (max(low, total - bound), high)
        else:
            low, high = limits.get(tuple(terms), (0, total))
            limits[tuple(terms)] = (low, min(high, bound))
    for key, (low, high) in limits.items():
        if low > high:
            formula.at_least_one.append(())
        else:
            formula.bounds.append(Bound([literal for literal, _ in key], [weight for _, weight in key], low, high))
    return formula


def _pair_halves(formula: Formula) -> None:
    """At-most-one and at-least-one of the same literals become one constraint, though they came separately."""
    at_most = {tuple(sorted(group)) for group in formula.at_most_one}
    at_most.update(tuple(sorted((-pair[0], -pair[1]))) for pair in formula.at_least_one if len(pair) == 2)
    keys = [tuple(sorted(clause)) for clause in formula.at_least_one]
    paired = at_most.intersection(keys)
    if paired:
        formula.exactly_one += sorted(paired)
        formula.at_least_one = [clause for clause, key in zip(formula.at_least_one, keys) if key not in paired]
        formula.at_most_one = [group for group in formula.at_most_one if tuple(sorted(group)) not in paired]
