"""Copying PySAT `Formula` objects. Only attributes are read: hashing recurses, and iterating changes the pool."""

from collections.abc import Callable, Sequence, Set
from typing import Any

from pysat import formula as pysat

from .._errors import InputError
from .atoms import number_atoms
from .encodings import decode
from .messages import quote
from .pools import Pool
from .source import Source
from .values import read_clauses, read_literals
from .written import Circuit, Gate, Operator

_OPERATORS: dict[str, Operator] = {"AND": "and", "OR": "or", "EQ": "equals", "XOR": "xor"}
Numbering = Callable[[list[Any], Set[int], set[int]], tuple[list[int], dict[int, str]]]  # as `number_atoms` does
_ENCODING = (
    "add_formula would count the auxiliary variables of an encoding as yours; state the constraint with add_atmost and "
    "its like, or give the encoding to the constructor"
)


def split_conjunction(formula: Any) -> list[Any]:
    """The operands of nested `And`s, so that a `CNF` among them is read as an object of its own."""
    operands, pending, seen = [], [formula], set()
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen.add(id(node))
            _check_not_emptied(node)
            if isinstance(node, pysat.And):
                pending += reversed(node.subformulas)
            else:
                operands.append(node)
    return operands


class CircuitBuilder:
    """Collects formulas, and numbers their named atoms once all other variables are known."""

    def __init__(self, *, refuses_encodings: bool = False) -> None:
        self._refuses_encodings = refuses_encodings
        self._gates: list[Gate] = []
        self._roots: list[int] = []
        self._copied: dict[int, tuple[int, object]] = {}  # by id; holding the node keeps its id from being reused
        self._named: dict[object, tuple[int, Any]] = {}  # the gate and the atom, in order of first occurrence
        self._integer_atoms: set[int] = set()
        self._subformula_ids: set[int] = set()
        self.doubts: list[str] = []

    def require(self, formula: Any) -> None:
        pending = [(formula, False)]
        while pending:
            node, operands_done = pending.pop()
            if id(node) in self._copied:
                continue
            _check_not_emptied(node)
            if isinstance(node, pysat.Atom):
                position = self._atom(node)
            elif isinstance(node, pysat.CNF):
                position = self._cnf(node)
            else:
                operator, operands = _operator_and_operands(node)
                if not operands_done:
                    pending.append((node, True))
                    pending += [(operand, False) for operand in reversed(operands)]
                    continue
                position = self._gate(operator, [self._copied[id(operand)][0] for operand in operands])
                if operator != "not" and type(node.name) is int:
                    self._subformula_ids.add(node.name)
            self._copied[id(node)] = (position, node)
        self._roots.append(self._copied[id(formula)][0])

    def finish(self, in_clauses: set[int], pool: Pool | None) -> tuple[Circuit, dict[int, object]]:
        """The circuit and the objects of its named atoms. New numbers stay clear of the variables `in_clauses`."""
        return self.finish_with(lambda atoms, taken, others: number_atoms(atoms, taken, others | in_clauses, pool))

    def finish_with(self, number: Numbering) -> tuple[Circuit, dict[int, object]]:
        atoms = [atom for _, atom in self._named.values()]
        literals, invented = number(atoms, self._integer_atoms, Circuit(self._gates).variables())
        for (position, _), literal in zip(self._named.values(), literals):
            self._gates[position] = Gate("literal", (literal,))
        names = {abs(literal): atom.object for literal, atom in zip(literals, atoms)}
        return Circuit(self._gates, self._roots, invented), names

    def check_subformula_ids(self, source: Source, in_clauses: set[int]) -> None:
        shared = (self._subformula_ids & in_clauses) - Circuit(self._gates).variables()
        if shared and source.is_decoded:  # otherwise some may yet turn out to be an encoder's own
            shared.intersection_update(source.variables)
        if shared:
            self.doubts.append(
                f"variable {min(shared)} of the clauses is also the id that PySAT gave to a subformula, but it is "
                "counted as a variable of its own; to tie them, use an atom and require Equals(atom, subformula)"
            )

    def _gate(self, operator: Operator, operands: Sequence[int]) -> int:
        self._gates.append(Gate(operator, operands))
        return len(self._gates) - 1

    def _atom(self, atom: Any) -> int:
        name = atom.object
        if type(name) is bool:
            return self._gate("and" if name else "or", ())
        if type(name) is int:
            self._integer_atoms.update(read_literals([name], "an Atom"))
            return self._gate("literal", (name,))
        key: object = (type(name), name)
        try:
            hash(key)
        except TypeError:
            key = id(name)
        if key not in self._named:
            self._named[key] = (self._gate("and", ()), atom)  # `finish` puts the literal here
        return self._named[key][0]

    def _cnf(self, cnf: Any) -> int:
        if self._refuses_encodings and isinstance(cnf, pysat.CNFPlus):
            raise InputError(f"the formula holds a CNFPlus, as PySAT's encoders return. {_ENCODING}")
        if getattr(cnf, "atmosts", None):
            raise InputError("a CNFPlus with native constraints can be an operand only of an outermost And")
        clauses, _ = read_clauses(cnf.clauses, "a CNF inside a Formula")
        auxiliary = decode(clauses).auxiliary
        if self._refuses_encodings and (found := auxiliary.union(getattr(cnf, "auxvars", ()))):
            raise InputError(f"the formula holds a CNF in which variable {min(found)} is auxiliary. {_ENCODING}")
        if auxiliary:
            self.doubts.append(
                f"a CNF inside a Formula holds an encoding whose auxiliary variables, such as {min(auxiliary)}, are "
                "counted as atoms there; make it an operand of the outermost And, or pass projection="
            )
        disjunctions = [self._gate("or", [self._gate("literal", (lit,)) for lit in clause]) for clause in clauses]
        return self._gate("and", disjunctions)


def _check_not_emptied(node: Any) -> None:
    """`Formula.cleanup()` empties its formulas in place, and an empty `And` would pass for true."""
    if not isinstance(node, pysat.Formula):
        return
    fields = vars(node)
    emptied = any(fields.get(name, True) is None for name in ("object", "subformula", "left", "cond"))
    if fields.get("subformulas") == []:
        emptied = pysat.Formula._context is not None and not any(
            node is live for context in pysat.Formula._instances.values() for live in context.values()
        )
    if emptied:
        raise InputError("a Formula has been emptied by Formula.cleanup(); build it again, or make the counter first")


def _operator_and_operands(node: Any) -> tuple[Operator, Sequence[Any]]:
    if isinstance(node, pysat.Neg):
        return "not", [node.subformula]
    if isinstance(node, pysat.Implies):
        return "implies", [node.left, node.right]
    if isinstance(node, pysat.ITE):
        return "ite", [node.cond, node.cons1, node.cons2]
    if isinstance(node, (pysat.And, pysat.Or, pysat.Equals, pysat.XOr)):
        return _OPERATORS[node.type.name], node.subformulas
    raise InputError(f"a Formula has the operand {quote(node)}, which is no formula; wrap a variable in Atom()")
