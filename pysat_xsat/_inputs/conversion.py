"""Joining decoded clauses, native constraints and circuits into one `Formula`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from .._formula import Formula
from .._formula.cliques import pair_halves
from .._formula.limits import MAX_VARIABLE
from .._formula.literals import renamed
from .._formula.sums import convert_sums
from .._runtime.control import Control
from .written import Circuit, ColouredItem, Part, Stated


def helper_numbers() -> Iterator[int]:
    return count(MAX_VARIABLE + 1)


def convert(
    decoded: Sequence[Formula], parts: Sequence[Part], circuit: Circuit, helpers: Iterator[int] | None = None
) -> Formula:
    """The conjunction of what the parts' clauses were read as, the parts' native constraints, and the circuit."""
    pieces = list(decoded)
    if natives := [native for part in parts for native in part.natives]:
        pieces.append(convert_sums(natives))
    if xors := [xor for part in parts for xor in part.xors]:
        pieces.append(Formula(parities=xors))
    if circuit.roots:
        from .gates.tseitin import convert_circuit

        pieces.append(convert_circuit(circuit, helpers or helper_numbers()))
    if len(pieces) == 1 and not natives:
        return pieces[0]
    formula = Formula()
    for piece in pieces:
        formula.extend(piece)
    pair_halves(formula)
    return formula


def convert_for_projection(parts: Sequence[Part], circuit: Circuit, control: Control) -> Formula:
    """Decode anew, dropping only auxiliaries. Those that must stay get helper numbers, private to their part."""
    from .encodings import decode

    helpers = helper_numbers()
    decoded = []
    for part in parts:
        keep = part.variables() - part.auxiliary
        formula = decode(part.clauses, keep, control, hides_the_rest=True, may_have_runs=part.may_have_runs).formula
        decoded.append(_renamed(formula, dict(zip(sorted(formula.variables() & part.auxiliary), helpers))))
    return convert(decoded, parts, circuit, helpers)


def _renamed(formula: Formula, numbers: Mapping[int, int]) -> Formula:
    if not numbers:
        return formula
    signed = {**numbers, **{-old: -new for old, new in numbers.items()}}
    summed = renamed((bound.literals for bound in formula.bounds), signed)
    return Formula(
        renamed(formula.exactly_one, signed),
        renamed(formula.at_most_one, signed),
        renamed(formula.at_least_one, signed),
        [bound._replace(literals=literals) for bound, literals in zip(formula.bounds, summed)],
    )


def convert_stated(stated: Stated) -> Formula:
    formula = Formula(stated.exactly_one, stated.at_most_one, stated.clauses)
    formula.extend(convert_sums(stated.sums))
    for literals, is_odd in stated.xors:
        if is_odd or literals:
            formula.parities.append(literals if is_odd else (-literals[0], *literals[1:]))
    for classes in map(_colour_classes, stated.coloured):
        if len(classes) > 1 and max(map(len, classes)) > 1:
            formula.colourings.append(classes)
        elif len(classes) > 1:
            formula.at_most_one.append([option for (option,) in classes])
    if stated.compounds:
        from .compounds import convert_compound

        for compound in stated.compounds:
            formula.extend(convert_compound(compound))
    return formula


def _colour_classes(item: ColouredItem) -> list[list[int]]:
    """An option that gives no colour agrees with no other."""
    classes: dict[str | int, list[int]] = {}
    for option, colour in item:
        classes.setdefault(option if colour is None else colour, []).append(option)
    return list(classes.values())
