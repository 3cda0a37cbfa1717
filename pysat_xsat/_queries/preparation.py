"""From a formula and a question to a workspace."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

from .._formula import Clause, Formula
from .._formula.limits import MAX_VARIABLE
from .._formula.weights import Weight
from .._runtime.control import Control
from .._simplify import Workspace, regrouped, sides_of


class Question(NamedTuple):
    variables: Sequence[int]  # those that tell models apart, sorted
    assumptions: Sequence[int] = ()
    weights: Mapping[int, int] = {}
    projected: bool = False  # if not, `variables` determine all others


class Prepared:
    """A formula in the form that Reduce takes, kept from one query to the next."""

    def __init__(self, formula: Formula, control: Control) -> None:
        occurring = set(map(abs, set(chain.from_iterable(control.paced(formula.scopes())))))
        first = max(MAX_VARIABLE, max(occurring, default=0)) + 1
        fresh = count(first)
        self.formula = formula
        grouped = regrouped(formula, fresh, control)
        self.clauses, self.plain, self.sides = grouped.exactly_one, grouped.at_least_one, sides_of(grouped)
        self.variables = occurring.union(range(first, next(fresh)))

    def workspace(self, question: Question, weights: Mapping[int, Weight], control: Control) -> tuple[Workspace, int]:
        """The workspace, and how many of the question's variables it leaves out because they are free."""
        clauses: list[Clause] = [*self.clauses, *([literal] for literal in question.assumptions)]
        variables = self.variables.union(map(abs, question.assumptions), map(abs, weights))
        shown = _among(variables, question.variables, control)
        hidden = variables - shown if question.projected else ()
        work = Workspace(clauses, weights, control, self.plain, hidden, variables, self.sides)
        return work, len(question.variables) - len(shown)


def _among(candidates: set[int], variables: Collection[int], control: Control) -> set[int]:
    if isinstance(variables, range):  # a header may declare millions
        return set(filter(variables.__contains__, control.paced(candidates)))
    return candidates.intersection(variables)
