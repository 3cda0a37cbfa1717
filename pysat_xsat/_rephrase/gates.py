"""A cluster as a network of half and full adders. The gates that read the same variables form a block."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from functools import reduce
from itertools import combinations, combinations_with_replacement, count, product
from operator import and_, or_, xor
from typing import NamedTuple

from .effort import Effort, GivenUp
from .table import Clause

Scope = frozenset[int]
Row = frozenset[int]  # the true literals

FULL_ADDER_CLAUSE = 4  # literals
COLUMNS = 0xAA, 0xCC, 0xF0  # of the inputs, in a truth table
SUM = -1  # in place of the table of a parity


class Block(NamedTuple):
    """Its gates give the outputs one value for any inputs. Checks are the other clauses that belong to it."""

    inputs: Scope
    outputs: list[int]
    gates: list[Clause]
    checks: list[Clause]


class Network(NamedTuple):
    blocks: list[Block]  # none depends on itself, and no two have an output in common
    rest: list[Clause]


class _Gate(NamedTuple):
    output: int  # the literal that has this truth table
    inputs: Scope
    table: int
    clauses: list[Clause]


def rows_of(variables: Iterable[int]) -> Iterator[Row]:
    return map(frozenset, product(*((-variable, variable) for variable in variables)))


def may_be_adders(clauses: Sequence[Sized]) -> bool:
    """Over half of a full adder's clauses are of that length."""
    return 4 * list(map(len, clauses)).count(FULL_ADDER_CLAUSE) > len(clauses)


def networks(
    clauses: Sequence[Clause], hidden: set[int], is_given: Callable[[Clause], bool], effort: Effort
) -> Iterator[Network]:
    """First that of the adders with a carry, and then with those of a column that must not overflow.

    A check on two variables that are not hidden is no part of the cluster, so `is_given` says whether it holds anyway.
    """
    gates = list(_gates(_by_scope(effort.control.paced(clauses)), hidden, effort))
    for needs_carry in True, False:
        yield _completed(list(_in_order(gates, hidden, needs_carry)), clauses, needs_carry, is_given)


def _completed(
    wired: list[list[_Gate]], clauses: Sequence[Clause], needs_carry: bool, is_given: Callable[[Clause], bool]
) -> Network:
    """An encoder writes no output that nothing reads, and only checks in place of one whose value it knows."""
    blocks = [block for gates in wired for block in _blocks(gates)]
    in_gates = {clause for gates in wired for gate in gates for clause in gate.clauses}
    others = _by_scope(clause for clause in clauses if clause not in in_gates)
    for gates in wired:
        _drop_implied(gates, others)
    lone = {block.inputs: block for block in blocks if len(block.outputs) == 1 < len(block.inputs)}
    for scope in [own for own, held in others.items() if _is_parity(own, held)]:
        owners = map(lone.get, (scope, *(scope - {variable} for variable in scope)))  # the sum may be another wire
        if not (block := next(filter(None, owners), None)) and not needs_carry:
            blocks.append(block := Block(scope, [], [], []))
        if block:
            block.checks.extend(others.pop(scope))
    fresh = count(1 + max(map(abs, frozenset[int]().union(*clauses)), default=0))
    for block in blocks:
        scope = block.inputs.union(block.outputs)
        if not block.outputs or (len(block.inputs) > 1 and _is_parity(scope, block.gates)):  # it has no carry
            for pair in map(frozenset, combinations(block.inputs, 2)):
                block.checks.extend(own for own in rows_of(pair) if own in others[pair] or is_given(own))
        elif block.inputs in lone and not block.checks:
            block.outputs.append(next(fresh))
            block.gates.extend(filter(_is_odd, rows_of([*block.inputs, block.outputs[1]])))
    checks = {clause for block in blocks for clause in block.checks}
    return Network(blocks, [clause for held in others.values() for clause in held if clause not in checks])


def _drop_implied(gates: list[_Gate], others: dict[Scope, list[Clause]]) -> None:
    """An encoder may help propagation with clauses on an input and two outputs."""
    inputs, columns = gates[0].inputs, _columns(gates[0].inputs)
    parity, every = reduce(xor, map(columns.__getitem__, inputs)), reduce(or_, columns.values())
    for output, _, table, _ in gates:
        columns[output] = parity if table == SUM else table
        columns[-output] = every ^ columns[output]
    for variable, outputs in product(inputs, combinations([abs(gate.output) for gate in gates], 2)):
        if (scope := frozenset([variable, *outputs])) in others:
            others[scope] = [own for own in others[scope] if reduce(or_, map(columns.__getitem__, own)) != every]


def _columns(inputs: Scope) -> dict[int, int]:
    """For each literal, a bit for each row of the truth table in which it is true."""
    every, columns = (1 << (1 << len(inputs))) - 1, {}
    for own, column in zip(sorted(inputs), COLUMNS):
        columns[own], columns[-own] = column & every, ~column & every
    return columns


