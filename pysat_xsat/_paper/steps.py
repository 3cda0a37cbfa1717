"""What a case may do with a formula: answer, split, branch, or hand it to another figure."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from .._formula import Clause
from .._simplify import Component
from .node import Node

Condition = Sequence[Clause]  # the paper's Φ, as exactly-one clauses: {x} is [[x]] and {x ∨ y} is [[x, y]]


class Answer(NamedTuple):
    value: int


class Split(NamedTuple):
    parts: list[Component]


class Branch(NamedTuple):
    """Every model meets exactly one of the conditions."""

    conditions: list[Condition]


class Handover(NamedTuple):
    figure: "Figure"


Step = Answer | Split | Branch | Handover


class Case(NamedTuple):
    """`steps` yields nothing if the case does not fit, and else one step for each choice that it leaves open."""

    name: str
    steps: Callable[[Node], Iterator[Step]]
    claim: tuple[int, ...] = ()  # the worst branching vector that the paper's proof allows


Figure = Sequence[Case]


def on_literal(x: int) -> Branch:
    """x is true, or it is false."""
    return Branch([[[x]], [[-x]]])


def on_groups(*groups: Clause) -> Branch:
    """The groups make up one clause, so its one true literal lies in exactly one of them."""
    return Branch([[group] for group in groups])


@lru_cache(maxsize=4096)
def _root(vector: tuple[int, ...]) -> float:
    low, high = 1.0, float(len(vector))
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(middle**-removed for removed in vector) > 1 else (low, middle)
    return high


def branching_number(vector: Sequence[int]) -> float:
    """The λ with Σ λ^-r = 1: a tree whose nodes remove these numbers of variables has at most λ^n leaves."""
    return _root(tuple(sorted(vector)))
