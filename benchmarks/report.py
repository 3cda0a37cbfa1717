"""The table and the plot that compare.py writes."""

import re
import statistics
from pathlib import Path
from typing import NamedTuple

OURS = "pysat-xsat"


class Result(NamedTuple):
    status: str  # "right", "wrong", "timeout", "failed" or "n/a"
    seconds: float
    megabytes: float = 0
    spread: float = 1


Results = dict[str, dict[str, Result]]


def lead(row: dict[str, Result]) -> float:
    """Over the fastest peer, even if that one's count is wrong."""
    return min(result.seconds for counter, result in row.items() if counter != OURS) / row[OURS].seconds


def cell(result: Result) -> str:
    marks = {"timeout": "–", "failed": "failed", "n/a": "n/a"}
    return marks.get(result.status, f"{result.seconds:.2g}" + " wrong" * (result.status == "wrong"))


def table(results: Results) -> str:
    counters = list(next(iter(results.values())))
    rows = [["Workload", *counters, "Lead", "Spread", "Peak MB"], ["---", *["---:"] * (len(counters) + 3)]]
    for workload, row in results.items():
        ratio = f"{lead(row):,.0f}×" if lead(row) >= 10 else f"{lead(row):.1f}×" + " **loss**" * (lead(row) < 1)
        rows.append(
            [workload, *map(cell, row.values()), ratio, f"{row[OURS].spread:.1f}", f"{row[OURS].megabytes:.0f}"]
        )
    leads = [lead(row) for row in results.values()]
    mean = statistics.geometric_mean(leads)
    summary = f"The lead is {mean:.0f}× in the geometric mean, and {min(leads):.1f}× at the least."
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) + f"\n\n{summary}"


def plot(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.5, 6.5), layout="constrained")
    axes = figure.subplots()
    rows = list(results.values())
    for place, row in enumerate(rows):
        axes.plot([row[OURS].seconds, row[OURS].seconds * lead(row)], [place, place], color="0.85", zorder=0)
    for index, (counter, marker) in enumerate(zip(rows[0], "osD^vP")):
        for status, face in (("right", f"C{index}"), ("wrong", "none")):
            points = [(row[counter].seconds, place) for place, row in enumerate(rows) if row[counter].status == status]
            if points:
                label = counter if status == "right" else f"{counter}, wrong count"
                axes.scatter(*zip(*points), marker=marker, facecolors=face, edgecolors=f"C{index}", label=label)
    limit = max(result.seconds for row in rows for result in row.values())
    axes.axvline(limit, color="0.4", linestyle=":")
    axes.set(xscale="log", xlabel="seconds (a counter with no mark gave no answer within the dotted limit)")
    axes.set_yticks(range(len(rows)), list(results))
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})


def publish(results: Results, docs: Path) -> None:
    plot(results, docs / "images" / "peers.png")
    page = docs / "performance.md"
    marked = r"(?s)(?<=<!-- peers -->\n).*?(?=<!-- /peers -->)"
    page.write_text(re.sub(marked, table(results) + "\n", page.read_text(encoding="utf-8")), encoding="utf-8")
