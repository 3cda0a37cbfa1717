"""Clauses for a circuit. Each helper is equivalent to its subformula, so the atoms determine it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..._formula import Clause, Formula
from ..._rephrase import recover_sums
from ..._runtime.control import Control
from ..written import Circuit, Gate
from .tabulation import Demand, Tabulator


def convert_circuit(circuit: Circuit, helpers: Iterator[int], unless: Clause = ()) -> Formula:
    """The roots are true, or else a literal of `unless` is. Gates that only spell out a bound give way to it."""
    formula = Formula(at_least_one=_clauses(circuit, helpers, unless))
    own = formula.variables().difference(circuit.variables(), map(abs, unless))
    return recover_sums(formula, own, Control(), is_brief=True) if own else formula


def _clauses(circuit: Circuit, helpers: Iterator[int], unless: Clause) -> list[Clause]:
    gates = circuit.gates
    tabulator, demands, tabulated = Tabulator(gates), [], []
    for demand in _top_clauses(circuit):
        if (clauses := tabulator.clauses(demand)) is None:
            demands.append(demand)
        else:
            tabulated += [(*clause, *unless) for clause in clauses]
    needed = {position for demand in demands for position, _ in demand}
    for position in reversed(range(len(gates))):
        if position in needed and gates[position].operator != "literal":
            needed.update(gates[position].operands)
    encoder = _Encoder(helpers)
    literal: dict[int, int] = {}
    for position in sorted(needed):
        literal[position] = encoder.name(gates[position], literal)
    required = [(*(sign * literal[position] for position, sign in demand), *unless) for demand in demands]
    return encoder.clauses + required + tabulated


def _top_clauses(circuit: Circuit) -> list[Demand]:
    """The roots as clauses over signed gates. A formula that is already a CNF thus needs no helper."""
    clauses = []
    pending = [(root, 1) for root in circuit.roots]
    seen = set()
    while pending:
        position, sign = demand = pending.pop()
        if demand in seen:
            continue
        seen.add(demand)
        operator, operands = circuit.gates[position]
        if operator == "not":
            pending.append((operands[0], -sign))
        elif operator in ("and", "or", "implies"):
            signed = [(operand, sign) for operand in operands]
            if operator == "implies":
                signed[0] = (operands[0], -sign)
            if (operator == "and") == (sign > 0):
                pending += signed
            else:
                clauses.append(signed)
        else:
            clauses.append([demand])
    return clauses


class _Encoder:
    def __init__(self, helpers: Iterator[int]) -> None:
        self.clauses: list[Clause] = []
        self._helpers = helpers

    def name(self, gate: Gate, literal: dict[int, int]) -> int:
        """A literal that is equivalent to the gate, given those of its operands."""
        if gate.operator == "literal":
            return gate.operands[0]
        inputs = [literal[operand] for operand in gate.operands]
        match gate.operator:
            case "not":
                return -inputs[0]
            case "and":
                return self._all(inputs)
            case "or":
                return -self._all([-value for value in inputs])
            case "implies":
                return -self._all([inputs[0], -inputs[1]])
            case "equals":
                return self._all([self._choice(left, right, -right) for left, right in pairwise(inputs)])
            case "xor":
                parity = inputs[0]
                for value in inputs[1:]:
                    parity = self._choice(value, -parity, parity)
                return parity
            case "ite":
                return self._choice(*inputs)

    def _all(self, inputs: Sequence[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        name = next(self._helpers)
        self.clauses += [(-name, value) for value in inputs]
        self.clauses.append((name, *(-value for value in inputs)))
        return name

    def _choice(self, test: int, then: int, otherwise: int) -> int:
        name = next(self._helpers)
        self.clauses += [(-test, -then, name), (-test, then, -name), (test, -otherwise, name), (test, otherwise, -name)]
        return name
