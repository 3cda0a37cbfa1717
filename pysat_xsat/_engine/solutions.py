"""The solutions of a cover themselves, at random or in turn. Each is a list of its options that are not silent."""

from collections.abc import Iterator
from random import Random
from typing import Any

from .context import Context
from .counting import count, halves
from .cover import Cover
from .race import Race

SAMPLE_BATCH = 1 << 18  # options, at most, that cross from the kernel at a time
FIRST_EFFORT = 2e7  # work that may go into a circuit before the first solution
EFFORT_PER_SOLUTION = 1e6
MOST_EFFORT = 1e9
ENUMERATION_MEMORY = 256 << 20


def sample(cover: Cover, k: int, random: Random, context: Context) -> list[list[int]] | None:
    """k independent solutions, each drawn in proportion to its weight. None if there is no solution."""
    # The plans that earlier queries found must not steer a seeded draw.
    context = Context(context.control, context.memory, context.threads, context.tuning)
    samples: list[list[int]] = []
    pending = [(cover, k)]
    while pending:
        part, wanted = pending.pop()
        race = Race(part, context, record=True)
        try:
            circuit = race.finish().circuit(race.listen)
        except MemoryError:
            parts = halves(race)
            del race
            first, second = (count(half, context) for half in parts)
            if not first + second:
                return None
            from_first = sum(random.randrange(first + second) < first for _ in context.control.paced(range(wanted)))
            pending += [(half, share) for half, share in zip(parts, (from_first, wanted - from_first)) if share]
            continue
        if not circuit.total():
            return None
        batch = max(1, SAMPLE_BATCH // cover.exact)
        for done in range(0, wanted, batch):
            seed = [random.getrandbits(32) for _ in range(8)]
            samples += circuit.sample(min(batch, wanted - done), seed, race.listen)
            race.listen()
        del race, circuit
        if part is not cover and not pending:
            random.shuffle(samples)  # they came grouped by part
    return samples


def solutions(cover: Cover, context: Context) -> Iterator[list[int]]:
    """Every solution once, lazily, even where counting them all is out of reach.

    A part that is quick to count is read from its circuit. Of any other, one solution is searched for, and the rest
    fall into smaller parts by where they first differ from it.
    """
    memory = min(context.memory, ENUMERATION_MEMORY)
    context = Context(context.control, memory, context.threads, context.tuning, context.plans)
    found = 0
    pending = [iter([cover])]
    while pending:
        part = next(pending[-1], None)
        if part is None:
            pending.pop()
            continue
        circuit, parts = _open(part, context, min(MOST_EFFORT, FIRST_EFFORT + EFFORT_PER_SOLUTION * found))
        pending.append(parts)
        for solution in _read(circuit, max(1, 4096 // cover.exact)):
            found += 1
            yield solution
        del circuit


def _open(part: Cover, context: Context, effort: float) -> tuple[Any, Iterator[Cover]]:
    """A circuit with some of the part's solutions, and parts with the others."""
    whole = Race(part, context, record=True)
    witness = None
    try:
        while not (run := whole.finish(effort)):
            witness = witness or Race(part._replace(hidden=range(part.exact), silent=()), context, record=True)
            if run := witness.finish(effort):
                circuit = run.circuit(witness.listen)
                return circuit, _around(part, next(_read(circuit, 1), []))
            effort *= 2
        return run.circuit(whole.listen), iter(())
    except MemoryError:
        return None, iter(halves(whole))


def _around(part: Cover, solution: list[int]) -> Iterator[Cover]:
    for shared in reversed(range(len(solution))):
        yield part.choosing(solution[:shared]).without([solution[shared]])


def _read(circuit: Any, batch: int) -> Iterator[list[int]]:
    turns: list[int] = []
    while circuit is not None and circuit.total():
        found, turns = circuit.enumerate(batch, turns)
        yield from found
        if not turns:
            return
