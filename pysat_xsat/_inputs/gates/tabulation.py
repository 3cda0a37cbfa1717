"""A part of a circuit with many gates and few atoms, as the clauses of its truth table."""

from collections.abc import Sequence
from functools import reduce
from operator import and_, or_, xor

from ..._formula import Clause
from ..._formula.implicates import inputs_of, prime_implicates
from ..written import Gate

Demand = list[tuple[int, int]]  # a clause over gates: each one's position and sign

MOST_ATOMS = 12
FEWEST_GATES = 4  # fewer have hardly a helper
VISITS = 4  # of each operand, in the mean, since many demands may share it


class Tabulator:
    def __init__(self, gates: Sequence[Gate]) -> None:
        self._gates = gates
        self._visits = VISITS * sum(len(gate.operands) for gate in gates)

    def clauses(self, demand: Demand) -> list[Clause] | None:
        """None if they would have more literals than Tseitin's, which has about three for each operand."""
        if (cone := self._cone(demand)) is None:
            return None
        atoms, positions = cone
        joints = [gate for gate in map(self._gates.__getitem__, positions) if gate.operator not in ("literal", "not")]
        if len(joints) < FEWEST_GATES:
            return None
        truth = self._truth_table(demand, atoms, positions)
        clauses, literals_left = [], 3 * sum(len(gate.operands) for gate in joints)
        for clause in prime_implicates(truth, [(-atom, atom) for atom in atoms]):
            if (literals_left := literals_left - len(clause)) < 0:
                return None
            clauses.append(clause)
        return clauses

    def _cone(self, demand: Demand) -> tuple[list[int], list[int]] | None:
        """Its atoms, and its gates after their operands. None if there are too many."""
        atoms, seen, pending = set[int](), set[int](), [position for position, _ in demand]
        while pending:
            if (position := pending.pop()) in seen:
                continue
            seen.add(position)
            operator, operands = self._gates[position]
            if operator == "literal":
                atoms.add(abs(operands[0]))
            else:
                pending += operands
                self._visits -= len(operands)
            if len(atoms) > MOST_ATOMS or self._visits < 0:
                return None
        return sorted(atoms), sorted(seen)

    def _truth_table(self, demand: Demand, atoms: list[int], positions: list[int]) -> int:
        """Its bits past the last assignment mean nothing."""
        of_atom, of_gate = dict(zip(atoms, inputs_of(len(atoms)))), dict[int, int]()
        for position in positions:
            operator, operands = self._gates[position]
            if operator == "literal":
                of_gate[position] = _signed(of_atom[abs(operands[0])], operands[0])
            else:
                of_gate[position] = _applied(self._gates[position], [of_gate[operand] for operand in operands])
        return reduce(or_, (_signed(of_gate[position], sign) for position, sign in demand))


def _signed(truth: int, sign: int) -> int:
    return truth if sign > 0 else ~truth


def _applied(gate: Gate, inputs: list[int]) -> int:
    match gate.operator:
        case "not":
            return ~inputs[0]
        case "and":
            return reduce(and_, inputs, -1)
        case "or":
            return reduce(or_, inputs, 0)
        case "implies":
            return ~inputs[0] | inputs[1]
        case "equals":
            return reduce(and_, inputs, -1) | ~reduce(or_, inputs, 0)
        case "xor":
            return reduce(xor, inputs, 0)
    assert gate.operator == "ite"
    return inputs[0] & inputs[1] | ~inputs[0] & inputs[2]
