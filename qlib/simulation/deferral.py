"""The policies of Part I, which serve every job in full but not at once."""

from functools import partial

import numpy as np
from ciw.routing import Leave, NodeRouting

from qlib import validation
from qlib.jobs import Jobs
from qlib.simulation.fast_engine.engine import Job, Layout, column
from qlib.simulation.fast_engine.rank_node import LowestRankNode
from qlib.simulation.policy import (
    Policy,
    ThresholdScale,
    require_deadlines,
    require_laxities,
    stage,
)


class EqualSharing(Policy):
    """Serve every job at the fraction `level`, in (0, 1], of full power until it finishes.

    Examples
    --------
    >>> from qlib import simulate
    >>> simulate(Jobs([0, 1], [3, 2]), EqualSharing(0.5)).departure
    array([6., 5.])
    """

    def __init__(self, level: float) -> None:
        self.level = validation.number("level", level, 0, 1, above=True)

    def layout(self, jobs: Jobs) -> Layout:
        return Layout([stage(jobs.service, self.level)], [Leave()], [jobs.service / self.level])


class LeastLaxityFirst(Policy):
    """Give ``level * n`` of power, with n jobs present, to those with the least laxity.

    `level` lies in (0, 1]. No job runs above full power, jobs tied at the frontier share what is
    left, and late jobs stay until served. The run's threshold is the laxity at the frontier. If
    the jobs' powers differ, n is their sum.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 1, 1.5], [3, 2, 1], [6, 2.5, 4.5])
    >>> simulate(jobs, LeastLaxityFirst(0.5)).departure
    array([5.75, 3.  , 5.75])
    """

    threshold_scale = ThresholdScale(clock=-1.0, idle=np.nan)

    def __init__(self, level: float) -> None:
        self.level = validation.number("level", level, 0, 1, above=True)

    def require_servable(self, jobs: Jobs) -> None:
        require_laxities(jobs, "least laxity first")

    def layout(self, jobs: Jobs) -> Layout:
        self.require_servable(jobs)
        # A job's rank is its latest starting time: its laxity plus the time now.
        start = jobs.arrival + jobs.laxity
        node = partial(LowestRankNode, start=start, servers=0, share=self.level, impatient=False)
        return Layout([node], [Leave()], [jobs.service])


class ExactScheduling(Policy):
    """Serve each job at the steady rate that finishes it at its deadline.

    A job that cannot finish in time runs at full power until it is done.

    Examples
    --------
    >>> from qlib import simulate
    >>> simulate(Jobs([0, 0], [1, 3], [4, 2]), ExactScheduling()).departure
    array([4., 3.])
    """

    def require_servable(self, jobs: Jobs) -> None:
        require_deadlines(jobs, "exact scheduling spreads each job up to its deadline")

    def layout(self, jobs: Jobs) -> Layout:
        self.require_servable(jobs)
        stay = np.maximum(jobs.sojourn, jobs.service)
        rate = np.divide(jobs.service, stay, out=np.zeros(len(jobs)), where=stay > 0)
        return Layout([stage(jobs.service, rate)], [Leave()], [stay])


class _IfUnfinished(NodeRouting):
    """Send a job on to the second stage if it has work left."""

    def __init__(self, left: np.ndarray) -> None:
        self.left = column(left)

    def next_node(self, ind: Job) -> object:
        return self.simulation.nodes[2 if self.left[ind.row] else -1]


class LaxityExpiring(Policy):
    """Serve a job at `level`, in [0, 1], while it has laxity, and at full power afterwards.

    The run's `stages` count the jobs with laxity left and those without. A job that cannot
    finish in time runs at full power from the start.

    Examples
    --------
    >>> from qlib import simulate
    >>> run = simulate(Jobs([0], [3], [4]), LaxityExpiring(0.5))
    >>> run.power([1, 3]), run.departure
    (array([0.5, 1. ]), array([4.]))
    """

    def __init__(self, level: float) -> None:
        self.level = validation.number("level", level, 0, 1)

    def require_servable(self, jobs: Jobs) -> None:
        if self.level == 0:
            require_deadlines(jobs, "at level 0 a job waits until its laxity expires")

    def layout(self, jobs: Jobs) -> Layout:
        self.require_servable(jobs)
        never = np.full(len(jobs), np.inf)
        finish = jobs.service / self.level if self.level > 0 else never
        expiry = np.maximum(jobs.laxity, 0) / (1 - self.level) if self.level < 1 else never
        slow = np.where(jobs.service > 0, np.minimum(finish, expiry), 0.0)
        left = np.where(finish <= expiry, 0.0, np.maximum(jobs.service - self.level * slow, 0))
        nodes = [stage(jobs.service - left, self.level), stage(left, 1.0)]
        return Layout(nodes, [_IfUnfinished(left), Leave()], [slow, left])
