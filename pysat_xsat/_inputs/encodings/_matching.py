"""Checks a guess at an encoding's auxiliary variables against what the encoder really emits."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import chain, filterfalse
from typing import NamedTuple

from ..._runtime.solvers import new_solver
from ._index import ClauseIndex, normal
from ._labelling import structural_orders
from ._templates import Encoder, Template, Templates

_CONFLICT_LIMIT = 1000  # an encoding needs next to none once its inputs are set


class Guess(NamedTuple):
    auxiliary: set[int]
    encoders: tuple[Encoder, ...]
    bound: int | None = 1  # None: measure it
    outer: Sequence[int] = ()  # clauses on inputs only, for an encoding whose core does not tell its inputs apart
    in_order_only: bool = False  # for a pattern so plain that only the encoder's clause order is evidence


class Block(NamedTuple):
    """One verified encoding. No clause outside `core` holds any of its auxiliary variables."""

    inputs: list[int]
    bound: int
    is_equality: bool
    auxiliary: set[int]
    core: list[int]  # clause numbers
    outer: list[int]  # the encoder's clauses on inputs only, which other constraints may share
    is_in_order: bool = False  # its clauses are known to stand as the encoder wrote them


class Matcher:
    """Collects blocks that share no core clause, so that each can be replaced by its constraint."""

    def __init__(self, index: ClauseIndex, keep: Set[int]) -> None:
        self.index = index
        self.keep = keep
        self.templates = Templates()
        self.blocks: list[Block] = []
        self.auxiliary: set[int] = set()
        self.claimed: set[int] = set()
        self._seeds, self._seeds_after = index.positives, 0  # and the number of blocks that they allow for
        self._matched: dict[tuple[int, int, int], Template] = {}  # the latest of each shape

    def accept(self, guesses: Iterable[Guess]) -> bool:
        """Records the first of some rival guesses that is right. One in the encoder's own clause order wins."""
        pending = []
        for guess in self._kept_last(guesses):
            if not self.auxiliary.isdisjoint(guess.auxiliary):
                continue
            core = sorted(self.index.touching(guess.auxiliary))
            if self.claimed.isdisjoint(core):
                for template in self._candidates(guess, core):
                    if self._record(guess, core, template, self._align_in_order(core, template)):
                        return True
                    if not guess.in_order_only:
                        pending.append((guess, core, template))
        return any(
            self._record(guess, core, template, self._align(guess, core, template)) for guess, core, template in pending
        )

    def accept_blocks(self, rivals: Iterable[Block]) -> None:
        """The same for those that their finder has verified."""
        free = [own for own in rivals if self.auxiliary.isdisjoint(own.auxiliary) and self.claimed.isdisjoint(own.core)]
        if free:
            self._add(min(free, key=lambda block: (not block.is_in_order, self._holds_kept(block.auxiliary))))

    def undo(self, count: int) -> None:
        """Forgets all but the first `count` blocks."""
        while len(self.blocks) > count:
            block = self.blocks.pop()
            self.auxiliary -= block.auxiliary
            self.claimed.difference_update(block.core)

    def seeds(self) -> Iterator[int]:
        """The variables at which an encoding may still be found: those in no block."""
        if self._seeds_after != len(self.blocks):
            taken = self.auxiliary.union(map(abs, chain.from_iterable(block.inputs for block in self.blocks)))
            self._seeds = list(filterfalse(taken.__contains__, self._seeds))
            self._seeds_after = len(self.blocks)
        return self.index.control.paced(self._seeds)

    def _kept_last(self, guesses: Iterable[Guess]) -> list[Guess]:
        return sorted(guesses, key=lambda guess: self._holds_kept(guess.auxiliary))

    def _holds_kept(self, variables: set[int]) -> bool:
        return not self.keep.isdisjoint(variables)

    def _candidates(self, guess: Guess, core: list[int]) -> Iterator[Template]:
        size = len(self.index.variables_in(chain(core, guess.outer))) - len(guess.auxiliary)
        shape = (size, len(guess.auxiliary), len(core))
        bound = guess.bound
        latest = self._matched.get(shape) if bound is None else None
        if bound is None:
            # Most formulas repeat one bound, which saves measuring it.
            if latest:
                yield latest
            bound = self._measure_bound(guess, core)
        if bound is not None:
            for encoder in guess.encoders:
                self.index.control.check()
                template = self.templates.get(encoder, size, bound, len(core) + len(guess.outer))
                if template and template.shape == shape and template is not latest:
                    yield template

    def _measure_bound(self, guess: Guess, core: list[int]) -> int | None:
        """How many inputs the clauses allow to be true, if they look like an at-most constraint at all."""
        clauses = [self.index.clauses[number] for number in core]
        literals = set(chain.from_iterable(clauses))
        inputs = [-literal for literal in literals if abs(literal) not in guess.auxiliary]
        if len(inputs) < 3 or not literals.isdisjoint(inputs):
            return None
        dense = {literal: i for i, literal in enumerate(chain(inputs, guess.auxiliary), 1)}
        dense.update({-literal: -i for literal, i in dense.items()})
        renamed = (list(map(dense.__getitem__, clause)) for clause in self.index.control.paced(clauses))
        with new_solver("minisat22") as solver:
            solver.append_formula(renamed)
            allowed, refused = 0, len(inputs)
            while refused - allowed > 1:
                self.index.control.check()
                middle = (allowed + refused) // 2
                solver.conf_budget(_CONFLICT_LIMIT)
                assumptions = [i if i <= middle else -i for i in range(1, len(inputs) + 1)]
                if solver.solve_limited(assumptions, expect_interrupt=True):
                    allowed = middle
                else:
                    refused = middle
        return allowed if 0 < allowed < len(inputs) - 1 else None

    def _align_in_order(self, core: list[int], template: Template) -> list[int] | None:
        """The renaming under which the clauses read exactly as the encoder wrote them."""
        written = [self.index.written[number] for number in core]
        if list(map(len, written)) != template.lengths:
            return None
        flat = list(chain.from_iterable(written))
        image = _renaming(template, ((template.flat[at], flat[at]) for at in template.position.values()))
        return image if list(map(image.__getitem__, template.flat)) == flat else None

    def _align(self, guess: Guess, core: list[int], template: Template) -> list[int] | None:
        """The renaming under which the clauses are the encoder's, in any order."""
        clauses = [self.index.clauses[number] for number in core]
        outer = [self.index.clauses[number] for number in guess.outer]
        control = self.index.control
        for order in structural_orders(clauses + outer, guess.auxiliary, control):
            image = _renaming(template, zip(template.order(bool(outer), control), order))
            if {normal(map(image.__getitem__, clause)) for clause in control.paced(template.core)} == set(clauses):
                return image
        return None

    def _record(self, guess: Guess, core: list[int], template: Template, image: Sequence[int] | None) -> bool:
        # The renaming is onto the block's variables and the shapes agree, so it is one to one.
        if image is None or 0 in image[1 : template.size + 1]:
            return False
        if set(map(image.__getitem__, template.auxiliary)) != guess.auxiliary:
            return False
        outer = [self.index.numbers.get(normal(map(image.__getitem__, clause)), -1) for clause in template.outer]
        if -1 in outer:
            return False
        if guess.in_order_only and not template.is_equality and outer != [core[0] + at for at in template.outer_places]:
            return False
        inputs = list(image[1 : template.size + 1])
        self._add(Block(inputs, template.bound, template.is_equality, guess.auxiliary, core, outer))
        self._matched[template.shape] = template
        return True

    def _add(self, block: Block) -> None:
        self.blocks.append(block)
        self.auxiliary |= block.auxiliary
        self.claimed.update(block.core)


def _renaming(template: Template, pairs: Iterable[tuple[int, int]]) -> list[int]:
    """A table from the template's literals to the formula's. Negative literals index it from the end."""
    image = [0] * (2 * template.top + 1)
    for source, target in pairs:
        image[source], image[-source] = target, -target
    return image
