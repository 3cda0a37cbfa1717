"""From a formula and a question to a workspace."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from .._formula import Clause, Formula
from .._formula.binomial import recover_binomials
from .._formula.limits import MAX_VARIABLE
from .._formula.literals import variables_of
from .._formula.weights import Weight
from .._formula.xors import recover_parities
from .._rephrase import recover_sums, share_prefixes, sum_by_values
from .._runtime.control import Control
from .._simplify import Workspace, aggregates_of, regrouped
from .census import Census


class Question(NamedTuple):
    variables: Sequence[int]  # those that tell models apart, sorted
    assumptions: Sequence[int] = ()
    weights: Mapping[int, int] = {}
    projected: bool = False  # if not, `variables` determine all others
    is_default: bool = False  # `variables` are the counter's own, which only ever gain more


class Prepared:
    """A formula as it is now, though constraints be appended to it later, and what is kept from query to query.

    Each form of it is made by the first query that needs it.
    """

    def __init__(self, formula: Formula, earlier: "Prepared | None" = None) -> None:
        """What `earlier` knows of the same formula's components is taken over."""
        self._growing, self.sizes = formula, formula.sizes()
        self._regrouped: list[_Regrouped] = []  # empty until it is needed
        self._shelf: list[Census] = earlier._shelf if earlier and earlier._growing is formula else []

    @property
    def formula(self) -> Formula:
        return self._growing.between([0] * len(self.sizes), self.sizes)

    def is_current(self, formula: Formula) -> bool:
        return formula is self._growing and formula.sizes() == self.sizes

    def of_component(self, formula: Formula) -> "Prepared":
        """A component that is the whole formula shares its regrouped form."""
        component = Prepared(formula)
        if component.sizes == self.sizes:
            component._regrouped = self._regrouped
        return component

    @contextmanager
    def census(self, control: Control) -> Iterator[Census]:
        """Lends it, up to date. Another thread makes its own meanwhile, and one left half changed is dropped."""
        control.check()
        try:
            census = self._shelf.pop()
        except IndexError:
            census = Census()
        if any(seen > size for seen, size in zip(census.sizes, self.sizes)):
            census = Census()  # it has seen constraints that came after this query began
        if census.sizes != self.sizes:
            census.add(self._growing.between(census.sizes, self.sizes), control)
        census.settle(control)
        try:
            yield census
        finally:
            self._shelf[:] = [census]

    def workspace(self, question: Question, weights: Mapping[int, Weight], control: Control) -> tuple[Workspace, int]:
        """The workspace, and how many of the question's variables it leaves out because they are free."""
        own = self._form(question, weights, control)
        clauses: list[Clause] = [*own.formula.exactly_one, *([literal] for literal in question.assumptions)]
        variables = own.variables.union(map(abs, question.assumptions), map(abs, weights))
        shown = among(variables, question.variables, control)
        hidden = variables - shown if question.projected else set()
        if hidden.isdisjoint(own.summed):
            hidden.difference_update(own.totals)
        work = Workspace(
            clauses, weights, control, own.formula.at_least_one, hidden, variables, aggregates_of(own.formula)
        )
        return work, len(question.variables) - len(shown)

    def _form(self, question: Question, weights: Mapping[int, Weight], control: Control) -> "_Regrouped":
        """The latest is kept. It serves each query that sees and names the same of the formula's variables."""
        unnamed: set[int] = set()
        if question.projected:
            unnamed = _occurring(self.formula, control)
            unnamed -= among(unnamed, question.variables, control)
            unnamed.difference_update(map(abs, question.assumptions), map(abs, weights))
        kept = self._regrouped[:]
        if kept and kept[0].unnamed == unnamed:
            return kept[0]
        formula = self.formula
        rephrased = recover_sums(formula, unnamed, control) if unnamed else formula
        if kept and kept[0].is_whole and rephrased is formula:
            own = kept[0]._replace(unnamed=unnamed)
        else:
            own = _regroup(rephrased, unnamed, rephrased is formula, control)
        self._regrouped[:] = [own]
        return own


class _Regrouped(NamedTuple):
    """The form that Reduce takes."""

    formula: Formula
    variables: set[int]
    totals: range  # new variables for the values of ladders, and for running totals
    summed: set[int]  # the variables that determine those
    unnamed: set[int]  # the hidden variables that it was free to drop
    is_whole: bool  # it has dropped none


def _occurring(formula: Formula, control: Control) -> set[int]:
    return variables_of(control.paced(formula.scopes()))


def _regroup(formula: Formula, unnamed: set[int], is_whole: bool, control: Control) -> _Regrouped:
    occurring = _occurring(formula, control)
    first = max(MAX_VARIABLE, max(occurring, default=0)) + 1
    formula = recover_binomials(recover_parities(formula, control), control)
    formula, rungs = sum_by_values(formula, fresh := count(first), control)
    formula, summed = share_prefixes(formula, fresh, control)
    totals = range(first, next(fresh))
    formula = regrouped(formula, fresh := count(totals.stop), control)
    return _Regrouped(formula, occurring.union(range(first, next(fresh))), totals, rungs | summed, unnamed, is_whole)


def among(candidates: set[int], variables: Collection[int], control: Control) -> set[int]:
    if isinstance(variables, range):  # a header may declare millions
        return set(filter(variables.__contains__, control.paced(candidates)))
    return candidates.intersection(variables)
