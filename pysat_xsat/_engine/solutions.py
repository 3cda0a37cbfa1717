"""The solutions of a problem themselves, at random or in turn. Each is a list of its options that are not silent."""

from collections.abc import Iterator
from random import Random

from .context import Context
from .interface import Circuit
from .job import Job
from .portfolio import Portfolio
from .problem import Problem
from .recording import Recorder
from .scheduling import count

FIRST_EFFORT = 2e7  # work that may go into a circuit before the first solution
EFFORT_PER_SOLUTION = 1e6
MOST_EFFORT = 1e9
ENUMERATION_MEMORY = 256 << 20


def sample(problem: Problem, k: int, random: Random, context: Context) -> list[list[int]] | None:
    """k independent solutions, each drawn in proportion to its weight. None if there is no solution."""
    options, unchosen, weights = (
        list(range(len(problem.weights))),
        [-1] * len(problem.weights),
        list(enumerate(problem.weights)),
    )
    samples: list[list[int]] = []
    pending = [(problem, k)]
    while pending:
        part, wanted = pending.pop()
        recorder = Recorder(part, context)
        try:
            drawn = recorder.circuit().sample(
                weights, wanted, seed_from(random), options, unchosen, context.control.check
            )
        except MemoryError:
            parts = recorder.halves()
            del recorder
            first, second = (count(half, context) for half in parts)
            if not first + second:
                return None
            from_first = sum(random.randrange(first + second) < first for _ in context.control.paced(range(wanted)))
            pending += [(half, draws) for half, draws in zip(parts, (from_first, wanted - from_first)) if draws]
            continue
        if drawn is None:
            return None
        samples += ([option for option in own if option >= 0] for own in context.control.paced(drawn))
        del recorder
        if part is not problem and not pending:
            random.shuffle(samples)  # they came grouped by part
    return samples


def seed_from(random: Random) -> list[int]:
    return [random.getrandbits(32) for _ in range(8)]


def solutions(problem: Problem, context: Context) -> Iterator[list[int]]:
    """Every solution once, lazily, even where counting them all is out of reach.

    A part that is quick to count is read from its circuit. Of any other, one solution is searched for, and the rest
    fall into smaller parts by where they first differ from it.
    """
    context = context._replace(memory=min(context.memory, ENUMERATION_MEMORY))
    found = 0
    pending = [iter([problem])]
    while pending:
        part = next(pending[-1], None)
        if part is None:
            pending.pop()
            continue
        circuit, parts = _open(part, context, min(MOST_EFFORT, FIRST_EFFORT + EFFORT_PER_SOLUTION * found))
        pending.append(parts)
        for solution in read_all(circuit, max(1, 4096 // problem.exact)):
            found += 1
            yield solution
        del circuit


def _open(part: Problem, context: Context, effort: float) -> tuple[Circuit | None, Iterator[Problem]]:
    """A circuit with some of the part's solutions, and parts with the others."""
    whole = Portfolio(Job(part, context, record=True))
    witness = None
    try:
        while not (run := whole.try_methods(effort)):
            witness = witness or Portfolio(
                Job(part._replace(hidden=range(part.exact), silent=()), context, record=True)
            )
            if run := witness.try_methods(effort):
                circuit = run.circuit()
                return circuit, _around(part, next(read_all(circuit, 1), []))
            effort *= 2
        return run.circuit(), iter(())
    except MemoryError:
        return None, iter(whole.halves())


def _around(part: Problem, whole: list[int]) -> Iterator[Problem]:
    hidden = set(part.hidden)
    shown = set[int]().union(*(options for item, options in enumerate(part.items) if item not in hidden))
    solution = [option for option in whole if option in shown]
    for shared in reversed(range(len(solution))):
        yield part.within([*solution[:shared], ~solution[shared]])


def read_all(circuit: Circuit | None, batch: int) -> Iterator[list[int]]:
    turns: list[int] = []
    while circuit is not None:
        found, turns = circuit.enumerate(batch, turns)
        yield from found
        if not turns:
            return
