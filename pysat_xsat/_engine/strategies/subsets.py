"""A sweep over the sets of frontier states that the shown variables allow. For narrow problems under a projection."""

from .strategy import Job
from .sweep import Sweep


class Subsets(Sweep):
    name = "subsets"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        return 0 < len(job.problem.hidden) < job.problem.exact

    def cut(self) -> tuple[list[int], list[int]]:
        return [], []  # the plan's own cut may be on a hidden item, and then the parts would overlap

    def estimate(self) -> float:
        """The plan knows only the states, of which there are far fewer than sets."""
        return self.run.remaining() if self.run else super().estimate()
