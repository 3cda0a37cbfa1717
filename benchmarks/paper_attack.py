"""Looks for a formula on which the paper's engine steps above the bound, or miscounts.

Usage: python benchmarks/paper_attack.py climb SECONDS | count FORMULAS. The seconds are the processor's.
"""

import itertools
import random
import sys
import time
from collections import Counter

from paper_bound import BOUND, MIXES, WITNESSES, Clauses, first_step, hubs, number_of, shaped
from workloads import families

from pysat_xsat import XSATCounter


def start(rng: random.Random, size: int) -> Clauses:
    """A witness, or a formula of some degrees and lengths in which few clauses share two variables."""
    shapes, degrees = rng.choice(MIXES)
    makers = [
        lambda: rng.choice(list(WITNESSES.values())),
        lambda: hubs(rng),
        lambda: shaped(rng.choices(shapes, k=size), degrees, rng),
        lambda: shaped([(rng.randint(3, 7), rng.randint(0, 1))] * size, [rng.randint(2, 4)], rng),
        lambda: families.regular(6 * (1 + size // 6), rng.randint(4, 6), rng.randint(2, 3), rng.getrandbits(30), 0.2),
        lambda: families.planted(3 * size, 2 * size, 5, rng.getrandbits(30), 0.3),
    ]
    return rng.choices(makers, [1, 1, 6, 2, 1, 1])[0]()


def mutated(clauses: Clauses, rng: random.Random) -> Clauses:
    clauses = [clause[:] for clause in clauses]
    first, second = rng.sample(clauses, 2)
    at, other, fresh = (
        rng.randrange(len(first)),
        rng.randrange(len(second)),
        1 + max(map(abs, itertools.chain(*clauses))),
    )
    match rng.randrange(7):
        case 0:
            first[at], second[other] = second[other], first[at]
        case 1:
            first[at] = rng.choice([second[other], fresh])
        case 2:
            first.append(rng.choice([second[other], fresh]))
        case 3:
            first.append(fresh)
            second.append(fresh)
        case 4 if len(first) > 3:
            del first[at]
        case 5:
            first[at] *= -1
        case _:
            clauses = [*clauses, [first[at], second[other], fresh, fresh + 1]] if len(clauses) < 40 else clauses[1:]
    return clauses


def climb(seconds: float) -> bool:
    rng, worst, tried = random.Random(int(seconds)), {}, 0
    while time.process_time() < seconds:
        clauses, height = start(rng, rng.randint(8, 30)), 0.0
        for _ in range(300):
            name, vector = first_step(trial := mutated(clauses, rng) if height else clauses)
            worst[name], tried = max(worst.get(name, ()), vector, key=number_of), tried + 1
            if number_of(vector) > BOUND:
                print(name, vector, trial)
                return False
            if number_of(vector) >= height - 0.002:
                clauses, height = trial, number_of(vector)
    print(f"{tried:,} formulas", *(f"{name}: {worst[name]}" for name in sorted(worst) if worst[name]), sep="\n")
    return True


def brute_force(clauses: Clauses) -> int:
    """Tries each literal of each clause as its true one, and remembers only what later clauses can see."""
    ways = Counter([frozenset[int]()])
    for done, clause in enumerate(clauses, 1):
        seen_later = {sign * x for later in clauses[done:] for x in later for sign in (1, -1)}
        before, ways = ways, Counter()
        for chosen in range(len(clause)):
            own = {x if at == chosen else -x for at, x in enumerate(clause)}
            opposite = {-x for x in own}
            for true, number in before.items() if own.isdisjoint(opposite) else ():
                if true.isdisjoint(opposite):
                    ways[(true | own) & seen_later] += number
    return ways.total()


def count(formulas: int) -> bool:
    rng, fired = random.Random(0), Counter()
    for _ in range(formulas):
        clauses = start(rng, rng.randint(5, 7)) if rng.random() < 0.99 else hubs(rng)
        clauses = mutated(clauses[:9], rng)
        counter = XSATCounter(clauses, reading="xsat", engine="paper")
        if counter.count() != brute_force(clauses):
            print(clauses)
            return False
        fired.update(name for name in counter.accum_stats() if name.startswith(("figure", "repairs")))
    print(f"{formulas:,} formulas agree", dict(sorted(fired.items())))
    return True


if __name__ == "__main__":
    sys.exit(not {"climb": climb, "count": count}[sys.argv[1]](int(sys.argv[2])))
