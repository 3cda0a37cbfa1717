"""The steps of the `add_*` methods. Every argument is checked before the counter changes."""

from functools import partial
from typing import Any

from .._errors import InputError
from .._formula import Clause
from .._inputs.stating import read_group, read_sum, read_table, read_xor
from .._inputs.written import Circuit, Compound, Parity, Stated, Sum, Table
from .integers import integer_literals
from .state import CounterState

_GROUPS = {"exactly_one": (1, 1), "at_most_one": (None, 1), "clauses": (1, None)}  # how many literals are true


def add_group(state: CounterState, kind: str, literals: Any, only_if: Any, method: str) -> None:
    what = f"the argument of {method}"
    group = read_group(literals, what)
    if conditions := _read_conditions(only_if, method):
        _add_compound(state, Sum(group, [1] * len(group), *_GROUPS[kind]), conditions, method)
    else:
        state.add(Stated(**{kind: [group]}), what)  # type: ignore[arg-type]


def add_sum(state: CounterState, literals: Any, weights: Any, only_if: Any, method: str, **limits: Any) -> None:
    written = read_sum(literals, weights, limits, method)
    if conditions := _read_conditions(only_if, method):
        _add_compound(state, written, conditions, method)
    else:
        state.add(Stated(sums=[written]), method)


def add_xor(state: CounterState, literals: Any, value: Any, only_if: Any) -> None:
    method = "add_xor_clause"
    parity = read_xor(literals, value, method)
    if conditions := _read_conditions(only_if, method):
        _add_compound(state, parity, conditions, method)
    else:
        state.add(Stated(xors=[parity]), method)


def add_table(state: CounterState, columns: Any, rows: Any, only_if: Any) -> None:
    table = read_table(columns, rows, partial(integer_literals, state))
    _add_compound(state, table, _read_conditions(only_if, "add_table"), "add_table")


def add_formula(state: CounterState, formula: Any, only_if: Any) -> None:
    from .._inputs.compounds.formulas import read_added_formula

    source, conditions = state.decoded_source(), _read_conditions(only_if, "add_formula")
    circuit, names = read_added_formula(formula, conditions, source)
    _add_compound(state, circuit, conditions, "add_formula")
    source.names.update((variable, name) for variable, name in names.items() if variable not in source.names)
    if circuit.invented:
        source.circuit = source.circuit._replace(invented={**source.circuit.invented, **circuit.invented})


def add_variables(state: CounterState, variables: Any) -> None:
    what = "the argument of add_variables"
    declared = read_group(variables, what)
    if min(declared, default=1) < 0:
        raise InputError(f"{what} holds {min(declared)}; it takes variables, which are positive")
    state.add(Stated(declared=declared), what)


def _read_conditions(only_if: Any, method: str) -> Clause:
    return () if only_if is None else read_group(only_if, f"only_if of {method}")


def _add_compound(state: CounterState, constraint: Sum | Parity | Table | Circuit, only_if: Clause, what: str) -> None:
    position = len(state.decoded_source().stated.compounds)
    state.add(Stated(compounds=[Compound(constraint, only_if, position)]), what)
