"""A projected count by a sweep, over the sets of states that one reading of the shown options can reach."""

from collections import defaultdict
from collections.abc import Generator

from ..._formula.weights import Weight
from .indexed import STEP
from .tables import ENTRY_BYTES, Tables
from .transition import Transition

Moves = dict[int, list[tuple[int | None, int]]]  # state -> (the shown option that is chosen if any, the next state)


class Subsets(Tables):
    def remaining(self) -> float:
        return super().remaining() + 10 * self.spent

    def _steps(self) -> Generator[None, None, Weight]:
        layers: list[Moves] = []
        states = set() if self._problem.is_refuted else {0}
        for step in self._plan.steps if states else ():
            transition, moves = Transition(self._plan, self._places, step), Moves()
            rows = [(self._label(option), transition.key_of(option)) for option in (None, *step.options)]
            for state in states:
                results = (
                    (label, transition.combined(state, key))
                    for label, key in rows
                    if not state & key & transition.exact
                )
                moves[state] = [(label, result) for label, result in results if result is not None]
                self._hold(10 * len(rows), 1 + len(moves[state]))
                yield
            layers.append(moves)
            states = {result for own in moves.values() for _, result in own}
        for moves in reversed(layers):  # drops the moves that lead nowhere
            for state, own in moves.items():
                moves[state] = [move for move in own if move[1] in states]
                self._hold(len(own), 0)
                yield
            states = {state for state, own in moves.items() if own}
        sets: dict[frozenset[int], Weight] = {frozenset(states): 1} if states else {}
        for self._next, moves in enumerate(layers):
            earlier, sets = sets, defaultdict(int)
            for members, value in earlier.items():
                reached = defaultdict(set)
                for label, result in (move for member in members for move in moves[member]):
                    reached[label].add(result)
                for label, following in reached.items():
                    sets[frozenset(following)] += value if label is None else value * self._weights[label]
                self.nodes += len(reached)
                self._hold(3 * len(members), len(reached) * (1 + len(members) // 4))
                yield
            self._held -= sum(1 + len(members) // 4 for members in earlier)
        return sets.get(frozenset([0]), 0)

    def _label(self, option: int | None) -> int | None:
        items = () if option is None else self._problem.items_of[option]
        return (
            option if any(item < self._problem.exact and item not in self._problem.hidden for item in items) else None
        )

    def _hold(self, steps: int, entries: int) -> None:
        self.spent, self._held = self.spent + STEP * (1 + steps), self._held + entries
        if self._held * ENTRY_BYTES > self._problem.settings.memory:
            raise MemoryError
