"""Times each way of each question in phrasings.py, with shuffled constraints, and prints a Markdown table.

A way is allowed three times the first way's time, three times what PySAT took to build it, and half a second.
Each run is a new process. Ganak needs `pyganak`. CP-SAT needs `ortools`, here or for the interpreter that
ORTOOLS_PYTHON names. PBLIB_PYTHON names one with this package, `pypblib` and python-sat 1.8, whose `PBEnc` is built on
that. What is missing is marked so.
"""

import argparse
import json
import os
import random
import resource
import signal
import subprocess
import sys
import time

import peers
from workloads.phrasings import INTEGER_QUESTIONS, PHRASINGS

LIMIT_BYTES = 7 << 30
FIRST_WAY_SECONDS = {"tables-4x4": 5, "magic-4": 5}  # the others have 1
CLAUSAL_WAYS = ("PBEnc", "clausified")


def shuffle(formula, rng):
    """An IntegerEngine's constraints are shuffled as they are stated."""
    for clause in formula.clauses:
        rng.shuffle(clause)
    rng.shuffle(formula.clauses)
    rng.shuffle(getattr(formula, "atmosts", []))


def built(question, way, seed):
    from pysat.formula import CNF

    rng, build = random.Random(seed), PHRASINGS[question][1][way]
    started = time.perf_counter()
    formula, settings, projection = build(rng) if question in INTEGER_QUESTIONS else build()
    report(build=time.perf_counter() - started)
    if isinstance(formula, CNF):
        shuffle(formula, rng)
    return formula, settings, projection


def ours(question, way, seed):
    from pysat_xsat import XSATCounter

    formula, settings, projection = built(question, way, seed)
    return lambda: XSATCounter(formula, threads=1, **settings).count(projection)


def ganak(question, way, seed):
    formula, settings, projection = built(question, way, seed)
    shown = list(projection or settings["vpool"].obj2id.values())
    return peers.ganak(formula.clauses, max(formula.nv, *shown), shown)


def cp_sat(question, way, seed):
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()

    class Engine:
        add_linear, add_alldifferent = model.add, model.add_all_different

    class Tally(cp_model.CpSolverSolutionCallback):
        solutions = 0

        def on_solution_callback(self):
            self.solutions += 1

    INTEGER_QUESTIONS[question](lambda low, high: model.new_int_var(low, high, ""), Engine)
    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1

    def count():
        solver.solve(model, tally := Tally())
        return tally.solutions

    return count


COUNTERS = {"ours": ours, "Ganak": ganak, "CP-SAT": cp_sat}


def report(**facts):
    print("\n" + json.dumps(facts), flush=True)


def child(counter, question, way, options):
    """The alarm's default action ends the process, even inside native code. Building has a limit of its own."""
    resource.setrlimit(resource.RLIMIT_AS, (LIMIT_BYTES, LIMIT_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.alarm(options.limit)
    try:
        run = COUNTERS[counter](question, way, options.seed)
    except ImportError:
        return report(failure="not installed")
    report(ready=True)
    signal.alarm(options.limit)
    started = time.perf_counter()
    count = run()
    signal.alarm(0)
    return report(seconds=time.perf_counter() - started, right=count == PHRASINGS[question][0])


def measure(counter, question, way, options):
    python = os.environ.get("ORTOOLS_PYTHON", sys.executable) if counter == "CP-SAT" else sys.executable
    if way.endswith("PBLib") and not (python := os.environ.get("PBLIB_PYTHON")):
        return {"failure": "not installed"}
    command = [python, __file__, f"--limit={options.limit}", f"--seed={options.seed}"]
    done = subprocess.run([*command, "--child", counter, question, way], capture_output=True, text=True, check=False)
    facts = {}
    for line in done.stdout.splitlines():
        facts.update(json.loads(line) if line.startswith('{"') else {})
    if "seconds" not in facts:
        cause = f" in {options.limit} s" if done.returncode == -signal.SIGALRM else ": failed"
        facts.setdefault("failure", ("no answer" if "ready" in facts else "not built") + cause)
    return facts


def shown_time(facts):
    return facts.get("failure") or f"{facts['seconds']:.2f}" + ("" if facts["right"] else " (wrong)")


def rows(question, options):
    first = None
    for at, way in enumerate(PHRASINGS[question][1]):
        facts = measure("ours", question, way, options)
        if not at:
            first, allowance = facts.get("seconds"), FIRST_WAY_SECONDS.get(question, 1)
        else:
            allowance = None if first is None or "build" not in facts else 3 * first + 3 * facts["build"] + 0.5
        right = {True: "yes", False: "NO", None: ""}[facts.get("right")]
        within = "yes" if facts.get("right") and allowance and facts["seconds"] <= allowance else "no"
        row = [question, way, shown_time(facts), f"{allowance:.2f}" if allowance else "", right, within]
        if not options.no_peers:
            applies = {"Ganak": way.startswith(CLAUSAL_WAYS) and "build" in facts, "CP-SAT": way == "direct"}
            row += [shown_time(measure(peer, question, way, options)) if own else "" for peer, own in applies.items()]
        yield row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("questions", nargs="*", help="all by default")
    parser.add_argument("--limit", type=int, default=peers.LIMIT_SECONDS, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=1, help="of the shuffle")
    parser.add_argument("--no-peers", action="store_true", help="leave out Ganak and CP-SAT")
    parser.add_argument("--child", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        child(*options.child, options)
        return
    if unknown := set(options.questions) - PHRASINGS.keys():
        parser.error(f"no such question: {', '.join(sorted(unknown))}")
    header = ["Question", "Way", "Seconds", "Allowance", "Right", "Within"]
    header += [] if options.no_peers else ["Ganak", "CP-SAT"]
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for question in options.questions or PHRASINGS:
        for row in rows(question, options):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
