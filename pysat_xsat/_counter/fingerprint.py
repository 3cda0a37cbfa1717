"""The question as the user wrote it, for a checkpoint. It must stay the same from release to release."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from .._formula import Sum
from .._inputs import Source
from .._inputs.written import Circuit, Compound, Parity, Table
from .._queries import Question


def fingerprint(source: Source, question: Question) -> dict[str, object]:
    """Kinds of constraint that are absent are left out, so a later release can add kinds."""
    stated = source.stated
    fields: dict[str, object] = {
        "reading": source.reading,
        "variables": _ranges(question.variables),
        "assumptions": sorted(set(question.assumptions)),
        "weights": [[literal, f"{weight:x}"] for literal, weight in sorted(question.weights.items())],
        "objects": [[_lists(part.clauses), _sums(part.natives), _lists(part.xors)] for part in source.parts],
        "gates": [[operator, list(operands)] for operator, operands in source.circuit.gates],
        "roots": list(source.circuit.roots),
        "exactly_one": _lists(stated.exactly_one),
        "at_most_one": _lists(stated.at_most_one),
        "clauses": _lists(stated.clauses),
        "sums": _sums(stated.sums),
        "xors": [[sorted(literals), bool(is_odd)] for literals, is_odd in stated.xors],
        "colours": [list(map(list, item)) for item in stated.coloured],
        "compounds": list(map(_compound, stated.compounds)),
    }
    if (system := source.system) is not None:
        fields["integers"] = [[f"{own.low:x}", _ranges(own.equals), _ranges(own.at_least)] for own in system.integers]
        fields["integer_constraints"] = [_lists(system.clauses), _sums(system.sums), _lists(system.xors)]
    return {name: value for name, value in fields.items() if value}


def _compound(compound: Compound) -> list[object]:
    only_if = sorted(compound.only_if)
    match constraint := compound.constraint:
        case Sum():
            return ["sum", only_if, *_sums([constraint])]
        case Parity(literals, is_odd):
            return ["xor", only_if, sorted(literals), is_odd]
        case Table(columns, rows):
            values = [[[f"{value:x}", literal] for value, literal in column] for column in columns]
            return ["table", only_if, values, [[f"{value:x}" for value in row] for row in rows]]
        case Circuit(gates, roots):
            return ["formula", only_if, [[operator, list(operands)] for operator, operands in gates], list(roots)]


def _lists(clauses: Iterable[Sequence[int]]) -> list[list[int]]:
    return sorted(map(sorted, clauses))


def _sums(sums: Iterable[Sum]) -> list[list[object]]:
    return [
        [
            list(literals),
            [f"{weight:x}" for weight in weights],
            *(None if limit is None else f"{limit:x}" for limit in limits),
        ]
        for literals, weights, *limits in sums
    ]


def _ranges(variables: Sequence[int]) -> list[list[int]]:
    if isinstance(variables, range):  # a header may declare millions
        return [[variables[0], variables[-1]]] if variables else []
    runs = (list(run) for _, run in groupby(enumerate(variables), lambda pair: pair[1] - pair[0]))
    return [[run[0][1], run[-1][1]] for run in runs]
