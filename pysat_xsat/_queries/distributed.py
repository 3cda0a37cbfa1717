"""A count on an executor, or with a checkpoint."""

from functools import partial

from .._engine import Context
from .._engine.scheduling import Account, Ledger, Scheduler
from .._engine.scheduling.checkpoint import Checkpoint
from .._runtime.executors import Workers
from .counts import by_sign
from .factors import Factored
from .preparation import Prepared, Question
from .splitting import split


def count_distributed(
    prepared: Prepared,
    question: Question,
    context: Context,
    workers: Workers | None,
    memory: int | None,
    checkpoint: Checkpoint | None,
) -> int:
    found = checkpoint and checkpoint.load()
    ledger = Ledger(found or _account_of(prepared, question, context), context)
    if found and found.count is not None:
        return found.count  # with no write, so that the folder may be read-only
    save = partial(checkpoint.save, ledger.root) if checkpoint else None
    if save:
        save()  # a path that cannot be written shows at once
    return Scheduler(ledger, context, workers, memory, save).run()


def _account_of(prepared: Prepared, question: Question, context: Context) -> Account:
    return Account().with_parts(
        Factored(split(own, asked, asked.weights, context.control), context).account(times)
        for times, own, asked in by_sign(prepared, question, context.control)
    )
