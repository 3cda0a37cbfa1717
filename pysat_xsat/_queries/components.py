"""A question as a factor times independent problems."""

from collections.abc import Iterator, Mapping

from .._engine import Problem, problem_of
from .._formula.weights import Leaf, Weight
from .._runtime.control import Control
from .._simplify import MOST_GROWTH, Workspace, components, eliminate_parities, merge_private, reduce
from .._simplify.definability import reveal_by_clauses, reveal_by_proof
from .preparation import Prepared, Question

PROOFS_FROM = 24  # variables; a smaller formula is searched sooner than a solver starts

Traced = tuple[Problem, list[Weight]]  # with the weights of its options as terms


def simplify(work: Workspace, memory: int = 0) -> None:
    """Reduce, merge private variables, solve parities, and stop hiding what the shown variables determine.

    `memory` is for the closed forms of sums, in bytes. It must be 0 if the weights are terms.
    """
    if work.hidden:
        reveal_by_clauses(work)
    reduce(work, MOST_GROWTH)
    if not work.refuted and merge_private(work, memory):
        reduce(work, MOST_GROWTH)
    while not work.refuted and eliminate_parities(work):
        reduce(work, MOST_GROWTH)
    for reveal in (reveal_by_clauses, reveal_by_proof):
        if work.refuted or work.hidden.isdisjoint(work.variables) or len(work.variables) < PROOFS_FROM:
            return
        reveal(work)
        reduce(work, MOST_GROWTH)


def problems_of(work: Workspace) -> list[Traced]:
    """Small ones first, since one without a solution makes the rest needless."""
    if work.refuted:
        return []
    problems = [problem_of(work, component) for component in components(work)]
    work.control.tally("components", len(problems))
    return sorted(problems, key=lambda traced: len(traced[1]))


def traced_problems(
    prepared: Prepared, question: Question, leaves: Mapping[int, int], control: Control
) -> tuple[Weight, list[Traced]]:
    """The factor and the problems, with a numbered leaf in place of the weight of each of these literals."""
    terms = {literal: Leaf(number) for literal, number in control.paced(leaves.items())}
    work, _ = prepared.workspace(question, terms, control)
    simplify(work)
    return work.factor(), problems_of(work)


def in_turn(problems: list[Traced], control: Control) -> Iterator[tuple[Traced, float, float]]:
    """Each problem with the start and size of its part of the progress."""
    sizes = [problem.burden() for problem, _ in problems]
    total, before = sum(sizes) or 1, 0
    for traced, size in zip(problems, sizes):
        control.check(before / total)
        yield traced, before / total, size / total
        before += size
