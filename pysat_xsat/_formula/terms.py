"""Walking back through terms: from some roots down to the leaves that they were computed from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from .._runtime.control import Control
from .weights import Leaf, Product, Sum, Term, Weight, value_of


def leaf_derivatives(seeds: Iterable[tuple[Weight, int]], control: Control) -> dict[int, int]:
    """The derivative of Σ coefficient * root by each leaf, in one backward pass."""
    outside: defaultdict[Weight, int] = defaultdict(int)
    for root, coefficient in control.paced(seeds):
        outside[root] += coefficient
    found = {}
    for term in control.paced(_parents_first(outside, control)):
        context = outside.pop(term)
        if isinstance(term, Leaf):
            found[term.name] = context
        elif isinstance(term, Sum):
            outside[term.left] += context
            outside[term.right] += context
        elif isinstance(term, Product):
            outside[term.left] += context * value_of(term.right)
            outside[term.right] += context * value_of(term.left)
    return found


def draw_leaves(
    seeds: Iterable[tuple[Weight, Sequence[int]]], random: Random, control: Control
) -> Iterator[tuple[int, list[int]]]:
    """Expand each root at random for each sample listed with it. Gives each leaf with the samples that reach it."""
    visitors: defaultdict[Weight, list[int]] = defaultdict(list)
    for root, samples in seeds:
        control.check()
        if samples and isinstance(root, Term):
            visitors[root] += samples
    for term in _parents_first(visitors, control):
        control.check()
        samples = visitors.pop(term, [])
        if isinstance(term, Leaf):
            yield term.name, samples
        elif isinstance(term, Sum):
            left, right, boundary = visitors[term.left], visitors[term.right], value_of(term.left)
            for sample in control.paced(samples):
                (left if random.randrange(term.value) < boundary else right).append(sample)
        elif isinstance(term, Product):
            for factor in (term.left, term.right):
                if isinstance(factor, Term):
                    visitors[factor] += samples


def expand(roots: Sequence[Weight], turns: list[int]) -> list[int]:
    """The leaves of one monomial of the roots' product. `turns` starts empty, and is empty again after the last."""
    leaves = []
    depth = 0
    pending = list(roots)
    while pending:
        term = pending.pop()
        if isinstance(term, Leaf):
            leaves.append(term.name)
        elif isinstance(term, Product):
            pending += (term.left, term.right)
        elif isinstance(term, Sum):
            if depth == len(turns):
                turns.append(0)
            pending.append(term.right if turns[depth] else term.left)
            depth += 1
    while turns and turns[-1]:
        turns.pop()
    if turns:
        turns[-1] = 1
    return leaves


def _parents_first(roots: Iterable[Weight], control: Control) -> list[Term]:
    finished: list[Term] = []
    seen = set()
    pending: list[tuple[Weight, bool]] = [(root, False) for root in roots]
    while pending:
        term, children_done = pending.pop()
        if not isinstance(term, Term):
            continue
        if children_done:
            finished.append(term)
        elif term not in seen:
            seen.add(term)
            pending.append((term, True))
            if isinstance(term, Sum | Product):
                pending += ((term.left, False), (term.right, False))
            if not len(seen) % 1024:
                control.check()
    return finished[::-1]
