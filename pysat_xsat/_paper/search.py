"""The walk over the branching tree. It keeps its own stack, so Python's recursion limit does not bound the depth."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from .._formula.weights import as_number, product
from .._simplify import Workspace, reduce
from .figure5 import FIGURE_5
from .node import Node
from .omega import extract, omega
from .steps import Answer, Branch, Case, Figure, Handover, Split, Step, branching_number

MAX_TRIES = 64  # each try copies the formula, so trying every choice would make a node cost quadratic time

Observer = Callable[[Case, Workspace, tuple[int, ...]], object]  # told each branching's case, formula and vector


@dataclass
class Frame:
    """A node that waits for the counts of its children."""

    factor: int
    multiplies: bool  # components multiply, and branches add
    children: Iterator[Workspace]
    start: float  # the share of the tree that lies before this node
    child_share: float
    counts: list[int] = field(default_factory=list)

    def next_child(self) -> Workspace | None:
        if self.multiplies and self.counts and not self.counts[-1]:
            return None
        return next(self.children, None)

    def total(self) -> int:
        return self.factor * (product(self.counts) if self.multiplies else sum(self.counts))


def count(work: Workspace, *, figure: Figure = FIGURE_5, observer: Observer | None = None) -> int:
    """The weighted count of a workspace, with its factor. The workspace is reduced in place.

    It must have integer weights, no plain clauses and no hidden variables. `figure` decides the root alone.
    """
    assert not work.plain, "plain clauses must be lowered first"
    assert not work.sides, "and so must sides"
    assert not work.hidden, "the paper has no projection"
    reduce(work)
    stack = [Frame(1, False, iter([work]), 0.0, 1.0)]
    while True:
        frame = stack[-1]
        child = frame.next_child()
        if child is None:
            stack.pop()
            if not stack:
                return frame.total()
            stack[-1].counts.append(frame.total())
            continue
        start = frame.start + frame.child_share * len(frame.counts)
        work.control.tally("nodes")
        work.control.check(start)
        opened = _open(child, figure if child is work else FIGURE_5, start, frame.child_share, observer)
        if isinstance(opened, Frame):
            stack.append(opened)
        else:
            work.control.tally("leaves")
            frame.counts.append(opened)


def first_case(node: Node, figure: Figure) -> tuple[Case, Step, Iterator[Step]]:
    """The first case that fits, its first step, and the steps that it allows instead."""
    for case in figure:
        steps = case.steps(node)
        step = next(steps, None)
        if step is not None:
            node.work.control.tally(case.name)
            return first_case(node, step.figure) if isinstance(step, Handover) else (case, step, steps)
    raise AssertionError("some case fits every reduced formula")


def try_branch(work: Workspace, branch: Branch) -> tuple[tuple[int, ...], list[Workspace]]:
    """The branching vector and the children. A refuted child has lost all variables."""
    children = [omega(work, condition) for condition in branch.conditions]
    return tuple(len(work.variables) - (0 if child.refuted else len(child.variables)) for child in children), children


def _open(work: Workspace, figure: Figure, start: float, share: float, observer: Observer | None) -> int | Frame:
    """The count of a leaf, or the frame of an inner node."""
    case, step, others = first_case(Node(work), figure)
    factor = as_number(work.factor())
    if isinstance(step, Answer):
        return factor * step.value
    if isinstance(step, Split):
        return Frame(factor, True, (extract(work, part) for part in step.parts), start, share / len(step.parts))
    vector, children = _choose(work, case, chain([step], others))
    if observer is not None:
        observer(case, work, vector)
    return Frame(factor, False, _drain(children), start, share / len(children))


def _choose(work: Workspace, case: Case, choices: Iterator[Step]) -> tuple[tuple[int, ...], list[Workspace]]:
    """The first choice that is as good as the paper claims, or else the best one tried."""
    tries = (try_branch(work, step) for step in islice(choices, MAX_TRIES) if isinstance(step, Branch))
    best = next(tries)
    while branching_number(best[0]) > branching_number(case.claim) and (other := next(tries, None)):
        best = min(best, other, key=lambda tried: branching_number(tried[0]))
    return best


def _drain(children: list[Workspace]) -> Iterator[Workspace]:
    """Let go of each child as it is visited, or a deep stack would hold a formula at every level."""
    while children:
        yield children.pop(0)
