"""What the depth-first methods have in common."""

from ..._simplify import Kind
from ..interface import Walk
from ..job import Job
from ..plans import Pick, SearchPlan, SearchRunner, Unit
from .method import Method


class DepthFirst(Method):
    """Runs the kernel's walker of the same name."""

    is_depth_first = True
    run: Walk | None

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.order: list[int] = []  # that guides the walk

    def pick(self, rival: float) -> Pick:
        forecast = self.forecast()
        assert self.run
        assert forecast is not None
        runner = SearchRunner(self.job, self.run)
        return Pick(SearchPlan(self.job.problem, self.name, self.order, forecast), runner.hand_back(Unit()), runner)


def fits_bitsets(job: Job) -> bool:
    """Whether a bit for each row and option, and a node's children and open aggregates, are small beside the budget."""
    problem, memory, options = job.problem, job.context.memory, len(job.problem.weights)
    colours = sum(len(set(aggregate.amounts)) for aggregate in problem.aggregates if aggregate.kind == Kind.COLOUR)
    rows = problem.exact + colours + min(options, 2 * len(problem.clauses))
    return (
        "branch" in job.context.kernel.METHODS
        and rows <= 4096
        and rows * options <= min(1 << 26, memory // 8)
        and max(map(len, problem.items)) * options <= min(1 << 26, memory)
        and options * len(problem.clauses) <= min(1 << 26, memory // 4)
        and problem.exact * len(problem.aggregates) <= memory // 256
        and not problem.hidden
    )
