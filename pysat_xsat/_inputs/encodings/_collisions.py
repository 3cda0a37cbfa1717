"""Finds encodings that are all there but whose auxiliary variables are used for something else too."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ._index import ClauseIndex, normal
from ._matching import Matcher
from ._templates import Template, card

_ENCODERS = card(
    "seqcounter", "cardnetwrk", "sortnetwrk", "bitwise", "ladder", "totalizer", "mtotalizer", "kmtotalizer"
)
_PATIENCE = 300  # fruitless clauses, after which only those in an encoder's order are tried


class Entangled(NamedTuple):
    inputs: Sequence[int]
    auxiliary: range
    is_exactly_one: bool


def find_entangled(matcher: Matcher, plain: Sequence[Sequence[int]]) -> list[Entangled]:
    """Looks for encodings of each clause in `plain`, and for sequential counters without such a clause.

    Colliding variables have no structure left to go by. But variables collide through their numbers, and an
    encoder numbers its own consecutively, above its inputs.
    """
    index = matcher.index
    free = len(index.clauses) - len(matcher.claimed)
    found = []
    patience = _PATIENCE
    for clause in plain:
        number = index.numbers[normal(clause)]
        inputs = list(index.written[number])
        if len(inputs) == len(clause) > 2 and (patience > 0 or _opens_encoding(index, inputs, number)):
            if entangled := _encoding_of(matcher, inputs, number, free):
                found.append(entangled)
            else:
                patience -= 1
    known = {(frozenset(entangled.inputs), entangled.auxiliary) for entangled in found}
    found += [counter for counter in _counters(matcher) if (frozenset(counter.inputs), counter.auxiliary) not in known]
    return found


def _opens_encoding(index: ClauseIndex, inputs: list[int], number: int) -> bool:
    """Whether the next clause has only negated inputs and later variables."""
    highest = max(map(abs, inputs))
    following = index.clauses[min(number + 1, len(index.clauses) - 1)]
    return all(abs(literal) > highest or -literal in inputs for literal in following)


def _encoding_of(matcher: Matcher, inputs: list[int], number: int, room: int) -> Entangled | None:
    """The auxiliary variables start right after the inputs, or where the next clause shows them."""
    index = matcher.index
    highest = max(map(abs, inputs))
    if not all(index.occurrences[-literal] for literal in inputs):
        return None
    following = max(map(abs, index.clauses[min(number + 1, len(index.clauses) - 1)]), default=0)
    if following <= highest and not index.occurrences[-highest - 1]:
        return None
    for encoder in _ENCODERS:
        template = matcher.templates.get(encoder, len(inputs), 1, room)
        if template and template.core:
            for top in {highest, following - max(map(abs, template.core[0])) + len(inputs)}:
                if top >= highest and _is_present(matcher, template, inputs, top):
                    return Entangled(inputs, range(top + 1, top + 1 + len(template.auxiliary)), True)
    return None


def _is_present(matcher: Matcher, template: Template, inputs: list[int], top: int) -> bool:
    size = len(inputs)
    for clause in template.core:
        variables = [inputs[abs(lit) - 1] if abs(lit) <= size else abs(lit) - size + top for lit in clause]
        renamed = normal(variable if lit > 0 else -variable for lit, variable in zip(clause, variables))
        number = matcher.index.numbers.get(renamed)
        if number is None or number in matcher.claimed:
            return False
    return True


def _counters(matcher: Matcher) -> Iterator[Entangled]:
    """At-most-one counters, as runs of clauses in the encoder's order."""
    index = matcher.index
    occurrences = index.occurrences
    at = 0  # the clauses before this one are read
    for number, clause in enumerate(index.written):
        if number < at or len(clause) != 2 or number in matcher.claimed:
            continue
        negated, first = clause
        if first <= abs(negated) or (-first, first + 1) not in index.numbers or len(occurrences[-first]) < 2:
            continue
        inputs, cell, at = [-negated], first, number + 1
        while (step := _counter_step(index, cell, at)) is not None:
            literal, at = step
            inputs.append(literal)
            cell += 1
        if cell > first and at < len(index.written) and len(index.written[at]) == 2:
            negated, last = index.written[at]
            inputs.append(-negated)
            if last == -cell and max(map(abs, inputs)) < first:
                yield Entangled(inputs, range(first, cell + 1), False)


def _counter_step(index: ClauseIndex, cell: int, at: int) -> tuple[int, int] | None:
    """The input that enters after `cell` at clause `at`, and the clause after. A repeated implication is absent."""
    implication = index.numbers.get((-cell, cell + 1))
    if implication is None:
        return None
    at += implication == at
    pair = [list(clause) for clause in index.written[at : at + 2]]
    if len(pair) == 2 and pair[0] and pair == [[pair[0][0], -cell], [pair[0][0], cell + 1]]:
        return -pair[0][0], at + 2
    return None


def shared_variables(found: Sequence[Entangled]) -> list[int]:
    """The auxiliary variables of one encoding that another has as auxiliary or as input."""
    owners = Counter(variable for entangled in found for variable in entangled.auxiliary)
    inputs = {abs(literal) for entangled in found for literal in entangled.inputs}
    return sorted(variable for variable, count in owners.items() if count > 1 or variable in inputs)
