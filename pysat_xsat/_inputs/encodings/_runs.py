"""Finds encodings that stand as their encoder wrote them, in one pass and with no index of the clauses."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, repeat
from operator import neg
from typing import NamedTuple

from ..._runtime.control import Control
from ._index import Literals
from ._templates import Templates, card

_ENCODERS = card("cardnetwrk", "sortnetwrk", "bitwise", "ladder", "mtotalizer", "kmtotalizer")


class Run(NamedTuple):
    """The clauses from `start` to `end` allow at most `bound` true inputs, if nothing else uses `auxiliary`."""

    start: int
    end: int
    inputs: Sequence[int]
    bound: int
    auxiliary: Sequence[int]
    refutes_xsat: bool = True  # as XSAT, a counter or totalizer makes all its variables true, and one of them false


def find_runs(clauses: list[Literals], control: Control) -> Iterator[Run]:
    """Each reader returns a run, or how far it got. The search goes on from there, which keeps it linear."""
    templates, resume = Templates(), 0
    for at, (clause, following) in enumerate(pairwise(control.paced(clauses))):
        if at < resume or len(clause) < 2 or not 0 < len(following) < 4:
            continue
        if len(clause) > 2:
            if abs(following[-1]) <= (last := abs(clause[-1])):
                continue
            if abs(following[0]) <= last and -following[0] not in clause:  # most clauses fail one of these
                continue
            found = _after_inputs(clauses, at, templates)
        elif clause[1] < 0 or len(following) != 2:
            continue
        elif following[0] == -clause[1]:
            found = _counter(clauses, at)
        elif 0 <= following[1] - clause[1] <= 1:
            found = _totalizer(clauses, at)
        else:
            continue
        resume = found if isinstance(found, int) else found.end
        if not isinstance(found, int) and min(found.auxiliary) > 0:
            variables = {*map(abs, found.inputs), *found.auxiliary}
            if len(variables) == len(found.inputs) + len(found.auxiliary):
                yield found


def _counter(clauses: list[Literals], start: int) -> Run | int:
    """A sequential counter has a column of `bound` cells for each input but the last `bound` ones."""
    negated, column, at = [clauses[start][0]], [clauses[start][1]], start + 2
    while at < len(clauses) and len(clauses[at]) == 3 and clauses[at][1] == -column[-1]:
        negated.append(clauses[at][0])
        column.append(clauses[at][2])
        at += 2
    bound, cells, at = len(column), list[int](), start
    while at + bound < len(clauses) and all(clauses[at : at + bound + 1]):
        first, unset = len(negated) - bound, list(map(neg, column))
        stride = 1 + (clauses[at + 1][0] == unset[0])  # in all but the last column, each cell implies the next one
        end = at + 1 + stride * bound
        steps, sums = clauses[at + 1 : end : 2], clauses[at + stride : end : stride]
        if clauses[at] != (negated[first], column[0]) or len(sums) < bound or sums[-1][1:] != (unset[-1],):
            break
        if sums[:-1] != list(zip(negated[first + 1 :], unset, column[1:])):
            break
        negated.append(sums[-1][0])
        cells += column
        if stride == 1:
            return Run(start, end, list(map(neg, negated)), bound, cells)
        column = [step[-1] for step in steps if step]
        if steps != list(zip(unset, column)):
            break
        at = end
    return at


def _totalizer(clauses: list[Literals], start: int) -> Run | int:
    """Each node adds two unary numbers, whose nodes follow it. A last unit clause cuts off the root's sum."""
    inputs: list[int] = []
    cells: list[int] = []
    pending: list[list[int]] = [[]]  # the negated digits of the nodes to come; the root's are not known
    at, lowest = start, clauses[start][1]
    while pending:
        digits = pending.pop()
        if len(digits) == 1:
            inputs.append(-digits[0])
            continue
        first = -digits[0] if digits else lowest
        right = _operand(clauses, at, first)
        left = _operand(clauses, at + len(right), first)
        outputs = range(first, first + len(left) + len(right))
        if not left or (digits and digits != list(map(neg, outputs))):
            return at + len(right) - 1
        at += len(outputs)
        for place, digit in enumerate(left, 1):
            if clauses[at : at + len(right)] != list(zip(repeat(digit), right, outputs[place:])):
                return at - 1
            at += len(right)
        cells += outputs
        pending += left, right
    if at < len(clauses) and len(clauses[at]) == 1 and 0 < (bound := -clauses[at][0] - lowest) < len(inputs) - 1:
        return Run(start, at + 1, inputs[::-1], bound, cells)
    return at


def _operand(clauses: list[Literals], start: int, first: int) -> list[int]:
    """The negated digits that imply the outputs from `first` on, one each."""
    end = start
    while end < len(clauses) and clauses[end][1:] == (first + end - start,):
        end += 1
    return [clause[0] for clause in clauses[start:end]]


def _after_inputs(clauses: list[Literals], at: int, templates: Templates) -> Run | int:
    """`CardEnc.equals` with bound 1 lists its inputs as a clause, and then encodes at-most-one of them."""
    inputs, opening = clauses[at], clauses[at + 1]
    highest, newest = max(map(abs, inputs)), max(map(abs, opening))
    for literal in opening:
        if abs(literal) <= highest and -literal not in inputs:
            return at
    for clause in clauses[at + 1 : at + 7]:
        if not 0 < len(clause) < 4 or (own := max(map(abs, clause))) <= highest:
            return at
        if abs(own - newest) > 4 * len(inputs) ** 2:  # no encoder has so many variables, and it numbers them in a row
            return at
    # A long template is dear to make. It has more clauses than inputs, and they hold no other old variable.
    strangers = set(map(abs, chain.from_iterable(clauses[at + 1 : at + 1 + len(inputs)]))).difference(map(abs, inputs))
    if min(strangers, default=0) <= highest:
        return at
    for encoder in _ENCODERS:
        template = templates.get(encoder, len(inputs), 1, len(clauses) - at)
        if template and template.auxiliary and len(template.clauses[0]) == len(opening):
            shift = newest - max(map(abs, template.clauses[0]))
            image = [0, *inputs, *range(len(inputs) + 1 + shift, template.top + 1 + shift)]
            image += map(neg, image[:0:-1])
            end = at + 1 + len(template.clauses)
            expected = (tuple(map(image.__getitem__, clause)) for clause in template.clauses)
            if end <= len(clauses) and all(map(tuple.__eq__, expected, clauses[at + 1 : end])):
                return Run(at + 1, end, inputs, 1, [image[cell] for cell in template.auxiliary], False)
    return at
