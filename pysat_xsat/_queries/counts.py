"""Counts and marginals."""

from collections.abc import Callable
from itertools import count as numbers_from

from .._engine import Context, Problem, counting
from .._formula import Formula
from .._formula.terms import leaf_derivatives
from .._formula.weights import Weight, product, value_of
from .._simplify import Workspace, formula_of, lower
from .components import in_turn, problems_of, simplify, traced_problems
from .preparation import Prepared, Question

ProblemCounter = Callable[[Problem, Context], int]


def count(prepared: Prepared, question: Question, context: Context, count_problem: ProblemCounter, paper: bool) -> int:
    """The weighted count. The engines take no negative weight, so models of negative weight are counted apart."""
    negative = [literal for literal, weight in question.weights.items() if value_of(weight) < 0]
    if not negative:
        return _count(prepared, question, context, count_problem, paper)
    question = question._replace(weights={lit: abs(value_of(weight)) for lit, weight in question.weights.items()})
    odd = Prepared(prepared.formula + Formula(parities=[negative]), context.control)
    with context.control.portion(0, 0.5):
        total = _count(prepared, question, context, count_problem, paper)
    with context.control.portion(0.5, 0.5):
        return total - 2 * _count(odd, question, context, count_problem, paper)


def _count(prepared: Prepared, question: Question, context: Context, count_problem: ProblemCounter, paper: bool) -> int:
    """The paper's branching knows no projection, so a true one goes to `count_problem` anyway."""
    control = context.control
    work, free = prepared.workspace(question, control)
    if work.hidden or not paper:
        simplify(work)
    if paper and not work.refuted and work.hidden.isdisjoint(work.variables):
        return _count_by_paper(work) << free
    factors = [value_of(work.factor())]
    problems = problems_of(work)
    del work
    for (problem, _), start, size in in_turn(problems, control):
        if not factors[-1]:
            break
        with control.portion(start, size):
            factors.append(count_problem(problem, context))
    return product(factors) << free


def marginals(prepared: Prepared, question: Question, context: Context) -> dict[int, int]:
    """A variable's marginal is the derivative of the count by the weight of its positive literal."""
    control = context.control
    factor, problems = traced_problems(prepared, question, control)
    totals, gradients = [value_of(factor)], [[(factor, 1)]]
    for (problem, weights), start, size in in_turn(problems, control):
        if not totals[-1]:
            break
        with control.portion(start, size):
            part, derivatives = counting.marginals(problem, context)
        totals.append(part)
        gradients.append(list(zip(weights, derivatives)))
    total = product(totals)
    seeds: list[tuple[Weight, int]] = []
    for part, gradient in zip(totals, gradients) if total else ():
        control.check()
        others = total // part
        seeds += ((weight, others * derivative) for weight, derivative in control.paced(gradient))
    found = leaf_derivatives(seeds, control)
    return {variable: found.get(variable, 0) for variable in control.paced(question.variables)}


def _count_by_paper(work: Workspace) -> int:
    from .. import _paper

    work.hidden.clear()  # none of them is left in the formula
    work.touched.update(work.variables)  # the paper needs the resolutions that `simplify` leaves out
    if not work.plain and not work.sides:
        return _paper.count(work)
    written = [[literal for literal, times in clause.items() for _ in range(times)] for clause in work.clauses.values()]
    formula = Formula(written, at_least_one=map(sorted, work.plain.values())) + formula_of(work.sides.values())
    clauses = lower(formula, numbers_from(max(work.variables, default=0) + 1), work.control)
    return value_of(work.factor()) * _paper.count(
        Workspace(clauses, work.weights, work.control, variables=work.variables)
    )