def _by_scope(clauses: Iterable[Clause]) -> defaultdict[Scope, list[Clause]]:
    groups = defaultdict[Scope, list[Clause]](list)
    for clause in clauses:
        groups[frozenset(map(abs, clause))].append(clause)
    return groups


def _is_odd(clause: Clause) -> bool:
    return sum(literal < 0 for literal in clause) % 2 == 1


def _is_parity(scope: Scope, clauses: list[Clause]) -> bool:
    is_whole = 1 < len(scope) <= FULL_ADDER_CLAUSE and len(set(clauses)) == 1 << len(scope) - 1
    return is_whole and len(set(map(_is_odd, clauses))) == 1 and set(map(len, clauses)) == {len(scope)}


def _carry_table(inputs: int, signs: int) -> int:
    return sum(((row ^ signs).bit_count() > 1) << row for row in range(1 << inputs))


_CARRIES = {inputs: [_carry_table(inputs, signs) for signs in range(4)] for inputs in (2, 3)}  # and their negations


def _gates(groups: dict[Scope, list[Clause]], hidden: set[int], effort: Effort) -> Iterator[_Gate]:
    """A parity defines any of its variables by the others, so it serves only for one that is no carry."""
    parities, others = defaultdict[int, list[Scope]](list), defaultdict[int, list[Scope]](list)
    for scope, clauses in effort.control.paced(groups.items()):
        holders = parities if _is_parity(scope, clauses) else others
        for variable in scope & hidden if 1 < len(scope) <= FULL_ADDER_CLAUSE else ():
            holders[variable].append(scope)
    for variable in sorted(hidden):
        effort.spend(clauses=len(others[variable]) ** 2)
        carries: list[_Gate] = []
        spans = (first | second for first, second in combinations_with_replacement(others[variable], 2))
        for span in dict.fromkeys(own for own in spans if len(own) - 1 in _CARRIES):
            clauses = [clause for scope in others[variable] if scope <= span for clause in groups[scope]]
            if gate := _carry(variable, span - {variable}, clauses):
                carries.append(gate)
        yield from carries
        for scope in () if carries else parities[variable]:
            output = variable if _is_odd(groups[scope][0]) else -variable
            yield _Gate(output, scope - {variable}, SUM, groups[scope])


def _carry(variable: int, inputs: Scope, clauses: list[Clause]) -> _Gate | None:
    """If some of the clauses make it one. Checks may stand beside them."""
    every, columns = (1 << (1 << len(inputs))) - 1, _columns(inputs)
    forcing = {clause: reduce(and_, (columns[-own] for own in clause if own in columns)) for clause in clauses}
    if reduce(or_, forcing.values()) == every:
        for table, output in product(_CARRIES[len(inputs)], (variable, -variable)):
            members = [own for own, rows in forcing.items() if not rows & (~table if output in own else table)]
            if reduce(or_, map(forcing.__getitem__, members), 0) == every:
                return _Gate(output, inputs, table, members)
    return None


def _in_order(gates: Iterable[_Gate], hidden: set[int], needs_carry: bool) -> Iterator[list[_Gate]]:
    """At most one gate for each variable, after those of its inputs. A sum with no carry beside it comes last."""
    by_inputs, readers = defaultdict[Scope, list[_Gate]](list), defaultdict[int, list[Scope]](list)
    for gate in gates:
        by_inputs[gate.inputs].append(gate)
    for inputs in by_inputs:
        for variable in inputs:
            readers[variable].append(inputs)
    unknown, put_off = set(hidden), list[Scope]()
    ready = list(filter(unknown.isdisjoint, by_inputs))
    while ready or (put_off and not needs_carry):
        is_last_resort, inputs = not ready, (ready or put_off).pop()
        if not is_last_resort and all(gate.table == SUM for gate in by_inputs[inputs]):
            put_off.append(inputs)
        elif found := [gate for gate in by_inputs[inputs] if abs(gate.output) in unknown]:
            yield found
            for gate in found:
                unknown.remove(abs(gate.output))
                ready += filter(unknown.isdisjoint, readers[abs(gate.output)])


def _blocks(gates: list[_Gate]) -> list[Block]:
    """Of gates on the same inputs. If those serve in two columns, the outputs of one are copies."""
    blocks, originals = [Block(gates[0].inputs, [], [], [])], dict[int, int]()
    for output, _, table, clauses in gates:
        if (original := originals.setdefault(table, output)) == output:
            blocks[0].outputs.append(abs(output))
            blocks[0].gates.extend(clauses)
        else:
            equal = [frozenset((original, -output)), frozenset((-original, output))]
            blocks.append(Block(frozenset([abs(original)]), [abs(output)], equal, []))
    if len(originals) > 2:
        raise GivenUp
    return blocks
