"""One circuit for a whole question, over the user's literals. Each query is a pass over it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from random import Random

from .._engine import ByLeaf, Circuit, Context, Problem, key_of, solutions
from .._engine.recording import Recorder
from .._formula.terms import node_for_product, nodes_for
from .._runtime.control import Control
from .components import Traced, in_turn, traced_problems
from .preparation import Prepared, Question

TERM_BYTES = 100  # for each variable, beside the budget: Reduce's own gates are part of the formula


class Leaves:
    """Leaf i is the i-th variable being true. Those of the `negative` literals follow."""

    def __init__(self, question: Question, negative: Iterable[int]) -> None:
        self.true = list(question.variables)
        self.false = [-variable for variable in self.true]
        self.literals = self.true + sorted({literal for literal in negative if literal < 0})
        self.number = dict(zip(self.literals, range(len(self.literals))))

    def of(self, amounts: Mapping[int, int]) -> ByLeaf:
        return [(self.number[literal], amount) for literal, amount in amounts.items() if literal in self.number]

    def model(self, leaves: Iterable[int]) -> list[int]:
        model = self.false[:]
        for leaf in leaves:
            if leaf < len(model):
                model[leaf] = self.true[leaf]
        return model

    def circuit(self, context: Context, more: int = 0) -> Circuit:
        return context.kernel.circuit(
            len(self.literals) + more, context.memory + TERM_BYTES * (len(self.literals) + more)
        )


class Compiled:
    """Raises MemoryError if it is over the budget. It answers for the `negative` literals and all positive ones."""

    def __init__(self, prepared: Prepared, question: Question, negative: Iterable[int], context: Context) -> None:
        self.question, self.leaves, control = question, Leaves(question, negative), context.control
        self.circuit = circuit = self.leaves.circuit(context)
        factor, problems = traced_problems(prepared, question, self.leaves.number, control)
        nodes = iter(nodes_for([factor, *(term for _, terms in problems for term in terms)], circuit, control.check))
        roots, own_gates = [next(nodes)], circuit.size()
        alike: dict[Hashable, tuple[Problem, list[list[int]]]] = {}  # with the nodes of each copy's options
        for problem, terms in problems:
            alike.setdefault(key_of(problem, control), (problem, []))[1].append([next(nodes) for _ in terms])
        distinct: list[Traced] = [(problem, []) for problem, _ in alike.values()]
        for ((problem, _), start, size), (_, copies) in zip(in_turn(distinct, control), alike.values()):
            if not roots[-1]:
                break
            # It takes no hints: the orders that earlier queries found must not steer a seeded draw.
            available = max(context.memory // 8, context.memory - 12 * (circuit.size() - own_gates))
            with control.portion(start, size):
                recorded = Recorder(problem, context._replace(memory=available)).circuit()
            roots += [circuit.embed(recorded, options, control.check) for options in control.paced(copies)]
            del recorded
        circuit.close(node_for_product(roots, circuit), control.check)

    def answers(self, question: Question) -> bool:
        """For one that has all negative literals."""
        own = self.question
        return (
            question.projected == own.projected
            and (question.variables is own.variables or list(question.variables) == self.leaves.true)
            and all(literal in self.leaves.number for literal in question.assumptions)
            and all(weight >= 0 for weight in question.weights.values())
        )

    def count(self, question: Question, control: Control) -> int:
        return self.circuit.total(self.weights(question), control.check)

    def marginals(self, question: Question, control: Control) -> dict[int, int]:
        return dict(zip(self.leaves.true, self.circuit.marginals(self.weights(question), control.check)))

    def sample(self, question: Question, k: int, random: Random, control: Control) -> list[list[int]] | None:
        seed = solutions.seed_from(random)
        return self.circuit.sample(self.weights(question), k, seed, self.leaves.true, self.leaves.false, control.check)

    def models(self, question: Question, context: Context) -> Iterator[list[int]]:
        circuit, check = self.circuit, context.control.check
        if ruled_out := {leaf for leaf, _ in self.weights(question)}:
            circuit = self.leaves.circuit(context)
            leaves = [0 if leaf in ruled_out else leaf + 2 for leaf in range(len(self.leaves.literals))]
            circuit.close(circuit.embed(self.circuit, leaves, check), check)
        return self._listed(circuit, context.control)

    def weights(self, question: Question) -> ByLeaf:
        return self.leaves.of({**question.weights, **{-literal: 0 for literal in question.assumptions}})

    def _listed(self, circuit: Circuit, control: Control) -> Iterator[list[int]]:
        for leaves in solutions.read_all(circuit, 1 + 4096 // (1 + len(self.leaves.true))):
            control.check()
            yield self.leaves.model(leaves)
