"""Clause lists and PySAT objects."""

from .brute_force import between, clause, count_models, variables_of
from .drawing import Case, keywords

READINGS = [None, "auto", "xsat", "cnf", "encoded"]
CONTAINERS = [
    "{}",
    "{}",
    "tuple(map(tuple, {}))",
    "(iter(clause) for clause in {})",
    "filled(CNF(), {})",
    "filled(WCNF(), {})",
]
ANY_BOUND = ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer", "native"]
BOUND_OF_ONE = ["pairwise", "bitwise", "ladder"]


def draw_clauses(dice, variables):
    """Now and then with an empty clause, a repeated literal, or both signs of a variable."""
    negative = dice.pick([0, 0.15, 0.5])
    clauses = [dice.signed(dice.some(variables, 1 + dice.chance(0.8), 4), negative) for _ in range(dice.between(0, 4))]
    for literals in clauses:
        if dice.chance(0.1):
            literals.append(dice.pick([1, -1]) * dice.pick(literals))
    return clauses + [[]] * dice.chance(0.02)


def count_clauses(variables, clauses, reading, shown=None, weights=None, others=()):
    """None if the count depends on which variables are taken for an encoding's, or on whether one is found."""
    meaning = "xsat" if reading in (None, "auto") else reading
    count = count_models(variables, [*(clause(own, meaning) for own in clauses), *others], shown, weights)
    may_be_encoded = reading == "encoded" and shown is None
    may_be_guessed = reading in (None, "auto") and not count
    has_negation = any(literal < 0 for own in clauses for literal in own)
    return None if has_negation and (may_be_encoded or may_be_guessed) else count


def clause_list(dice):
    numbers = dice.pick([range(1, 5), range(1, 8), [2, 3, 7, 64, 65, 1000]])
    clauses, reading = draw_clauses(dice, numbers), dice.pick(READINGS)
    container = dice.pick(CONTAINERS if all(clauses) else CONTAINERS[:4])
    shown = dice.some(numbers, 0, 4) if dice.chance(0.3) else None
    variables = variables_of([*clauses, shown or []])
    counted = variables if shown is None else shown
    weights = {x: dice.between(0, 5) for x in dice.signed(dice.some(counted, 1, 3))} if dice.chance(0.2) else None
    counter = f"XSATCounter({container.format(clauses)}{keywords(reading=reading)})"
    right = count_clauses(variables, clauses, reading, shown, weights)
    return Case(f"{counter}.count({shown}{keywords(weights=weights)})", right)


def _bound(relation, literals, bound, weights=None):
    low = 0 if relation == "atmost" else bound
    return between(literals, low, float("inf") if relation == "atleast" else bound, weights)


def _conjunction(dice, parts, size):
    """Objects made apart, whose auxiliary variables have the same numbers, or merged ones that share a pool."""
    if dice.chance(0.5):
        made = [f"{part}, top_id={size})" for part in parts]
        return made[0] if len(made) == 1 and dice.chance(0.5) else f"[{', '.join(made)}]"
    made = ", ".join(f"{part}, vpool=pool)" for part in parts)
    return f"merged(lambda pool: [{made}], {size + 1})"


def cardinality_encodings(dice):
    size, parts, scopes, constraints = dice.between(3, 7), [], [], []
    for _ in range(dice.between(1, 3)):
        literals = dice.signed(dice.some(range(1, size + 1), 3, 5), dice.pick([0, 0.3]))
        relation, bound = dice.pick(["atmost", "atleast", "equals"]), dice.pick([1, dice.between(1, len(literals) - 1)])
        encoding = dice.pick(ANY_BOUND + BOUND_OF_ONE * (bound == 1 and relation != "atleast"))
        parts.append(f"CardEnc.{relation}({literals}, {bound}, encoding=EncType.{encoding}")
        scopes.append(literals)
        constraints.append(_bound(relation, literals, bound))
    variables, formula = variables_of(scopes), _conjunction(dice, parts, size)
    # As plain CNF, the auxiliary variables count unless a projection hides them, and objects made apart share them.
    reading = dice.pick([None, "encoded", *["cnf"] * ("top_id" not in formula or len(parts) == 1)])
    shown = dice.some(variables, 1, 7) if reading == "cnf" or dice.chance(0.2) else None
    call = f"XSATCounter({formula}{keywords(reading=reading)}).count({shown})"
    return Case(call, count_models(variables, constraints, shown))


def weighted_encodings(dice):
    variables, parts, constraints = list(range(1, dice.between(3, 5) + 1)), [], []
    for _ in range(dice.between(1, 2)):
        weights, relation = [dice.between(1, 6) for _ in variables], dice.pick(["atmost", "atleast"])
        bound = dice.between(max(weights), sum(weights) - 1)
        parts.append(f"PBEnc.{relation}({variables}, {weights}, {bound}, encoding={dice.between(0, 5)}")
        constraints.append(_bound(relation, variables, bound, weights))
    call = f"XSATCounter({_conjunction(dice, parts, len(variables))}).count({variables})"
    return Case(call, count_models(variables, constraints))


def native_constraints(dice):
    clauses, reading = [own for own in draw_clauses(dice, range(1, 7)) if own], dice.pick(READINGS)
    bounds = [[dice.signed(dice.some(range(1, 7), 2, 5)), dice.between(0, 3)] for _ in range(dice.between(1, 2))]
    for bound in bounds:
        if dice.chance(0.4):
            bound.append([dice.between(1, 3) for _ in bound[0]])
    variables = variables_of(clauses + [literals for literals, *_ in bounds])
    others = [_bound("atmost", *bound) for bound in bounds]
    right = count_clauses(variables, clauses, "encoded" if reading in (None, "auto") else reading, others=others)
    return Case(f"XSATCounter(filled(CNFPlus(), {clauses}, {bounds}){keywords(reading=reading)}).count()", right)


OPERATORS = {
    "And": lambda a, b: a and b,
    "Or": lambda a, b: a or b,
    "Implies": lambda a, b: b or not a,
    "Equals": lambda a, b: a == b,
    "XOr": lambda a, b: a != b,
}


def formula_object(dice):
    names, used = dice.pick([["a", "b", "c", "d"], [1, 2, 3, 5], ["a", "1", 1, 2]]), set()

    def draw(depth):
        if not depth:
            used.add(at := dice.between(1, len(names)))
            return f"Atom({names[at - 1]!a})", lambda true: at in true
        left, left_holds = draw(depth - 1)
        if dice.chance(0.2):
            return f"Neg({left})", lambda true: not left_holds(true)
        (right, right_holds), name = draw(dice.between(0, depth - 1)), dice.pick(list(OPERATORS))
        return f"{name}({left}, {right})", lambda true: OPERATORS[name](left_holds(true), right_holds(true))

    formula, holds = draw(dice.between(0, 3))
    reading = dice.pick([None, "cnf", "encoded"])
    return Case(f"XSATCounter({formula}{keywords(reading=reading)}).count()", count_models(sorted(used), [holds]))
