"""DIMACS and OPB files, and the ways in which any file may be saved."""

import math
from fractions import Fraction

from .brute_force import between, count_models, odd, variables_of
from .drawing import Case, keywords
from .objects import READINGS, count_clauses, draw_clauses

LINE_LIKE = ["\x85", "\u2028", "\u2029", "\f", "\v", "\x1c", "\x1e"]  # str.splitlines breaks at each
REMARKS = ["", "made by hand", "1 2 0", "a b", "caf\xe9 | 50% // x:y", "weights are not used", "show 1 0", "the end;"]
WEIGHTS = ["0.25", "0.5", "1e-1", "2/3", "0.125"]


def remark(dice):
    """Text for a comment. It may seem to go on in a new line, with words that would mean something there."""
    return dice.pick(REMARKS) + (dice.pick(LINE_LIKE) + dice.pick(REMARKS) if dice.chance(0.2) else "")


def scatter(dice, lines, others, first=0):
    for line in others:
        lines.insert(dice.between(first, len(lines)), line)


def spaced(dice, words):
    gaps = dice.pick([[" "], [" "], [" "], ["\t"], [" ", "  ", "\t", " \t"], [" ", "\xa0", "\f"]])
    line = "".join(f"{dice.pick(gaps)}{word}" for word in words)
    return (line if dice.chance(0.1) else line.lstrip()) + " " * dice.chance(0.1)


def saved(dice, lines, right, reading=None):
    """Only line feed and carriage return end a line, so a file with other ends may be refused, but not miscounted."""
    scatter(dice, lines, dice.some(["", " ", "\t"], 0, 1))
    end = dice.pick(["\n"] * 20 + ["\r\n"] * 6 + ["\r"] * 3 + [dice.pick(LINE_LIKE[:3])])
    text = end.join(lines) + dice.pick([end, end, "", end * 2, end + "\x1a"])
    encoding = dice.pick([None] * 4 + ["utf-8"] * 3 + ["utf-8-sig", "utf-16", "utf-32"])
    stream = f"BytesIO({text!a}.encode({encoding!a}))" if encoding else f"StringIO({text!a})"
    return Case(f"XSATCounter.from_file({stream}{keywords(reading=reading)}).count()", right, end in LINE_LIKE)


def _dimacs_lines(dice, size, clauses, parities=()):
    lines = []
    for literals in clauses:
        words = [*literals, 0]
        if dice.chance(0.15):
            cut = dice.between(0, len(literals))
            lines += [spaced(dice, words[:cut]), spaced(dice, words[cut:])]
        elif lines and dice.chance(0.15):
            lines[-1] += " " + spaced(dice, words)
        else:
            lines.append(spaced(dice, words))
    lines += [dice.pick(["x", "x "]) + " ".join(map(str, [*literals, 0])) for literals in parities]
    lines.insert(0, spaced(dice, ["p", "cnf", size, len(clauses) + len(parities)]))
    scatter(dice, lines, [f"c {remark(dice)}" for _ in range(dice.between(0, 2))])
    return lines


def plain_dimacs(dice):
    variables = range(1, dice.between(1, 7) + 1)
    clauses, reading = draw_clauses(dice, variables), dice.pick(READINGS)
    parities = [dice.signed(dice.some(variables, 1, 3))] if dice.chance(0.15) else []
    meaning = "cnf" if parities and reading in (None, "auto") else reading
    right = count_clauses(variables, clauses, meaning, others=list(map(odd, parities)))
    lines = _dimacs_lines(dice, len(variables), clauses, parities) + ["%", "0"] * dice.chance(0.1)
    return saved(dice, lines, right, reading)


def competition_dimacs(dice):
    variables = range(1, dice.between(2, 6) + 1)
    clauses, task = draw_clauses(dice, variables), dice.pick(["mc", "pmc", "wmc", "pwmc"])
    shown, weights, directives = None, {}, []
    if "p" in task:
        shown, start = dice.some(variables, 1, 4), dice.pick(["c p show", "c p show", "c ind"])
        cut = dice.between(0, len(shown) - 1)
        directives += [" ".join(map(str, [start, *part])) for part in (shown[:cut], shown[cut:]) if part]
    for literal in dice.signed(dice.some(shown or variables, 1, 3)) if "w" in task else ():
        written = {literal: dice.pick(WEIGHTS)}
        if dice.chance(0.6):
            written[-literal] = dice.pick([*WEIGHTS, "0", "3", "-2", "1.5E+1"])
        weights[-literal] = 1 - Fraction(written[literal])
        weights |= {own: Fraction(weight) for own, weight in written.items()}
        directives += [f"c p weight {own} {weight}" for own, weight in written.items()]
    lines = _dimacs_lines(dice, len(variables), clauses)
    scatter(dice, lines, [line + " 0" * dice.chance(0.85) for line in directives])
    reading = dice.pick([None, None, "cnf", "xsat"])
    right = count_clauses(variables, clauses, reading or "cnf", shown, weights)
    return saved(dice, [f"c t {task}", *lines], right, reading)


def opb(dice):
    size, has_header = dice.between(2, 6), dice.chance(0.5)
    name = "x{}" if has_header else dice.pick(["x{}", "x{}", "y_{}", "pick{}"])
    lines, scopes, constraints = [], [], []
    for _ in range(dice.between(1, 3)):
        literals = dice.signed(dice.some(range(1, size + 1), 1, 4), 0.2)
        weights = dice.signed([dice.pick([1, 1, 2, 3, 10**20]) for _ in literals])
        bound = sum(dice.some(weights, 0, 3))
        limits = {">=": (bound, math.inf), "<=": (-math.inf, bound), "=": (bound, bound), ">": (bound + 1, math.inf)}
        relation, term = dice.pick([">=", *limits]), dice.pick(["{:+} {}", "{:+} {}", "{:+}*{}"])
        terms = [term.format(weight, "~" * (x < 0) + name.format(abs(x))) for x, weight in zip(literals, weights)]
        lines.append(spaced(dice, [*terms, relation, f"{bound}{dice.pick([' ;', ';'])}"]))
        scopes.append(literals)
        constraints.append(between(literals, *limits[relation], weights))
    if dice.chance(0.2):
        lines.insert(0, f"min: +1 {name.format(abs(scopes[0][0]))} ;")
    scatter(dice, lines, [f"* {remark(dice)}" for _ in range(dice.between(0, 2))])
    variables, shown = range(1, size + 1) if has_header else variables_of(scopes), None
    if name == "x{}" and dice.chance(0.2):
        shown = dice.some(variables, 1, 3)
        scatter(dice, lines, [" ".join(map(str, [dice.pick(["* ind", "* p show", "* c p show"]), *shown, 0]))])
    header = [f"* #variable= {size} #constraint= {len(constraints)}"] * has_header
    return saved(dice, header + lines, count_models(variables, constraints, shown))
