"""Exact covers, as DLX files and as arguments of from_exact_cover."""

from .brute_force import count_covers
from .drawing import Case, keywords
from .files import remark, saved, scatter, spaced

PLAIN_NAMES = ["a", "b", "d", "e", "A", "r1", "c2"]
ODD_NAMES = ["c", "p", "x", "w", "1", "2", "-1", "%", "#", "*", "\xe9", "a.b", "a,b", "x1", "[a]", "<a>", "a;", "a/b"]
SLASHED_NAMES = ["//a", "//", "/", "a//b", "/a", "//1"]
ITEMS = [
    PLAIN_NAMES,
    [0, 1, 2, 3, 7, -1],
    [(0, 0), (0, 1), ("r", 1), (), "a", 1, "1", 2.5, None],
    ["room", "room:1", "room:2", "a", "a:b", "9:30", ":", "room:", "room:1:2"],
    ["", " ", "a b", "|", "//a", "2|a", "a\u2028b"],
]


def _draw(dice, names):
    """Primary items, secondary items and options. Most have a cover, since a wrong reading often counts 0."""
    items = dice.some(names, 2, 5)
    cut = dice.pick([len(items), dice.between(1, len(items))])
    primary, secondary = items[:cut], items[cut:]
    options = [dice.some(items, 1, 3) for _ in range(dice.between(1, 4))]
    if dice.chance(0.85):
        cut = dice.between(1, len(primary))
        options += [part + dice.some(secondary, 0, 1) for part in (primary[:cut], primary[cut:]) if part]
    return primary, secondary, dice.shuffled(options)


def dlx(dice):
    """A file uses slashes for comments or in names, but not for both."""
    is_slashed = dice.chance(0.25)
    names = PLAIN_NAMES[:4] + SLASHED_NAMES if is_slashed else PLAIN_NAMES + ODD_NAMES * dice.chance(0.5)
    primary, secondary, options = _draw(dice, names)
    colours = dice.pick([[None], [None], [None, "red", "red", "1"]])
    options = [{item: dice.pick(colours) if item in secondary else None for item in own} for own in options]
    times = dict.fromkeys(primary, (1, 1))
    if dice.chance(0.15):
        times[dice.pick(primary)] = dice.pick([(0, 1), (1, 2), (2, 2), (2, 3)])
    prefixes = {(1, 1): "", (2, 2): "2|"}
    declared = [prefixes.get(own, f"{own[0]}:{own[1]}|") + item for item, own in times.items()]
    rows = [[*declared, *["|"] * (bool(secondary) or dice.chance(0.1)), *secondary]]
    rows += [[f"{item}:{colour}" if colour else item for item, colour in own.items()] for own in options]
    lines = [spaced(dice, row) for row in rows]
    marks = ["|", "| "] if is_slashed else dice.pick([["|", "| "], ["| ", "// ", "//"]])
    if "//" in marks and dice.chance(0.3):
        lines[dice.between(0, len(lines) - 1)] += f" // {remark(dice)}"
    scatter(dice, lines, [dice.pick(marks) + remark(dice) for _ in range(dice.between(0, 2))])
    return saved(dice, lines, count_covers(options, times))


def _with_colours(options, declared, secondary):
    """The options with `item:colour` taken apart, or None if that gives an empty colour or an item twice."""

    def split(name):
        if isinstance(name, str) and name not in declared:
            for item, colon, colour in name.partition(":"), name.rpartition(":"):
                if colon and item in secondary:
                    return item, colour
        return name, None

    coloured = [dict(map(split, option)) for option in options]
    is_sound = all(len(own) == len(option) and "" not in own.values() for own, option in zip(coloured, options))
    return coloured if is_sound else None


def exact_cover(dice):
    """A name that can be a secondary item with a colour is one. If that makes no sense, all names are items."""
    primary, secondary, options = _draw(dice, dice.pick([*ITEMS, ITEMS[3]]))
    for option in options if dice.chance(0.2) else ():
        option[:] = [f"{x}:{dice.pick('rrg')}" if x in secondary and isinstance(x, str) else x for x in option]
    options += [[]] * dice.chance(0.1)
    given = primary if dice.chance(0.4) else None
    meant = _with_colours(options, [*(given or ()), *secondary], secondary) or list(map(dict.fromkeys, options))
    if given is None:
        primary = [item for option in meant for item in option if item not in secondary]
    written = dice.pick(["{!a}", "{!a}", "map(tuple, {!a})", "list(map(frozenset, {!a}))"]).format(options)
    call = f"XSATCounter.from_exact_cover({written}{keywords(primary=given, secondary=secondary or None)}).count()"
    return Case(call, count_covers(meant, dict.fromkeys(primary, (1, 1))))
