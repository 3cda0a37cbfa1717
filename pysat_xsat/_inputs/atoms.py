"""One number for each named atom, whichever pool has given it."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import count
from typing import Any

from pysat import formula as pysat

from .._errors import InputError
from .messages import printable
from .pools import Pool
from .written import Circuit


def number_atoms(
    atoms: Sequence[Any], integer_atoms: Set[int], others: Set[int], pool: Pool | None
) -> tuple[list[int], dict[int, str]]:
    """A number for each atom, and the names of those that no pool has numbered. New numbers stay above `others`.

    The user's `pool` outranks PySAT's own pool, and what it has named otherwise is no atom's.
    """
    names = pool.names if pool else {}
    taken = set(integer_atoms)
    numbers: dict[int, int] = {}

    def give(at: int, number: int | None) -> None:
        if number and at not in numbers and abs(number) not in taken:  # distinct atoms stay distinct
            numbers[at] = number
            taken.add(abs(number))

    for at, atom in enumerate(atoms if names else ()):
        give(at, _look_up(names, atom) or _look_up(names, atom.object))
    reserved = {*pool.named, pool.top} if pool and pool.named else set()
    taken.update(pool.named if pool else ())
    given = list(map(_own_id, atoms))
    for at, number in enumerate(given):
        give(at, number)
    fresh = count(max(taken | others | reserved, default=0) + 1)
    invented = {}
    for at, atom in enumerate(atoms):
        if at not in numbers:
            numbers[at] = next(fresh)
            if given[at] is None:
                invented[numbers[at]] = repr(atom)
    return [numbers[at] for at in range(len(atoms))], invented


def check_not_renumbered(circuit: Circuit, literals: Iterable[int], what: str) -> None:
    """Refuse a number that PySAT has given another meaning since the counter numbered the atoms."""
    if not circuit.invented or (pool := _own_pool()) is None:
        return
    invented = circuit.invented
    meanings = {variable: pool.id2obj[variable] for variable in map(abs, literals) if variable in pool.id2obj}
    disputed = {v for v, meaning in meanings.items() if not _is_atom(meaning) or repr(meaning) != invented.get(v)}
    if not disputed:
        return
    theirs = {repr(meaning): number for number, meaning in pool.id2obj.items() if _is_atom(meaning)}
    for ours, name in invented.items():
        if theirs.get(name, ours) != ours and (clash := disputed & {ours, theirs[name]}):
            raise InputError(
                f"variable {min(clash)} in {what} is ambiguous: {printable(name)} is {ours} in this counter, but PySAT "
                f"has since numbered it {theirs[name]}. Call clausify() before making the counter"
            )


def _is_atom(meaning: object) -> bool:
    return isinstance(meaning, pysat.Atom)


def _look_up(names: Mapping[Any, int], name: Any) -> int | None:
    try:
        return names.get(name)
    except TypeError:  # an atom's object need not be hashable
        return None


def _own_pool() -> Any:
    return pysat.Formula._vpool.get(pysat.Formula._context)


def _own_id(atom: Any) -> int | None:
    """The id that the atom already has. The pools' dictionaries would make one up if they were indexed."""
    if type(atom.name) is int:
        return atom.name
    pool = _own_pool()
    return None if pool is None else _look_up(pool.obj2id, atom)
