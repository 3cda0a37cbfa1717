"""Gives the same generated inputs to the releases and to this checkout.

    python tests/releases.py 20000     builds each release from git, and compares that many inputs
    python tests/releases.py --store   the same for the inputs of test_releases.py, and rewrites their stored answers

The generator knows the right count of nearly every input, by brute force. Where a release gave that count, the checkout
must. Where none did, it may also refuse or warn. `fault` in released/answers.py is the whole rule.
"""

import argparse
import hashlib
import os
import subprocess
import sys
import tempfile
from collections import Counter
from importlib.metadata import version
from pathlib import Path

from released import covers, files, objects
from released.answers import answer, count_in, fault
from released.drawing import Dice

ROOT = Path(__file__).resolve().parents[1]
RELEASES = ["d5cdcf7", "028e760"]  # the oldest first
STORE, STORED_CASES = ROOT / "tests" / "released" / "answers.txt", 2400
KINDS = [
    objects.clause_list,
    objects.cardinality_encodings,
    objects.weighted_encodings,
    objects.native_constraints,
    objects.formula_object,
    files.plain_dimacs,
    files.competition_dimacs,
    files.opb,
    covers.dlx,
    covers.dlx,
    covers.exact_cover,
    covers.exact_cover,
]


def kind_of(seed):
    return KINDS[seed % len(KINDS)]


def generate(size):
    return [kind_of(seed)(Dice(seed)) for seed in range(size)]


def heading(cases):
    digest = hashlib.sha256("\n".join(case.call for case in cases).encode()).hexdigest()
    return f"{' '.join(RELEASES)} on inputs with the SHA-256 {digest}"


def store(cases, released):
    """A line for each round of the kinds. An input has one answer if the releases agree, and else one for each."""
    words = [",".join(own) if len(set(own)) > 1 else own[0] for own in released]
    lines = [" ".join(words[at : at + len(KINDS)]) for at in range(0, len(words), len(KINDS))]
    STORE.write_text("\n".join([heading(cases), *lines, ""]), encoding="ascii")


def stored():
    first, _, rest = STORE.read_text(encoding="ascii").partition("\n")
    return first, [word.split(",") if "," in word else [word] * len(RELEASES) for word in rest.split()]


def faults(cases, released, today):
    """A description of each, the shortest input first."""
    found = [
        f"{cause}: right {case.right}, released {' and '.join(old)}, today {new}\n    {case.call}"
        for case, old, new in zip(cases, released, today, strict=True)
        if (cause := fault(case, old, new))
    ]
    return sorted(found, key=len)


def build(commit, folder):
    """The interpreter of an environment that has the release. Reading needs no compiled kernel, so none is built."""
    python = folder / commit / "bin" / "python"
    if not (done := folder / commit / "built").exists():
        print(f"building {commit}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder / commit], check=True)
        wanted = [f"git+{ROOT.as_uri()}@{commit}", f"python-sat[pb]=={version('python-sat')}"]
        settings = _environment(CC="false", CXX="false", PIP_DISABLE_PIP_VERSION_CHECK="1")
        subprocess.run([python, "-m", "pip", "install", "--quiet", *wanted], env=settings, check=True)
        done.touch()
    return python


def answers_of(python, size, **settings):
    command = [python, __file__, str(size), "--answer"]
    done = subprocess.run(command, env=_environment(**settings), stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.split()


def _environment(**settings):
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | settings


def summarise(cases, columns):
    print(f"{'counted rightly':24}{'known':>9}", *(f"{name:>9}" for name in columns))
    known = [(seed, kind_of(seed).__name__) for seed, case in enumerate(cases) if case.right is not None]
    tallies = [
        Counter(kind for seed, kind in known if count_in(own[seed]) == cases[seed].right) for own in columns.values()
    ]
    for kind, size in Counter(kind for _, kind in known).items():
        print(f"{kind:24}{size:9}", *(f"{tally[kind]:9}" for tally in tallies))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("size", nargs="?", type=int, default=STORED_CASES, help="the number of inputs")
    parser.add_argument("--store", action="store_true", help="rewrite the stored answers")
    parser.add_argument("--builds", type=Path, help="a folder that keeps the builds for the next run")
    parser.add_argument("--answer", action="store_true", help="only print the answers of the installed package")
    arguments = parser.parse_args()
    if arguments.store and arguments.size < STORED_CASES:
        parser.error(f"--store needs {STORED_CASES} inputs")
    cases = generate(arguments.size)
    if arguments.answer:
        print(*map(answer, cases))
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.builds or Path(scratch)).resolve()
        columns = {commit: answers_of(build(commit, folder), len(cases)) for commit in RELEASES}
    released = list(zip(*columns.values(), strict=True))
    if arguments.store:
        store(cases[:STORED_CASES], released[:STORED_CASES])
    today = answers_of(sys.executable, len(cases), PYTHONPATH=str(ROOT))
    summarise(cases, columns | {"today": today})
    found = faults(cases, released, today)
    print(*found, f"{len(found)} faults in {len(cases)} inputs", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
