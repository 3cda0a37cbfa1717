"""Marginals and samples where the whole circuit does not fit: each component is asked alone, in parts if need be."""

from itertools import chain
from random import Random

from .._engine import ByLeaf, Circuit, Context, OrderBook, recording, solutions
from .._formula.terms import nodes_for
from .._formula.weights import Leaf, Term, Weight, product
from .compiled import Leaves
from .components import in_turn, traced_problems
from .preparation import Prepared, Question


class Parted:
    """The kernel knows only options. Small circuits over their terms, each with a switch, lead back to the literals."""

    def __init__(self, prepared: Prepared, question: Question, context: Context) -> None:
        self._context, self._leaves = context._replace(orders=OrderBook()), Leaves(question, question.weights)
        self._weights = self._leaves.of(question.weights)
        factor, traced = traced_problems(prepared, question, self._leaves.number, context.control)
        self._terms = [factor, *chain.from_iterable(terms for _, terms in traced)]
        self._first = len(self._leaves.literals)  # the switch of term i is this leaf plus i
        self._any = self._circuit(sum((Leaf(self._first + at) * term for at, term in enumerate(self._terms)), 0))
        values = iter(self._any.marginals(self._weights, context.control.check)[self._first :])
        self._factor = next(values)
        self._problems = [(problem._replace(weights=[next(values) for _ in terms]), terms) for problem, terms in traced]

    def marginals(self) -> dict[int, int]:
        control = self._context.control
        totals, cofactors = (
            [self._factor],
            [[1]],
        )  # of each term: the weight of its component's solutions, without its own
        for (problem, _), start, size in in_turn(self._problems, control):
            if not totals[-1]:
                break
            with control.portion(start, size):
                *holding, total = recording.marginals(problem, self._context)
            totals.append(total)
            cofactors.append([own // (weight or 1) for own, weight in zip(holding, problem.weights)])
        if not (whole := product(totals)):
            return dict.fromkeys(self._leaves.true, 0)
        outside = (
            others * cofactor
            for total, own in zip(totals, cofactors)
            for others in [whole // total]
            for cofactor in own
        )
        switches = list(enumerate(control.paced(outside), self._first))
        return dict(zip(self._leaves.true, self._any.marginals(self._weights + switches, control.check)))

    def sample(self, k: int, random: Random) -> list[list[int]] | None:
        control, size = self._context.control, len(self._terms)
        chosen, offset = [{0} for _ in range(k)], 1
        for (problem, terms), start, fraction in in_turn(self._problems, control):
            with control.portion(start, fraction):
                drawn = solutions.sample(problem, k, random, self._context)
            if drawn is None:
                return None
            for own, options in zip(chosen, control.paced(drawn)):
                own.update(offset + option for option in options)
            offset += len(terms)
        asked = [at for at, term in enumerate(self._terms) if isinstance(term, Term)]
        on, off = self._first, self._first + size
        each = self._circuit(product([Leaf(on + at) * self._terms[at] + Leaf(off + at) for at in asked]))
        samples: list[list[int]] = []
        for own in chosen if self._factor else ():
            switches: ByLeaf = [(at + (off if at in own else on), 0) for at in asked]
            seed, leaves = solutions.seed_from(random), self._leaves
            samples += each.sample(self._weights + switches, 1, seed, leaves.true, leaves.false, control.check) or ()
        return samples if self._factor else None

    def _circuit(self, root: Weight) -> Circuit:
        circuit, check = self._leaves.circuit(self._context, 2 * len(self._terms)), self._context.control.check
        circuit.close(nodes_for([root], circuit, check)[0], check)
        return circuit
