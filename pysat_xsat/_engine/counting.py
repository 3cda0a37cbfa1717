"""Counting a cover, in parts if the memory budget demands it."""

from collections.abc import Callable
from typing import Any, TypeVar

from .context import Context, Hint
from .cover import Cover
from .race import Race

T = TypeVar("T")


def count(cover: Cover, context: Context) -> int:
    return sum(over_parts(cover, context, context.plans.hint(cover.labels), lambda run: int(run.result())))


def marginals(cover: Cover, context: Context) -> tuple[int, list[int]]:
    """The count, and its derivative by the weight of each option that is not silent."""
    total, derivatives = 0, [0] * len(cover.weights)

    def add(run: Any) -> None:
        nonlocal total, derivatives
        circuit = run.circuit(context.control.check)
        derivatives = [*map(int.__add__, derivatives, circuit.derivatives(context.control.check))]
        total += circuit.total()

    over_parts(cover, context, context.plans.hint(cover.labels), add, record=True)
    return total, derivatives


def over_parts(
    cover: Cover, context: Context, hint: Hint | None, read: Callable[[Any], T], record: bool = False
) -> list[T]:
    """Read the finished run of the cover, or of each of its parts. Only one run is in memory at a time."""
    results = []
    pending = [(cover, hint, 0.0, 1.0)]
    while pending:
        part, hint, start, size = pending.pop()
        race = Race(part, context, hint, record)
        try:
            with context.control.piece(start, size):
                results.append(read(race.finish()))
        except MemoryError:
            first, second = halves(race)
            pending += [(second, race.hint(), start + size / 2, size / 2), (first, race.hint(), start, size / 2)]
        if part is cover and (hint := race.hint()):
            context.plans.record(cover.labels, hint)
    return results


def halves(race: Race) -> list[Cover]:
    parts = race.halves()
    if not parts:
        raise MemoryError("the memory budget cannot hold even a single solution; raise memory_mb")
    return parts
