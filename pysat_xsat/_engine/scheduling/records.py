"""A ledger as JSON. The kernel trusts its input, so even a file with the right digest is checked: see `_require`."""

import json
import math
from base64 import b64decode, b64encode
from collections.abc import Iterator
from typing import Any

from ..._formula.weights import as_number
from ..._simplify import Aggregate, Kind
from ..fourier import Points, Transform
from ..interface import Fragment
from ..plans import FourierPlan, Plan, SearchPlan, Stage, TablePlan, Unit
from ..problem import Problem
from ..transformations import Coefficients, Product, Rule
from .ledger import Account

Record = dict[str, Any]
SEARCHES, TABLES = ("branch", "rewrite", "search"), ("sweep", "sorted", "tree", "subsets")
CHUNK = 3 << 16  # bytes of a table that are encoded at a time: whole groups of Base64


def write(root: Account, kernel: str) -> Iterator[str]:
    """The text in pieces. Tables can fill the budget, so none is copied whole."""
    fragments: list[Fragment] = []

    def gap(fragment: Fragment) -> str:
        fragments.append(fragment)
        return "\0"

    places = {account: place for place, account in enumerate(root.tree())} if root.count is None else {root: 0}
    accounts = [{"parent": own.parent and places[own.parent], **_write_account(own)} for own in places]
    outline = json.dumps({"kernel": kernel, "accounts": accounts}, separators=(",", ":"), default=gap)
    for text, fragment in zip(outline.split(r"\u0000"), [*fragments, b""], strict=True):
        yield text
        for start in range(0, len(fragment), CHUNK):
            yield b64encode(fragment[start : start + CHUNK]).decode()


def read_format_1(state: Any, kernel: str) -> Account:
    """A sum of products of components, each a total and the parts that are open."""

    def component(record: Record) -> Account:
        cubes = [[~option for option in part["dropped"]] for part in record["open"]]
        problem = _read_problem(record) if cubes else Problem([], 0, [])
        parts = (Account(problem.within(_read_cube(cube, problem))) for cube in cubes)
        return Account(total=int(record["total"], 16)).with_parts(parts)

    def summand(record: Record) -> Account:
        components = list(map(component, record["components"]))
        return Account().with_parts(components, Product(int(record["factor"], 16), [1] * len(components)))

    _require(isinstance(state, list) and state)
    return Account().with_parts(map(summand, state))


def read_format_2(state: Any, kernel: str) -> Account:
    accounts: list[Account] = []
    for record in state["accounts"]:
        account = _read_account(record, state["kernel"] == kernel)
        if accounts:
            _require(0 <= record["parent"] < len(accounts))
            parent = accounts[record["parent"]]
            parent.with_parts([account], parent.rule)
        accounts.append(account)
    for account in accounts:
        rule = account.rule
        _require(not isinstance(rule, Product | Coefficients) or len(rule.exponents) == len(account.parts))
    return accounts[0]


def _require(holds: object) -> None:
    if not holds:
        raise ValueError


def _are_integers(numbers: Any, least: int, most: float) -> bool:
    return all(type(number) is int and least <= number <= most for number in numbers)


def _write_account(account: Account) -> Record:
    if account.count is not None:
        return {"total": f"{account.count:x}"}
    record: Record = {"total": f"{account.total:x}"}
    if isinstance(rule := account.rule, Product):
        record["product"] = {"factor": f"{as_number(rule.factor):x}", "exponents": rule.exponents}
    elif isinstance(rule, Coefficients):
        record["coefficients"] = rule._asdict()
    else:
        assert rule is None, "every rule needs a record"
    if account.problem:
        record["problem"] = _write_problem(account.problem)
    if account.plan:
        record |= {"plan": _write_plan(account.plan), "open": list(map(_write_unit, account.units()))}
    if isinstance(account.plan, FourierPlan):  # its total is no count, so a reader without the plan must not keep it
        record |= {"total": "0", "residue": record["total"]}
    return record


def _read_account(record: Record, is_same_kernel: bool) -> Account:
    """Another kernel would not understand the plan, so there each open cube becomes a problem of its own."""
    problem = _read_problem(record["problem"]) if "problem" in record else None
    account = Account(problem, total=int(record["total"], 16))
    account.rule = _read_rule(record)
    if not problem or "plan" not in record:
        return account
    _require(account.rule is None)
    if not is_same_kernel:
        account.problem = None
        cubes = dict.fromkeys(_read_cube(unit["cube"], problem) for unit in record["open"])
        return account.with_parts(Account(problem.within(cube)) for cube in cubes)
    account.total += int(record.get("residue", "0"), 16)
    account.plan = plan = _read_plan(record["plan"], problem)
    for unit in (_read_unit(own, problem) for own in record["open"]):
        if isinstance(plan, FourierPlan):
            _require(0 <= unit.ranks.start < unit.ranks.stop <= plan.transform.points.size())
        (account.parked if unit.is_parked() else account.waiting).append(unit)
    return account


