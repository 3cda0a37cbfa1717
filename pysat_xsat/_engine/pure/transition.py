"""What a step does to keys. A key is an integer, in which each item of the scope has some bits."""

from collections.abc import Iterable

from ..._simplify import Kind
from .schedule import Schedule, Step

Places = dict[int, tuple[int, int]]  # item -> (its lowest bit, a mask of its width)


def places_for(schedule: Schedule) -> Places:
    """From the last step back, a closing item takes bits that the rest of its step does not use."""
    places: Places = {}
    for step in reversed(schedule.steps):
        used = sum(mask << shift for shift, mask in map(places.__getitem__, step.scope))
        for item in step.closing:
            least, most = schedule.totals.get(item, (0, 1))
            if schedule.problem.rules[item].kind == Kind.COLOUR:
                most = max(schedule.problem.options_of[item].values())
            mask, shift = (1 << (most - least).bit_length()) - 1, (~used & (used + 1)).bit_length() - 1
            while used >> shift & mask:
                shift += 1
            places[item] = shift, mask
            used |= mask << shift
    return places


class Transition:
    """Two keys fit if they share no exact bit. `combined` does the rest."""

    def __init__(self, schedule: Schedule, places: Places, step: Step) -> None:
        self._problem, self._places, self._step = schedule.problem, places, step
        rules, items = schedule.problem.rules, step.closing + step.scope
        self.exact, self._parity, self._summed = (
            self._mask(item for item in items if rules[item].kind == kind)
            for kind in (Kind.EXACT, Kind.PARITY, Kind.SUM)
        )
        self.closing = self._mask(step.closing)
        bits = [item for item in step.closing if rules[item].kind not in (Kind.SUM, Kind.COLOUR)]
        self.required, self.wanted = self._mask(bits), self._mask(item for item in bits if rules[item].low)
        self._colours = [self._mask([item]) for item in items if rules[item].kind == Kind.COLOUR]
        self._sums = []
        for item, (least, most) in step.added.items():
            (total_least, total_most), (_, low, high) = schedule.totals[item], rules[item]
            viable = low - (total_most - most) - least, high - total_least
            self._sums.append((*places[item], *viable, low - total_least, high - (total_most - most) - least))
        self._twins = [[places[item] for item in twins] for twins in step.twins]
        self.is_plain = not (self._parity or self._summed or self._colours or self._sums or self._twins)

    def key_of(self, option: int | None) -> int:
        """What one of the step's options adds, or with None, what it adds to choose none."""
        amounts = {} if option is None else self._problem.items_of[option]
        above = {item: -floor for item, floor in self._step.floors.items()}
        above |= {item: amount + above.get(item, 0) for item, amount in amounts.items()}
        return sum(max(0, amount) << self._places[item][0] for item, amount in above.items())

    def combined(self, key: int, other: int) -> int | None:
        if self.is_plain:
            return (key | other) ^ self.closing if (key | other) & self.closing == self.closing else None
        if any(key & mask and other & mask and (key ^ other) & mask for mask in self._colours):
            return None
        summed = self._summed
        union = ((key | other) ^ (key & other & self._parity)) & ~summed | (key & summed) + (other & summed)
        if union & self.required != self.wanted:
            return None
        for shift, mask, low, high, safe_low, safe_high in self._sums:
            value = union >> shift & mask
            if not low <= value <= high:
                return None
            if safe_low <= value <= safe_high:  # it can no longer be broken, and one such value stands for all
                union -= value - max(0, safe_low) << shift
        union &= ~self.closing
        for places in self._twins:
            values = [union >> shift & mask for shift, mask in places]
            union += sum(new - old << shift for (shift, _), old, new in zip(places, values, sorted(values)))
        return union

    def _mask(self, items: Iterable[int]) -> int:
        return sum(mask << shift for shift, mask in map(self._places.__getitem__, items))
