"""What each method, transformation and tuned constant buys on the held-out set, and the portfolio's regret.

Usage, on Linux, in a clone with nanobind, CMake and Ninja installed:
    CNF_FOLDERS=... python benchmarks/ablation.py [--jobs 2] [regret] [PART ...]
With COMPETITION_FOLDER in place of CNF_FOLDERS, it measures the parts for ordinary CNF on the files there.
It builds a kernel whose constants can be set at run time, in build/ablation.
"""

import argparse
import ctypes
import math
import multiprocessing
import re
import shutil
import statistics
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path

import competition_files
from suites import CNF_FOLDERS, HERE
from workloads import families, held_out, models

BUILD = HERE.parent / "build" / "ablation"
ENDLESS = 1e15
LONGEST = 8  # times the usual time; a slower run is stopped, and counts as that

# The value that takes each constant's effect away. Those that only set a scale have none.
OFF = {
    "UNTRIED": 1.0,
    "SCEPTICISM": 20.0,
    "TURN": 0.0,
    "PROBING_WORK": ENDLESS,
    "LONG_SHOT": 2.0,
    "SHORT_CLAUSES": ENDLESS,
    "PLANNING": ENDLESS,
    "EAGERNESS": ENDLESS,
    "ORDERING": 1.0,
    "ATTEMPT_WORK": ENDLESS,
    "CLEAR_GAIN": 0.011,
    "lookup_work": 0,
    "base_case_cost": 0,
    "many_nogoods": ENDLESS,
    "tidying_conflicts": ENDLESS,
    "guide_weight": 0,
    "least_symmetry": 1.01,
    "case_bits": 0,
    "corner_tries": 0,
    "steep_rise": ENDLESS,
    "least_sparsity": 1,
    "wide_fraction": ENDLESS,
    "stray_fraction": 0,
    "tests_per_kill": 1e-15,
    "least_columns": 1,
    "least_rows": 1,
    "nodes_per_row": 1,
    "fusion_work": 0,
    "levelling_rounds": 0,
    "band_bytes": ENDLESS,
    "TRANSFORMING": 30.0,
    "PROOF_DOUBT": (1.0, 1.0),
}


# The same for the parts that serve ordinary CNF, which are measured on the competition's files.
STAGES = ["eliminated", "backbone", "equivalent", "vivified", "widened", "blocked", "sparsified", "dependent", "added"]
OFF_FOR_FILES = {
    "most_gates": 0,
    "ASSURED": 0.0,
    "LASTING": 1.0,
    "hub_penalty": ENDLESS,
    "rotation_heat": 1e-15,
    "stage_part": 1,
    "patience": ENDLESS,
    "hidden_growth": 0,
    "longest_resolvent": ENDLESS,
    "least_saving": 1,
    "smoothing_rounds": 0,
    "sifting_growth": ENDLESS,
}


