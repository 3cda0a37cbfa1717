"""A count in parts, for an executor or a checkpoint."""

from .._engine import Context
from .._engine.distribution import Ledger, count_on
from .._formula.weights import as_number, product
from .._runtime.executors import Workers
from .checkpoint import Checkpoint, Summand
from .components import burden, problems_of, simplify
from .counts import by_sign
from .preparation import Prepared, Question


def count_in_parts(
    prepared: Prepared,
    question: Question,
    context: Context,
    workers: Workers,
    memory: int | None,
    checkpoint: Checkpoint | None,
) -> int:
    control = context.control
    summands = (checkpoint and checkpoint.load()) or _summands(prepared, question, context)

    def save() -> None:
        if checkpoint:
            checkpoint.save(summands)

    save()  # a path that cannot be written shows at once
    sizes = [[burden(ledger.problem) for ledger in ledgers] for _, ledgers in summands]
    whole, done, total = sum(map(sum, sizes)) or 1, 0, 0
    for (factor, ledgers), own_sizes in zip(summands, sizes):
        factors = [factor]
        for ledger, size in zip(ledgers, own_sizes):
            if not factors[-1]:
                break
            with control.portion(done / whole, size / whole):
                factors.append(count_on(workers, ledger, context, memory, save))
            done += size
        total += product(factors)
    save()
    return total


def _summands(prepared: Prepared, question: Question, context: Context) -> list[Summand]:
    summands = []
    for times, own, asked in by_sign(prepared, question, context.control):
        work, free = own.workspace(asked, asked.weights, context.control)
        simplify(work)
        ledgers = [Ledger(problem) for problem, _ in problems_of(work)]
        summands.append(Summand(times * as_number(work.factor()) << free, ledgers))
    return summands
