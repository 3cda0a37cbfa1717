"""The tester on ordinary CNF, with only learning and the proved simplifications at work, and a tiny cache.

Long mode: python tests/learning_tester.py 100000 [FIRST_SEED].
"""

import random
import sys
from collections import Counter

import tester
from problems import FORCED

OTHERS = frozenset(FORCED) - {"search", "preprocessing"}


def run(seeds):
    """Each formula is counted plain, weighted and projected. Returns the sum of the statistics."""
    seen = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        steps, size = tester.ordinary_clauses(rng)
        weights = {rng.choice([1, -1]) * rng.randint(1, size): rng.choice(tester.WEIGHTS) for _ in range(3)}
        shown = rng.sample(range(1, size + 1), size // 2)
        steps += [
            ("count", [], projection, own, None) for projection, own in ((None, {}), (None, weights), (shown, {}))
        ]
        switches = ("preprocessing", False, 2, 1, 1, 0, 1, True, OTHERS)
        settings = {"switches": switches, "engine": "auto", "threads": 1, "memory": 1 << 14, "slice": 300}
        try:
            seen.update(tester.play(settings, steps))
        except Exception as error:
            raise AssertionError(f"seed {seed}: {tester.shrunk(settings, steps)}") from error
    return seen


if __name__ == "__main__":
    count, first = map(int, [*sys.argv[1:], 0][:2])
    print(dict(run(range(first, first + count))), f"{count} formulas, no disagreement", sep="\n")
