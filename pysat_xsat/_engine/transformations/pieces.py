"""A problem that has come apart, as problems of their own."""

from collections.abc import Iterable, Sequence

from ..._runtime.control import Control
from ..problem import Problem


def pieces_of(problem: Problem, control: Control) -> list[tuple[Problem, list[int]]]:
    """Each connected piece, with the old number of each of its options. The problem must hide nothing."""
    leaders = _leaders(problem, control)
    members: dict[int, list[int]] = {}
    numbers = []
    for option, leader in enumerate(control.paced(leaders)):
        numbers.append(len(own := members.setdefault(leader, [])))
        own.append(option)
    renamed = [*numbers, *(~number for number in reversed(numbers))].__getitem__  # takes ~option too

    def by_piece(scopes: Iterable[Sequence[int]]) -> dict[int, list[tuple[int, list[int]]]]:
        found: dict[int, list[tuple[int, list[int]]]] = {leader: [] for leader in members}
        for at, scope in enumerate(control.paced(scopes)):
            found[leaders[max(scope[0], ~scope[0])]].append((at, list(map(renamed, scope))))
        return found

    items, clauses = by_piece(problem.items), by_piece(problem.clauses)
    aggregates = by_piece(aggregate.literals for aggregate in problem.aggregates)
    return [
        (
            Problem(
                [item for _, item in items[leader]],
                sum(at < problem.groups for at, _ in items[leader]),
                [problem.weights[option] for option in options],
                [clause for _, clause in clauses[leader]],
                [problem.aggregates[at]._replace(literals=literals) for at, literals in aggregates[leader]],
            ),
            options,
        )
        for leader, options in control.paced(members.items())
    ]


def _leaders(problem: Problem, control: Control) -> list[int]:
    """For each option, the one that stands for its piece."""
    above = list(range(len(problem.weights)))

    def leader_of(option: int) -> int:
        while above[option] != option:
            above[option] = above[above[option]]
            option = above[option]
        return option

    for scope in control.paced(problem.scopes()):
        first, *others = {leader_of(max(literal, ~literal)) for literal in scope}
        for other in others:
            above[other] = first
    return list(map(leader_of, control.paced(range(len(above)))))
