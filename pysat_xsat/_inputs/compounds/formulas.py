"""A PySAT `Formula` that is added to a counter, whose names its atoms share."""

from collections.abc import Sequence, Set
from functools import partial
from typing import Any

from pysat import formula as pysat

from ..._errors import InputError
from ..._formula import Clause
from ..atoms import number_atoms
from ..circuits import CircuitBuilder
from ..messages import quote
from ..source import Source
from ..written import Circuit


def read_added_formula(formula: Any, only_if: Clause, source: Source) -> tuple[Circuit, dict[int, object]]:
    """The circuit, and the objects of its named atoms. The source is left as it is."""
    if not isinstance(formula, (pysat.Formula, pysat.CNF)):
        raise InputError(f"add_formula takes a pysat.formula.Formula, not {quote(formula)}; add_clause takes literals")
    builder = CircuitBuilder(refuses_encodings=True)
    builder.require(formula)
    return builder.finish_with(partial(_number, source, set(map(abs, only_if))))


def _number(
    source: Source, conditions: set[int], atoms: Sequence[Any], integer_atoms: Set[int], others: set[int]
) -> tuple[list[int], dict[int, str]]:
    known = [_known_literal(source, atom) for atom in atoms]
    new = [atom for atom, literal in zip(atoms, known) if literal is None]
    if new and (source.pool_names or type(source.pool_names) is not dict):  # a pool would give our number out again
        name = quote(new[0].object)
        raise InputError(f"vpool has no variable for Atom({name}); call vpool.id({name}) before add_formula")
    numbers: list[int] = []
    invented: dict[int, str] = {}
    if new:
        used = others.union(conditions, source.variables[-1:], source.hidden, source.auxiliary, source.projection or ())
        numbers, invented = number_atoms(new, {*integer_atoms, *source.names}, used, None)
    fresh = iter(numbers)
    return [literal or next(fresh) for literal in known], invented


def _known_literal(source: Source, atom: Any) -> int | None:
    name = atom.object
    try:
        if literal := source.pool_names.get(atom) or source.pool_names.get(name):
            return literal
    except TypeError:  # an atom's object need not be hashable
        pass
    found = [variable for variable, own in source.names.items() if type(own) is type(name) and own == name]
    if len(found) > 1:
        raise InputError(f"the name {quote(name)} is ambiguous: variables {found[0]} and {found[1]} both have it")
    return found[0] if found else None
