"""What an `IDPool` tells about whose variables are whose."""

import sys
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

from pysat import formula as pysat

from .._errors import InputError
from .._formula.limits import MAX_DECLARED_VARIABLES, InputLimitError
from .messages import listing, quote
from .source import Source
from .values import read_literals


class Pool(NamedTuple):
    named: Set[int]
    top: int
    selectors: Set[int] = frozenset()  # named by an `IntegerEngine`, to switch constraints on
    names: Mapping[Any, int] = {}  # the pool's own mapping, which makes up a number if it is indexed

    @property
    def may_be_refused(self) -> bool:
        """Whether it is an error depends on the encodings. A pool that gave out their variables starts above 1."""
        return not self.named and not 0 < self.top < MAX_DECLARED_VARIABLES

    def hides_any(self, variables: set[int]) -> bool:
        return not variables <= self.named if self.named else max(variables, default=0) > self.top


def read_pool(vpool: Any) -> Pool | None:
    if vpool is None:
        return None
    if not isinstance(vpool, pysat.IDPool):
        raise InputError(f"vpool must be a pysat.formula.IDPool, not {quote(vpool)}; projection= takes variables")
    # PySAT names the subformulas that it clausifies in the same pool, but they are not the user's variables.
    ids = [
        number
        for name, number in vpool.obj2id.items()
        if not isinstance(name, pysat.Formula) or (isinstance(name, pysat.Atom) and type(name.object) is not bool)
    ]
    return Pool(set(map(abs, read_literals(ids, "vpool"))), vpool.top, _selectors(vpool.obj2id), vpool.obj2id)


def _selectors(names: Mapping[Any, int]) -> set[int]:
    """`pysat.integer` names its variables by tuples: a value's starts with its `Integer`, a selector's with a tag."""
    if (integer := sys.modules.get("pysat.integer")) is None:
        return set()
    heads = {number: name[0] for name, number in names.items() if type(name) is tuple and name}
    if not any(isinstance(head, integer.Integer) for head in heads.values()):
        return set()
    return {number for number, head in heads.items() if type(head) is str and head.startswith(("lin_", "int_", "abs_"))}


def apply_pool(pool: Pool, source: Source) -> None:
    """Count the pool's variables, and the atoms of `Formula` objects, in place of the reading's."""
    if pool.named:
        counted = set(pool.named)
        source.trusted, source.variable_doubts = None, []
        if pool.selectors:
            source.variable_doubts.append(
                f"vpool also names {listing(sorted(pool.selectors))}, the selectors of reified Integer constraints. "
                "One may be false where its constraint holds, so the count can exceed the number of the Integers' "
                "values; name the variables to count with projection="
            )
    else:
        counted = _below_start(pool, source)
    counted |= source.circuit.variables()
    if source.variables and not counted:
        raise InputError(
            "vpool leaves nothing to count: it has named no variable, and starts at 1. Take your variables from "
            "vpool.id(name), or leave vpool= out and pass projection="
        )
    source.count_only(counted)


def _below_start(pool: Pool, source: Source) -> set[int]:
    """A pool forgets its start, but its first encoding shows it. Unknown helpers before that are still looked for."""
    start = min(min(source.auxiliary, default=pool.top + 1), pool.top + 1)
    if start > MAX_DECLARED_VARIABLES:
        raise InputLimitError(f"vpool names no variable, and starts past the limit of {MAX_DECLARED_VARIABLES:,}")
    counted = set(range(1, start))
    used = source.circuit.variables().union(*(part.variables() for part in source.parts))
    unused = counted - used
    if used and 2 * len(unused) > len(counted):
        source.variable_doubts.append(
            f"vpool names no variable, so all below {start} are counted, but {len(unused):,} of them are in no "
            "constraint and each doubles the count; leave vpool= out, or name the variables with projection="
        )
    if source.trusted is not None:
        if max(source.trusted, default=0) >= start:  # the user's numbers and the pool's alternate
            counted.update(source.variables)
        source.trusted |= unused
    return counted
