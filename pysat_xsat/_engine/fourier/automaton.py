"""A sweep of a narrow problem, written down as the edges between its states.

It goes by distance from one end. That does not depend on how the problem is numbered, so where the problem repeats
itself, the levels do too.
"""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from ..pure.indexed import Indexed
from ..pure.schedule import Schedule
from ..pure.transition import Transition, places_for
from .meter import Meter, Pausing

WIDEST = 256  # items in a level: more would have far too many states, and their schedule cannot pause

Edge = tuple[int, int, int | None]  # from a state to a state, by choosing an option or none


class Level(NamedTuple):
    steps: list[list[Edge]]
    states: int  # at its end


def levels_of(problem: Indexed, meter: Meter) -> Pausing[list[list[Level]] | None]:
    """Those of each connected piece, which starts and ends in state 0. None if the problem has no solution."""
    pieces = _pieces(problem)
    fronts = list(chain.from_iterable(pieces))
    meter.charge(4 * sum(map(len, problem.options_of)))
    if max(map(len, fronts)) > WIDEST:
        raise MemoryError
    yield
    schedule = Schedule(problem, list(chain.from_iterable(fronts)), "sweep")
    meter.charge(sum(60 + 2 * len(step.scope) for step in schedule.steps))
    steps = yield from _edges(schedule, meter)
    assert steps, "an order of all the items has a schedule"
    if not steps[-1]:
        return None
    _drop_dead_ends(steps)
    return _by_level(pieces, schedule, steps)


def _by_level(pieces: list[list[list[int]]], schedule: Schedule, steps: list[list[Edge]]) -> list[list[Level]]:
    """A step belongs to the first exact item that holds its options."""
    problem = schedule.problem
    place = {
        item: (piece, depth)
        for piece, fronts in enumerate(pieces)
        for depth, front in enumerate(fronts)
        for item in front
        if item < problem.exact
    }
    found: list[dict[int, list[list[Edge]]]] = [{} for _ in pieces]
    for step, edges in zip(schedule.steps, steps):
        piece, depth = min(place[item] for item in problem.items_of[step.options[0]] if item in place)
        found[piece].setdefault(depth, []).append(edges)
    return [[Level(own, len({target for _, target, _ in own[-1]})) for own in piece.values()] for piece in found]


def _pieces(problem: Indexed) -> list[list[list[int]]]:
    """The items of each connected piece, by distance. Two passes find an end that no symmetry moves."""
    pieces, reached = [], set[int]()
    for item in range(len(problem.rules)):
        if item not in reached:
            fronts = [[item]]
            for _ in range(3):
                fronts = _fronts(problem, fronts[-1])
            pieces.append(fronts)
            reached.update(*fronts)
    return pieces


def _fronts(problem: Indexed, start: list[int]) -> list[list[int]]:
    fronts, items, options = [start], set(start), set[int]()

    def fresh(lists: Iterable[Iterable[int]], seen: set[int]) -> list[int]:
        found = [own for own in dict.fromkeys(chain.from_iterable(lists)) if own not in seen]
        seen.update(found)
        return found

    while fronts[-1]:
        problem.listener()
        crossed = fresh(map(problem.options_of.__getitem__, fronts[-1]), options)
        fronts.append(fresh(map(problem.items_of.__getitem__, crossed), items))
    return fronts[:-1]


def _edges(schedule: Schedule, meter: Meter) -> Pausing[list[list[Edge]]]:
    places, steps, states = places_for(schedule), list[list[Edge]](), {0}
    for step in schedule.steps:
        transition = Transition(schedule, places, step)
        edges: list[Edge] = []
        for option in [None, *step.options] if step.options else ():
            key, before = transition.key_of(option), len(edges)
            taken, combined = key & transition.exact, transition.combined
            moves = ((state, combined(state, key)) for state in states if not state & taken)
            edges += ((state, target, option) for state, target in moves if target is not None)
            repeats = (len(schedule.steps) - len(steps)) * len(step.options)
            meter.charge(20 + len(states) * (2 if transition.is_plain else 8), len(edges) - before, repeats)
            yield
        steps.append(edges)
        states = {target for _, target, _ in edges}
    return steps


def _drop_dead_ends(steps: list[list[Edge]]) -> None:
    live = {0}
    for edges in reversed(steps):
        edges[:] = [edge for edge in edges if edge[1] in live]
        live = {source for source, _, _ in edges}
    assert live == {0}
