"""A formula for one question, in which each Integer takes the cheapest form that the question allows.

An Integer keeps an option for each value if something names its literals, or if it has few values. Otherwise it is
folded into its one row, or written in binary digits where that makes for fewer states.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import count

from ..._formula import Formula, Sum
from ..._formula.digits import MOST_OPTIONS, carries_are_fewer, ceilings, new_digits, with_carries
from ..._formula.limits import MAX_VARIABLE
from ..._formula.rows import Row, Spelling, clusters, range_of, spelled
from ..._formula.sums import convert_sums
from ..._runtime.control import Control
from .folding import folded, substituted
from .rows import independent, narrowed, overlap, with_running_totals
from .source import IntegerSource
from .values import by_options, domain_groups, filled

FOLDING_ROUNDS = 3


class Recasting:
    """The models of `formula` over `variables`, with `weights` besides the question's, are the question's.

    `priced` are the literals that have a weight or a cost. With `memory`, in bytes, Integers may be folded, and the
    models can then only be counted.
    """

    def __init__(
        self,
        source: IntegerSource,
        asked: Sequence[int],
        assumptions: Sequence[int],
        priced: Collection[int],
        memory: int,
        control: Control,
    ) -> None:
        self._system = system = source.system
        self._asked, self._control = asked, control
        self.formula = source.added
        self._fresh = count(max(MAX_VARIABLE, *system.meanings, *self.formula.variables(), 0) + 1)
        self.weights: dict[int, int] = {}
        self._spellings: dict[int, Spelling] = {}
        self._domains = [integer.values for integer in system.integers]
        self.assumptions = [literal for literal in assumptions if not self._narrow(literal)]
        self.formula.at_least_one += [own for own in system.clauses if len(own) != 1 or not self._narrow(own[0])]
        self.formula.parities += system.xors

        shown = set(asked)
        self._whole = {at for at in range(len(system.integers)) if self._is_whole(at, shown)}
        self._plain = [x for x in asked if x not in system.meanings or system.meanings[x].owner not in self._whole]
        self.variables = list(self._plain)
        self._named = self.formula.variables().union(self._plain, map(abs, [*self.assumptions, *priced]))
        self._named.update(*(row.booleans for row in source.rows))
        self._listed = {system.meanings[x].owner for x in self._named if x in system.meanings}
        if (rows := self._binding(source.rows)) and len(rows) > 2:
            rows = self._with_totals(rows)
        if rows is None:
            self.formula, self.variables = Formula(at_least_one=[()]), list(asked)
            return
        self._write(rows, memory)
        # Later helpers are numbered above all that occur, and a free digit occurs nowhere.
        self.formula.exactly_one.append((next(self._fresh),))
        self.variables = sorted({*self.variables, *map(abs, priced)})

    def model(self, own: Sequence[int]) -> list[int]:
        """A model of the formula, as one over the question's variables."""
        true = set(own)
        for at in self._whole.intersection(range(len(self._system.integers))):
            integer, (constant, amounts) = self._system.integers[at], self._spellings[at]
            place = constant - integer.low + sum(amount for x, amount in amounts.items() if x in true)
            true.update(integer.equals[place : place + 1], integer.at_least[:place])
        return [variable if variable in true else -variable for variable in self._asked]

    def _narrow(self, literal: int) -> bool:
        """Take a true literal into its Integer's domain, if that leaves a range."""
        if (meaning := self._system.meanings.get(abs(literal))) is None or (literal < 0 and not meaning.is_step):
            return False
        at, value, is_step = meaning
        own = self._domains[at]
        allowed = range(value, own.stop if is_step else value + 1) if literal > 0 else range(own.start, value)
        self._domains[at] = overlap(own, allowed)
        return True

    def _is_whole(self, at: int, shown: set[int]) -> bool:
        """Whether the question tells all its values apart."""
        own = self._system.integers[at]
        return any(shown.issuperset(kind) for kind in (own.equals, own.at_least) if kind) or own.low == own.high

    def _binding(self, rows: Sequence[Row]) -> list[Row] | None:
        """Those that the domains can still break, once they have narrowed those. None if one is left empty."""
        if (domains := narrowed(self._domains, rows)) is None:
            return None
        self._domains = domains
        return list(filter(self._binds, rows))

    def _with_totals(self, rows: list[Row]) -> list[Row] | None:
        rewritten, totals = with_running_totals(rows, self._domains, self._control)
        for summed, values in totals:
            if self._is_shown(summed):
                self._whole.add(len(self._domains))
            self._domains.append(values)
        return self._binding(rewritten) if totals else rows

    def _binds(self, row: Row) -> bool:
        least, most = row.reach(self._domains)
        return least < row.low or row.high < most

    def _is_wide(self, at: int) -> bool:
        return at not in self._listed and len(self._domains[at]) > MOST_OPTIONS

    def _write(self, rows: list[Row], memory: int) -> None:
        left = set(range(len(self._domains)))
        if memory:
            held = {at for row in rows for at in row.integers}
            for at in sorted(self._whole - self._listed - held):
                self._choose({next(self._fresh): len(self._domains[at])})
            rows = [row for cluster in clusters(rows) for row in self._folded(cluster, memory)]
            left = self._listed.union(*(row.integers for row in rows))
        alone = sorted(left.difference(*(row.integers for row in rows)))
        sums: list[Sum] = []
        for cluster in self._control.paced([*clusters(rows), *([range_of(at, self._domains)] for at in alone)]):
            carries, uses = self._takes_carries(cluster), Counter(at for row in cluster for at in row.integers)
            # Without carries, a count that strays from one Integer's digits to another's must remember them.
            in_digits = {at for at in uses if self._is_wide(at) and (carries or uses[at] == 1)}
            for at in self._control.paced(sorted(uses)):
                self._spell(at, in_digits=at in in_digits)
            limits = ceilings(cluster, in_digits, self._domains)
            written = [spelled(row, self._spellings) for row in [*cluster, *limits]]
            sums += self._carried(written) if carries else written
        self.formula.extend(convert_sums(sums))
        self.formula = filled(self.formula, self._system)

    def _takes_carries(self, rows: Sequence[Row]) -> bool:
        is_wide = any(self._is_wide(at) for row in rows for at in row.integers)
        return is_wide and carries_are_fewer(rows, self._domains)

    def _carried(self, sums: Sequence[Sum]) -> list[Sum]:
        """The carries of a sum whose terms are all shown are shown too, which spares the proof that they are fixed."""
        places, shown = list[Sum](), set(self.variables)
        for own in sums:
            first = next(self._fresh) + 1
            places += with_carries(own, self._fresh)
            if shown.issuperset(own.literals):
                self.variables += range(first, next(self._fresh))
        return places

    def _folded(self, rows: list[Row], memory: int) -> list[Row]:
        """Dropping or settling a row can make more Integers private. Carries gain nothing from that."""
        if not self._takes_carries(rows):
            rows = independent(rows, self._control)
        for _ in range(FOLDING_ROUNDS):
            uses = Counter(at for row in rows for at in row.integers)
            private = {at for at, times in uses.items() if times == 1} - self._listed
            rows = [self._fold(row, private.intersection(row.integers), memory) for row in self._control.paced(rows)]
            settled = [row for row in rows if not self._binds(row)]
            rows = [row for row in rows if self._binds(row)]
            freed = {at for row in settled for at in row.integers}.difference(*(row.integers for row in rows))
            for at in sorted(freed & self._whole - self._listed):
                self._choose({next(self._fresh): len(self._domains[at])})
        return rows

    def _fold(self, row: Row, private: set[int], memory: int) -> Row:
        for at in sorted(private - self._whole):
            if abs(row.integers[at]) == 1 and row.low <= row.high:  # any value that fits will do
                row = substituted(row, at, self._domains)
        own = private & self._whole
        if len(own) == 1 and row.low == row.high and abs(row.integers[min(own)]) == 1 and self._is_shown(row):
            return substituted(row, min(own), self._domains)
        if not own or any(map(self._is_wide, row.integers.keys() - own)):
            return row  # a choice of totals would tie all the places of the digits together
        if found := folded(row, own, self._domains, self._fresh, memory, self._control):
            row, weights = found
            self._choose(weights)
        return row

    def _is_shown(self, row: Row) -> bool:
        return self._whole.issuperset(row.integers) and (not row.booleans or row.booleans.keys() <= {*self.variables})

    def _choose(self, weights: Mapping[int, int]) -> None:
        self.formula.exactly_one.append(tuple(weights))
        self.variables += weights
        self.weights.update(weights)

    def _spell(self, at: int, *, in_digits: bool) -> None:
        values, system = self._domains[at], self._system
        if in_digits:
            shown = list(digits := new_digits(len(values) - 1, self._fresh))
            self._spellings[at] = values.start, digits
        elif at >= len(system.integers):  # a running total
            self._spellings[at] = 0, {next(self._fresh): value for value in values}
            self.formula.exactly_one.append(shown := list(self._spellings[at][1]))
        else:
            shown = list(options := system.options[at])
            self._spellings[at] = by_options(system, at, values)
            self.formula.exactly_one += domain_groups(system, at, self._named)
            everything = system.integers[at].values
            self.formula.exactly_one += [(-x,) for value, x in zip(everything, options) if value not in values]
        if at in self._whole:
            self.variables += shown
