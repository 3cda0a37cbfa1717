"""A question as questions on the formula's components. Like ones that are asked the same are asked once."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._formula import Formula
from .._formula.partition import Instance, Shape
from .._runtime.control import Control
from .census import UNMARKED, Census, Marks, Record
from .preparation import Prepared, Question, among


class Alike(NamedTuple):
    """So many components, with the same shape and marks."""

    shape: Shape
    record: Record
    marks: Marks
    times: int

    def prepared(self) -> Prepared:
        return self.record.prepared or Prepared(self.shape.formula)

    def question(self) -> Question:
        """With no weights."""
        hidden, variables = set(self.marks.hidden), self.shape.variables
        shown = [variable for variable in variables if variable not in hidden] if hidden else variables
        return Question(shown, self.marks.assumptions, projected=bool(hidden))


class Split(NamedTuple):
    known: Counter[int]  # a count -> how many components and free variables have it
    asked: list[Alike]  # all other components


def split(prepared: Prepared, question: Question, amounts: Mapping[int, int], control: Control) -> Split:
    """`amounts` are weights or costs. It takes time for the components that are marked or new, and not for others."""
    with prepared.census(control) as census:
        outside = _outside(census, question, control)
        marked, loose = _marked(census, question, outside if question.projected else set(), amounts, control)
        free = len(question.variables) - (len(census.partition.home) - len(outside)) - loose
        known, asked = census.counts + Counter({2: free}), []
        unmarked = {shape: shape.instances for shape in control.paced(census.uncounted)}
        for (shape, marks), times in control.paced(marked.items()):
            record = census.records.get(shape) or Record()
            asked.append(Alike(shape, record, marks, times))
            if shape in unmarked:
                unmarked[shape] -= times
            elif record.unmarked is not None:
                known[record.unmarked] -= times
        asked += [Alike(shape, census.records[shape], UNMARKED, times) for shape, times in unmarked.items() if times]
        for shape, record, _, _ in control.paced(asked):
            if shape.key is None and record.prepared is None:
                record.prepared = prepared.of_component(shape.formula)
        assert min(known.values(), default=0) >= 0
        return Split(+known, asked)


def _outside(census: Census, question: Question, control: Control) -> set[int]:
    """The formula's variables that are not the question's."""
    if not question.is_default:
        occurring = set(census.partition.home)
        return occurring - among(occurring, question.variables, control)
    outside, variables = census.outside, question.variables
    if 16 * len(outside) > len(variables):
        census.outside = outside - among(outside, variables, control)
    else:
        census.outside = {variable for variable in control.paced(outside) if not _holds(variables, variable)}
    return census.outside


def _marked(
    census: Census, question: Question, hidden: set[int], amounts: Mapping[int, int], control: Control
) -> tuple[Counter[tuple[Shape, Marks]], int]:
    """The components that have marks, and how many of the question's variables have some but no constraint."""
    home, loose = census.partition.home, dict[int, Instance]()
    unconstrained = Shape(Formula(), [1], ())
    for variable in control.paced({*map(abs, question.assumptions), *map(abs, amounts)}.difference(home)):
        loose[variable] = Instance([variable])
        loose[variable].shape = unconstrained
    unseen = [variable for variable in control.paced(loose) if not _holds(question.variables, variable)]
    lists: list[dict[Instance, list[int]]] = []
    for literals in ([*hidden, *unseen], set(question.assumptions), amounts):
        lists.append(defaultdict(list))
        for literal in control.paced(literals):
            lists[-1][home.get(abs(literal)) or loose[abs(literal)]].append(literal)
    marked = Counter[tuple[Shape, Marks]]()
    for instance in control.paced(lists[0] | lists[1] | lists[2]):
        local = instance.local
        own_hidden, assumed, priced = [by_instance.get(instance, ()) for by_instance in lists]
        marks = Marks(
            tuple(sorted(map(local, own_hidden))),
            tuple(sorted(map(local, assumed))),
            tuple(sorted(zip(map(local, priced), map(amounts.__getitem__, priced)))),
        )
        marked[instance.shape, marks] += 1
    return marked, len(loose) - len(unseen)


def _holds(ordered: Sequence[int], variable: int) -> bool:
    place = bisect_left(ordered, variable)
    return place < len(ordered) and ordered[place] == variable
