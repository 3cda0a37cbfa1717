"""A PySAT solver that a timeout, `interrupt()` or Ctrl-C can stop."""

import signal
import threading
import time
from typing import Any

from .._errors import InputError
from .._inputs.messages import quote
from .._runtime.control import Control

SLICE_SECONDS = 0.02
LONGEST_SLICE_SECONDS = 60.0
FIRST_CONFLICTS = 50
CLAUSES_PER_CHECK = 1024


class StoppableSolver:
    """Solves in slices of a few conflicts, and checks between them whether to stop."""

    def __init__(self, name: str, control: Control) -> None:
        self._solver = _open(name)
        self._control = control
        self._conflicts = FIRST_CONFLICTS
        self._added = 0
        self._refuted = False
        try:
            self._solver.conf_budget(self._conflicts)
            self._has_budget = True
        except NotImplementedError:
            self._has_budget = False

    def __enter__(self) -> "StoppableSolver":
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def add(self, clause: list[int]) -> None:
        if clause:
            self._solver.add_clause(clause)
        else:
            self._refuted = True  # not every solver takes an empty clause
        self._added += 1
        if self._added % CLAUSES_PER_CHECK == 0:
            self._control.check()

    def reserve(self, unused: int) -> None:
        """Make models reach up to this new variable; a solver may forget those that only tautologies hold."""
        self.add([unused])

    def next_model(self) -> list[int] | None:
        satisfiable = False if self._refuted else None
        while satisfiable is None:
            self._control.check()
            satisfiable = self._solve_slice()
        return self._solver.get_model() if satisfiable else None

    def _solve_slice(self) -> bool | None:
        import pysolvers  # type: ignore[import-not-found]

        started = time.monotonic()
        try:
            if self._has_budget:
                self._solver.conf_budget(self._conflicts)
                if hasattr(self._solver.solver, "time_budget"):  # CryptoMiniSat fails unless it has both budgets
                    self._solver.solver.time_budget(LONGEST_SLICE_SECONDS)
                # With this flag the MiniSat family leaves SIGINT to Python, and lets other threads run.
                answer = self._solver.solve_limited(expect_interrupt=True)
            else:
                answer = self._solver.solve()
        except pysolvers.error:
            self._abandon()
            _restore_sigint()
            raise KeyboardInterrupt from None
        if answer is not None:
            return bool(answer)
        in_time = time.monotonic() - started < SLICE_SECONDS
        self._conflicts = self._conflicts * 3 // 2 + 1 if in_time else max(1, self._conflicts // 2)
        return None

    def _abandon(self) -> None:
        """PySAT jumped out of the middle of the search. Freeing a solver in that state can abort the process."""
        backend = self._solver.solver
        for attribute, value in vars(backend).items():
            if type(value).__name__ == "PyCapsule":
                setattr(backend, attribute, None)


def _open(name: str) -> Any:
    from pysat.solvers import NoSuchSolverError, Solver, SolverNames

    if not isinstance(name, str):
        raise InputError(f"solver must be the name of a PySAT solver, such as 'minisat22', not {quote(name)}")
    families = {family: names for family, names in vars(SolverNames).items() if isinstance(names, tuple)}
    family = next((family for family, names in families.items() if name.lower() in (family, *names)), "")
    if family.startswith("kissat"):
        raise InputError(f"solver {quote(name)} cannot enumerate: it takes no clauses after it has solved")
    if family == "cryptosat":
        from importlib.util import find_spec

        if find_spec("pycryptosat") is None:
            raise InputError(f"solver {quote(name)} needs the package pycryptosat")
    if family:
        try:
            return Solver(name=families[family][0])
        except (NoSuchSolverError, AssertionError, ImportError, NotImplementedError) as error:
            raise InputError(f"solver {quote(name)} cannot be used in this PySAT: {quote(str(error))}") from None
    usable = ", ".join(family for family in families if not family.startswith("kissat"))
    raise InputError(f"PySAT has no solver {quote(name)}; choose from {usable}")


def _restore_sigint() -> None:
    """PySAT's own handler jumps out of the solver, and leaves itself installed and the signal blocked."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT) or signal.default_int_handler)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
