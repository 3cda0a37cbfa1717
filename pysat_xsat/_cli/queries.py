"""Asking `XSATCounter` what the options call for."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._counter import XSATCounter
from .._errors import InputError, LimitError, XSATError
from .deadline import Deadline
from .reports import Report, in_command_terms

CONNECT_SECONDS = 10.0


def run_queries(options: Namespace, report: Report) -> None:
    deadline = Deadline(options.timeout)
    if options.file == "-" and sys.stdin is None:
        raise InputError("standard input is closed")
    with deadline.enforced():
        counter = XSATCounter.from_file(
            getattr(sys.stdin, "buffer", sys.stdin) if options.file == "-" else options.file,
            reading=options.reading,
            engine=options.engine,
            threads=options.threads,
            memory_mb=options.memory,
        )
    with counter:
        report.reading(counter._source)
        if options.explain:
            with deadline.enforced():
                lines = counter.explain().splitlines()
            report.explanation([in_command_terms(line) for line in lines if not line.startswith("note:")])
        try:
            _answer(counter, options, report, deadline)
        finally:
            if options.stats:
                report.stats(counter.accum_stats())


def _answer(counter: XSATCounter, options: Namespace, report: Report, deadline: Deadline) -> None:
    source, assumptions = counter._source, options.assume
    progress = sys.stderr is not None and sys.stderr.isatty()
    with _cluster(options.scheduler, deadline) as client:
        count = counter.count(assumptions=assumptions, timeout=deadline.left(), progress=progress, executor=client)
    satisfiable = count != 0
    if not satisfiable and source.weights and min(source.weights.values()) <= 0:  # weights may vanish or cancel
        satisfiable = (
            next(iter(counter.enum_models(assumptions=assumptions, timeout=deadline.left())), None) is not None
        )

    unchecked = None
    if options.check:
        try:
            check = counter.cross_check(assumptions=assumptions, timeout=deadline.left())
        except LimitError as error:
            unchecked = error
        else:
            report.check(check.count, check.enumerated)
            if not check.agrees:
                raise XSATError("the cross-check disagrees with the count; please report this with the file")
    report.answer(source.task, count, satisfiable=satisfiable)

    if (options.marginals or options.models or options.sample) and (source.weights or source.projection is not None):
        report.warning("marginals, samples and models are unweighted and cover every variable")
    if options.marginals:
        report.marginals(counter.marginals(assumptions=assumptions, timeout=deadline.left(), progress=progress))
    if options.sample is not None:
        samples = counter.sample(
            options.sample, seed=options.seed, assumptions=assumptions, timeout=deadline.left(), progress=progress
        )
        report.models("sample", samples)
    if options.models:
        report.models("model", _until(deadline, counter.enum_models(assumptions=assumptions, timeout=deadline.left())))
    if unchecked:
        raise unchecked


def _until(deadline: Deadline, models: Iterator[list[int]]) -> Iterator[list[int]]:
    """The time spent on printing counts too."""
    for model in models:
        deadline.left()
        yield model


@contextmanager
def _cluster(address: str | None, deadline: Deadline) -> Iterator[Any]:
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        from dask.distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install it with: pip install 'pysat-xsat[dask]'") from None
    wait = min(CONNECT_SECONDS, deadline.left() or CONNECT_SECONDS)
    connect: Any = Client
    try:
        client = connect(address, timeout=wait, set_as_default=False)
    except (OSError, ValueError) as error:
        deadline.left()
        raise XSATError(f"cannot connect to the Dask scheduler: {error}") from None
    with client:
        yield client