def _read_rule(record: Record) -> Rule | None:
    if fields := record.get("product"):
        _require(_are_integers(fields["exponents"], 1, 1 << 32))
        return Product(int(fields["factor"], 16), fields["exponents"])
    if fields := record.get("coefficients"):
        rule = Coefficients(**fields)
        _require(len(rule.sizes) == len(rule.exponents) and _are_integers([*rule.sizes, *rule.exponents], 1, 1 << 32))
        _require(_are_integers([rule.low, rule.high], -(1 << 61), 1 << 61))
        return rule
    return None


def _write_plan(plan: Plan) -> Record:
    record = {"method": plan.method, "order": plan.order, "forecast": min(plan.forecast, 1e300)}
    if isinstance(plan, TablePlan):
        record |= {"growth": plan.growth, "block_effort": plan.block_effort}
    if isinstance(plan, FourierPlan):
        record["transform"] = _write_transform(plan.transform)
    return record


def _read_plan(record: Record, problem: Problem) -> Plan:
    method, order, forecast = record["method"], record["order"], float(record["forecast"])
    forecast = forecast if forecast < 1e300 else math.inf
    if method == "fourier":
        return FourierPlan(problem, _read_transform(record["transform"], problem), forecast)
    if method in SEARCHES:
        _require(_are_integers(order, 0, len(problem.weights) + problem.length))
        return SearchPlan(problem, method, order, forecast)
    _require(method in TABLES and _are_integers(order, 0, problem.length - 1))
    return TablePlan(problem, method, order, forecast, float(record["growth"]), float(record["block_effort"]))


def _write_transform(transform: Transform) -> Record:
    constants = [(node, f"{value:x}") for node, value in transform.constants]
    return transform._asdict() | {"points": transform.points._asdict(), "constants": constants}


def _read_transform(record: Record, problem: Problem) -> Transform:
    constants = [(node, int(value, 16)) for node, value in record["constants"]]
    transform = Transform(**record)._replace(points=Points(**record["points"]), constants=constants)
    _require(transform.is_sound(len(problem.aggregates)))
    return transform


def _write_unit(unit: Unit) -> Record:
    record: Record = {"cube": unit.cube, "fraction": unit.fraction}
    if unit.stage:
        record["stage"] = unit.stage._asdict()
    if unit.ranks:
        record["ranks"] = [f"{unit.ranks.start:x}", f"{unit.ranks.stop:x}"]
    return record


def _read_unit(record: Record, problem: Problem) -> Unit:
    unit = Unit(_read_cube(record["cube"], problem), float(record["fraction"]))
    _require(0 <= unit.fraction < math.inf)
    if fields := record.get("stage"):
        stage = Stage(**fields | {"tables": [list(map(b64decode, table)) for table in fields["tables"]]})
        _require(_are_integers([stage.begin, stage.end], 0, 1 << 32) and _are_integers([stage.fragments], 1, 1 << 10))
        return unit._replace(stage=stage)
    start, stop = (int(own, 16) for own in record.get("ranks", ["0", "0"]))
    return unit._replace(ranks=range(start, stop))


def _read_cube(cube: Any, problem: Problem) -> tuple[int, ...]:
    _require(_are_integers(cube, -len(problem.weights), len(problem.weights) - 1))
    return tuple(cube)


def _write_problem(problem: Problem) -> Record:
    return {
        "items": problem.items,
        "groups": problem.groups,
        "clauses": problem.clauses,
        "hidden": problem.hidden,
        "weights": [f"{weight:x}" for weight in problem.weights],
        "sides": [[kind.name.lower(), *fields] for kind, *fields in problem.aggregates],
        "silent": problem.silent,
    }


def _read_problem(record: Record) -> Problem:
    weights = [int(weight, 16) for weight in record["weights"]]
    aggregates = [Aggregate(Kind[str.upper(kind)], *fields) for kind, *fields in record["sides"]]
    silent = record.get("silent", [option for option, weight in enumerate(weights) if weight == 1])
    problem = Problem(
        record["items"], record["groups"], weights, record["clauses"], aggregates, record["hidden"], silent
    )
    options = set(range(len(weights)))
    numbers = [problem.groups, *problem.hidden, *silent, *(literal for own in problem.scopes() for literal in own)]
    numbers += [number for aggregate in aggregates for number in (*aggregate.amounts, aggregate.low, aggregate.high)]
    _require(
        _are_integers(numbers, -(1 << 60), 1 << 60)
        and min(weights, default=-1) >= 0
        and options == set().union(*problem.items)
        and all(len(own) == len({max(x, ~x) for x in own} & options) > 0 for own in problem.scopes())
        and all(len(sign) == 2 for sign in problem.items[problem.groups :])
        and 0 <= problem.groups <= problem.exact
        and set(problem.hidden) <= set(range(problem.exact))
        and all(option in options and weights[option] <= 1 for option in silent)
        and all(map(_is_sound, aggregates))
    )
    return problem._replace(labels=range(problem.length))


def _is_sound(aggregate: Aggregate) -> bool:
    kind, literals, amounts, low, high = aggregate
    fits = len(amounts) == len(literals) and min(amounts) > 0 and sum(amounts) <= 1 << 60
    return fits and (
        kind == Kind.SUM
        or (kind == Kind.PARITY and low == high == max(amounts) == 1)
        or (kind == Kind.COLOUR and min(literals) >= 0)
    )
