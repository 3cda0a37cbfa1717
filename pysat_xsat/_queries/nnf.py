"""A circuit as a smooth d-DNNF, in the text format of c2d."""

from collections.abc import Iterator
from typing import IO

from .._runtime.control import Control
from .compiled import Compiled

BATCH = 4096
Line = tuple[str, tuple[int, ...]]  # its start, and the lines that it refers to


def write_nnf(compiled: Compiled, file: IO[str], control: Control) -> None:
    """Each model holds a leaf for every variable. So the two sides of a sum have the same ones, and a product none."""
    nodes = edges = 0
    for _, children in _lines(compiled, control):
        nodes, edges = nodes + 1, edges + len(children)
    file.write(f"nnf {nodes} {edges} {max(compiled.leaves.true, default=0)}\n")
    file.writelines(" ".join([start, *map(str, children)]) + "\n" for start, children in _lines(compiled, control))


def _lines(compiled: Compiled, control: Control) -> Iterator[Line]:
    from array import array

    circuit, literals = compiled.circuit, compiled.leaves.literals
    first, root, written = len(literals) + 2, circuit.root(), 0
    if root < first:
        yield ("O 0 0", "A 0")[root] if root < 2 else f"L {literals[root - 2]}", ()
    line_of = array("q", [-1] * first)
    for begin in range(first, circuit.size(), BATCH):
        control.check()
        inputs = circuit.gates(begin, min(begin + BATCH, circuit.size()))
        for plus, *factors in zip(inputs[::3], inputs[1::3], inputs[2::3]):
            factors = [factor for factor in factors if factor != 1]
            assert factors, "the leaves tell all models apart, so no sum has a constant side"
            for node in (plus, *factors):
                if node and line_of[node] < 0:
                    yield f"L {literals[node - 2]}", ()
                    line_of[node], written = written, written + 1
            line = line_of[factors[0]]
            if len(factors) == 2:
                yield "A 2", (line, line_of[factors[1]])
                line, written = written, written + 1
            if plus:
                yield "O 0 2", (line_of[plus], line)
                line, written = written, written + 1
            line_of.append(line)
