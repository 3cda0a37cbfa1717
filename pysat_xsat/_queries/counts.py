"""Counts and marginals."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count as numbers_from

from .._engine import Context
from .._engine.scheduling import Ledger, Scheduler
from .._formula import Formula
from .._formula.weights import as_number
from .._runtime.control import Control
from .._simplify import Workspace, formula_of, lower
from .compiled import Compiled
from .components import simplify
from .factors import Factored
from .parted import Parted
from .preparation import Prepared, Question
from .splitting import Split, split


def count(prepared: Prepared, question: Question, context: Context, paper: bool = False) -> int:
    total = 0
    for times, own, asked in by_sign(prepared, question, context.control):
        total += times * _count(own, asked, context, paper)
    return total


def marginals(prepared: Prepared, question: Question, context: Context) -> dict[int, int]:
    found = dict.fromkeys(question.variables, 0)
    for times, own, asked in by_sign(prepared, question, context.control):
        found = {variable: found[variable] + times * more for variable, more in _marginals(own, asked, context).items()}
    return found


def by_sign(prepared: Prepared, question: Question, control: Control) -> Iterator[tuple[int, Prepared, Question]]:
    """The engines take no negative weight. So all models count as positive, less twice those that are negative."""
    if negative := [literal for literal, weight in question.weights.items() if weight < 0]:
        question = question._replace(weights={literal: abs(weight) for literal, weight in question.weights.items()})
    yield 1, prepared, question
    if negative:
        yield -2, Prepared(prepared.formula + Formula(parities=[negative])), question


def count_split(parts: Split, context: Context) -> int:
    factored = Factored(parts, context)
    try:
        return Scheduler(Ledger(factored.account(), context), context).run()
    finally:
        factored.keep_counts()


def _count(prepared: Prepared, question: Question, context: Context, paper: bool) -> int:
    """The paper's branching knows no projection, so a true one goes to the fast engine anyway."""
    if paper:
        work, free = prepared.workspace(question, question.weights, context.control)
        if work.hidden:
            simplify(work)
        if work.refuted:
            return 0
        if work.hidden.isdisjoint(work.variables):
            return _count_by_paper(work) << free
        del work
    return count_split(split(prepared, question, question.weights, context.control), context)


def _marginals(prepared: Prepared, question: Question, context: Context) -> dict[int, int]:
    with suppress(MemoryError):
        return Compiled(prepared, question, question.weights, context).marginals(question, context.control)
    return Parted(prepared, question, context).marginals()


def _count_by_paper(work: Workspace) -> int:
    from .. import _paper

    work.hidden.clear()  # none of them is left in the formula
    work.touched.update(work.variables)  # the paper needs the resolutions that `simplify` leaves out
    if not work.plain and not work.aggregates:
        return _paper.count(work)
    written = [[literal for literal, times in clause.items() for _ in range(times)] for clause in work.clauses.values()]
    formula = Formula(written, at_least_one=map(sorted, work.plain.values())) + formula_of(work.aggregates.values())
    clauses = lower(formula, numbers_from(max(work.variables, default=0) + 1), work.control)
    return as_number(work.factor()) * _paper.count(
        Workspace(clauses, work.weights, work.control, variables=work.variables)
    )