def build():
    """A copy of the package, in which each constant of tuning.hpp is a variable that ctypes can reach."""
    package = BUILD / "pysat_xsat"
    shutil.copytree(HERE.parent / "pysat_xsat", package, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.so"))
    header = package / "_engine/kernel/core/tuning.hpp"
    exported = r'extern "C" { [[gnu::visibility("default"), gnu::used]] inline \1 \2 = \3; }'
    header.write_text(re.sub(r"constexpr (\S+) (\w+) = ([^;]+);", exported, header.read_text()))
    nanobind = subprocess.check_output([sys.executable, "-m", "nanobind", "--cmake_dir"], text=True).strip()
    settings = ["-DCMAKE_BUILD_TYPE=Release", f"-DPython_EXECUTABLE={sys.executable}", f"-Dnanobind_DIR={nanobind}"]
    configure = ["cmake", "-GNinja", "-S", header.parents[1], "-B", BUILD / "objects", *settings]
    for command in configure, ["ninja", "-C", BUILD / "objects"]:
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    shutil.copy(next((BUILD / "objects").glob("_native*.so")), package)


@cache
def instances():
    """{name: the call that makes a counter and gives the projection}. One shuffle of each."""
    sys.path.insert(0, str(BUILD))
    warnings.simplefilter("ignore")
    from pysat_xsat import XSATCounter

    if files := competition_files.files():
        return {name: (partial(XSATCounter.from_file, path, reading="cnf"), None) for name, path in files.items()}
    found = {}
    for name, make in held_out.HELD_OUT.items():
        found[name] = partial(XSATCounter, families.shuffled(make(), 1), reading="xsat"), None
    for name, make in held_out.HELD_OUT_MODELS.items():
        model = models.shuffled(make(), 1)
        found[name] = partial(XSATCounter, model.as_native(), reading="cnf"), model.show
    for folder in filter(None, CNF_FOLDERS):
        for path in Path(folder).glob("*.cnf*"):
            if (name := path.name.split(".cnf")[0]) in held_out.HELD_OUT_FILES:
                found[name] = partial(XSATCounter.from_file, path, reading="cnf"), None
    del found["planted-1in4"]  # it would take as long as all the others
    return found


def run(name, limit=None, **switches):
    """The seconds, the count, and the work by method. A method that cannot take the problem takes for ever."""
    from pysat_xsat import CountTimeout
    from pysat_xsat._engine import Switches

    make, projection = instances()[name]
    counter, count = make(), None
    counter._switches, started = Switches(**switches), time.process_time()
    with suppress(CountTimeout):
        count = counter.count(projection, timeout=limit)
    work = {key: amount for key, amount in counter.accum_stats().items() if key.startswith("work_by_")}
    return time.process_time() - started if count is not None else math.inf, count, work


@cache
def usual(name):
    instances()
    return run(name)


@contextmanager
def taken_out(part):
    """Gives the switches that do it."""
    from pysat_xsat._engine import native_kernel, tuning

    off = (OFF | OFF_FOR_FILES).get(part)
    if off is None:
        yield {"fusion": 0} if part == "fusion" else {"without": frozenset([part])}
    elif part.isupper():
        before = getattr(tuning, part)
        setattr(tuning, part, off)
        yield {}
        setattr(tuning, part, before)
    else:
        declared = re.search(rf"(\S+) {part} =", (BUILD / "pysat_xsat/_engine/kernel/core/tuning.hpp").read_text())[1]
        kind = {"double": ctypes.c_double, "int": ctypes.c_int}.get(declared, ctypes.c_size_t)
        variable = kind.in_dll(ctypes.CDLL(native_kernel().__file__), part)
        before, variable.value = variable.value, off if declared == "double" else int(off)
        yield {}
        variable.value = before


def slowdowns(names, part):
    """By instance. Where the same work is done, it is 1. Elsewhere both are timed, one after the other."""
    found = {}
    for name in names:
        seconds, count, work = usual(name)
        with taken_out(part) as switches:
            without, own_count, own_work = run(name, LONGEST * seconds, **switches)
        assert own_count in (None, count), f"{name} has another count without {part}"
        found[name] = 1.0 if own_work == work else min(LONGEST, without / run(name)[0])
    return found


def regret(name):
    """The portfolio's time over that of the best method forced, and that method."""
    seconds = min(usual(name)[0], run(name)[0])
    from pysat_xsat._engine.methods import METHODS

    times = {kind.name: run(name, 1.5 * seconds, forced=kind.name, falls_back=True) for kind in METHODS}
    alone = {method: took for method, (took, _, work) in times.items() if f"work_by_{method}" in work}
    best = min(alone, key=alone.get, default=None)
    return (seconds / alone[best], best) if best and alone[best] < seconds else (1.0, "the portfolio")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seconds", type=float, nargs=2, default=(0.1, 2.0), help="between which a file must take")
    options = parser.parse_args()
    build()
    names = list(instances())
    from pysat_xsat._engine import methods, transformations

    kinds = [kind.name for kind in (*methods.METHODS, *transformations.TRANSFORMATIONS) if kind.name != "bounded"]
    usual_parts = (
        ["preprocessing", "diagrams", *STAGES, *OFF_FOR_FILES]
        if competition_files.files()
        else ["regret", *kinds, "fusion", *OFF]
    )
    parts = options.parts or usual_parts
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        if competition_files.files():
            shortest, longest = options.seconds
            runs = zip(names, pool.map(partial(run, limit=longest), names))
            names = [name for name, (seconds, *_) in runs if shortest < seconds < longest]
            print(f"{len(names)} files take between {shortest} and {longest} s.\n")
        if "regret" in parts:
            parts.remove("regret")
            regrets = dict(zip(names, pool.map(regret, names)))
            worst, mean = max(names, key=regrets.get), statistics.geometric_mean(own for own, _ in regrets.values())
            print(f"On {len(names)} problems the regret is {mean:.2f} in the geometric mean.", end=" ")
            print(f"The worst is {regrets[worst][0]:.1f}, on {worst}, against {regrets[worst][1]}.\n", flush=True)
        print("| Without | Mean | Worst | On |\n| --- | ---: | ---: | --- |")
        for part, found in zip(parts, pool.map(partial(slowdowns, names), parts)):
            worst, mean = max(found, key=found.get), statistics.geometric_mean(found.values())
            most = f"{LONGEST}+" if found[worst] == LONGEST else f"{found[worst]:.1f}"
            print(f"| `{part}` | {mean:.2f} | {most} | {worst if found[worst] > 1 else ''} |", flush=True)


if __name__ == "__main__":
    main()
