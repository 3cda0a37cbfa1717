"""Conditions, tables and formulas, as constraints that the engine has. The user's variables determine each helper."""

from collections.abc import Iterator
from itertools import count

from ..._formula import Clause, Formula
from ..._formula.limits import MAX_VARIABLE
from ..._formula.sums import convert_sums
from ..gates.tseitin import convert_circuit
from ..written import Circuit, Compound, Parity, Sum, Table
from .tables import as_sum, convert_table

# Each compound has a block of helpers to itself, above those of the input. So it is converted in the same way alone
# and among others. The size is odd, which spreads the blocks over a hash table.
HELPERS_EACH = 10**10 + 1


def convert_compound(compound: Compound) -> Formula:
    constraint, only_if, position = compound
    first = MAX_VARIABLE + 1 + (position + 1) * HELPERS_EACH
    helpers, unless = count(first), tuple(-literal for literal in only_if)
    if isinstance(constraint, Table):
        constraint = as_sum(constraint) or constraint
    match constraint:
        case Sum():
            formula = convert_sums(_relaxed(constraint, unless))
        case Parity():
            formula = _parity(constraint, unless, next(helpers))
        case Table():
            formula = convert_table(constraint, only_if, helpers)
        case Circuit():
            formula = convert_circuit(constraint, helpers, unless)
    assert next(helpers) <= first + HELPERS_EACH
    return formula


def _relaxed(written: Sum, unless: Clause) -> Iterator[Sum]:
    """The big-M method: each literal of `unless` weighs just enough to meet the limit, whatever the other terms are."""
    literals, weights, low, high = written
    least, most = sum(min(weight, 0) for weight in weights), sum(max(weight, 0) for weight in weights)
    if low is not None and low > least:
        yield Sum([*literals, *unless], [*weights, *[low - least] * len(unless)], low, None)
    if high is not None and high < most:
        yield Sum([*literals, *unless], [*weights, *[high - most] * len(unless)], None, high)


def _parity(written: Parity, unless: Clause, is_odd: int) -> Formula:
    """The helper `is_odd` is the exclusive or of the literals."""
    demand = is_odd if written.is_odd else -is_odd
    return Formula(at_least_one=[(demand, *unless)], parities=[(-is_odd, *written.literals)])
