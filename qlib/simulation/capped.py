"""The policies of Part III: a cap on power, and jobs that leave at their deadlines."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from ciw.routing import Leave
from numpy.typing import ArrayLike

from qlib.jobs import Jobs
from qlib.series import StepFunction
from qlib.simulation.clock import tie
from qlib.simulation.fast_engine.engine import Layout
from qlib.simulation.fast_engine.priority_node import PriorityNode
from qlib.simulation.fast_engine.rank_node import LowestRankNode
from qlib.simulation.policy import Policy, ThresholdScale, require_deadlines
from qlib.validation import Floats


class Capped(Policy):
    """A policy that keeps the total power within `servers`.

    Parameters
    ----------
    servers
        The cap, in units of one job's full power: a number, which need not be whole, or a
        `StepFunction` of time, whose last value holds for ever. ``math.inf`` is no cap.
    """

    def __init__(self, servers: float | StepFunction) -> None:
        self.servers: Any = _cap(servers)

    @property
    def has_whole_servers(self) -> bool:
        """Whether the cap is constant, and whole or infinite."""
        servers = getattr(self, "servers", 0)  # a subclass may set it as late as in `key`
        return not isinstance(servers, StepFunction) and not servers % 1 > 0

    def cap_over_time(self) -> StepFunction:
        """Return the cap as a function of time, even if it is constant."""
        moving = isinstance(self.servers, StepFunction)
        return self.servers if moving else StepFunction([0], [self.servers])

    def require_servable(self, jobs: Jobs) -> None:
        if not hasattr(self, "servers"):
            raise ValueError(f"{self.name} has no servers: call super().__init__(servers) in it")
        if self.servers == 0:
            require_deadlines(jobs[jobs.service > 0], "with servers=0 the others never leave")
        begins, first = self.cap_over_time().times[0], jobs.arrival.min(initial=math.inf)
        if begins > first:
            raise ValueError(
                f"servers is given from time {begins:g} on, but a job arrives at {first:g}"
            )

    def _one_node(self, node: partial, jobs: Jobs) -> Layout:
        self.require_servable(jobs)
        return Layout([partial(node, servers=self.servers)], [Leave()], [jobs.service])


def _cap(servers: Any) -> float | StepFunction:
    if isinstance(servers, StepFunction):
        if servers.values.ndim != 1 or servers.values.dtype.kind not in "iufb":
            raise ValueError("servers must hold one number at each time")
        bad = ~(servers.values >= 0)
        if bad.any():
            time, value = servers.times[bad][0], servers.values[bad][0]
            raise ValueError(f"servers must be at least 0, but is {value:g} at time {time:g}")
        return servers
    if isinstance(servers, Real) and not isinstance(servers, bool) and float(servers) >= 0:
        cap = float(servers)
        return int(cap) if cap.is_integer() else cap
    raise ValueError(
        f"servers must be a number, at least 0, or a StepFunction of time, not {servers!r}"
    )


class PriorityPolicy(Capped):
    """Serve the `servers` jobs with the lowest key. Subclass it and define `key`.

    The keys are computed once, before the run. For a priority that changes as jobs are served,
    write a `RatePolicy`.

    In order of key, each job draws the lesser of its power and what is left of the cap. Ties go
    to the earlier arrival, then to the earlier row. A preempted job keeps its work and resumes
    later. A job leaves when it finishes or at its deadline, even in service.

    Parameters
    ----------
    servers
        The cap: any number from 0 up, or a `StepFunction` of time.

    Examples
    --------
    >>> from qlib import simulate
    >>> class SmallestFirst(PriorityPolicy):
    ...     def key(self, jobs):
    ...         return jobs.service
    >>> simulate(Jobs([0, 1], [3, 1]), SmallestFirst(servers=1)).departure
    array([4., 2.])
    """

    threshold_scale = ThresholdScale()

    @abstractmethod
    def key(self, jobs: Jobs) -> ArrayLike:
        """Return a number for each job. Lower numbers are served first."""

    def checked_key(self, jobs: Jobs) -> Floats:
        """Return `key` as an array, or raise a ValueError that says what is wrong with it."""
        key = np.asarray(self.key(jobs), dtype=float)
        if key.shape != jobs.arrival.shape or np.isnan(key).any():
            raise ValueError(
                f"{self.name}: key must return one number, not NaN, for each of {len(jobs)} jobs"
            )
        return key

    def layout(self, jobs: Jobs) -> Layout:
        node = partial(PriorityNode, key=self.checked_key(jobs))
        return replace(self._one_node(node, jobs), keyed=True)


class EarliestDeadlineFirst(PriorityPolicy):
    """Serve the `servers` jobs whose deadlines are nearest.

    The run's threshold is the longest time to a deadline among the jobs in service.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 1, 1.5], [3, 2, 1], [6, 2.5, 4.5])
    >>> simulate(jobs, EarliestDeadlineFirst(servers=1)).departure
    array([5., 3., 6.])
    """

    threshold_scale = ThresholdScale(clock=-1.0)

    def key(self, jobs: Jobs) -> ArrayLike:
        # Deadlines that differ by rounding alone, as 0.1 + 0.2 does from 0.3, are ties.
        dates, which = np.unique(jobs.deadline, return_inverse=True)
        apart = np.append(True, dates[1:] > dates[:-1] + tie(dates[:-1]))
        return np.maximum.accumulate(np.where(apart, dates, 0.0))[which]


class LastComeFirstServed(PriorityPolicy):
    """Serve the `servers` jobs that arrived last.

    The run's threshold is the age of the oldest job in service.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 1, 1.5], [3, 2, 1], [6, 2.5, 4.5])
    >>> simulate(jobs, LastComeFirstServed(servers=1)).attained
    array([3. , 1.5, 1. ])
    """

    threshold_scale = ThresholdScale(clock=1.0)

    def key(self, jobs: Jobs) -> ArrayLike:
        return -jobs.arrival


class FirstComeFirstServed(PriorityPolicy):
    """Serve the `servers` jobs that arrived first.

    The run's threshold is the age of the youngest job in service, and 0 while a server is free.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 1, 1.5], [3, 2, 1], [6, 2.5, 4.5])
    >>> simulate(jobs, FirstComeFirstServed(servers=1)).attained
    array([3. , 0.5, 1. ])
    """

    threshold_scale = ThresholdScale(sign=-1.0, clock=1.0, idle=0.0)

    def key(self, jobs: Jobs) -> ArrayLike:
        return jobs.arrival


class LeastAttainedService(Capped):
    """Serve the `servers` jobs that have had the least work. Tied jobs share exactly.

    A job leaves when it finishes or at its deadline. The run's threshold is the most work that
    any job in service has had. `servers` is as for a `PriorityPolicy`.

    Examples
    --------
    >>> from qlib import simulate
    >>> jobs = Jobs([0, 1, 1.5], [3, 2, 1], [6, 2.5, 4.5])
    >>> simulate(jobs, LeastAttainedService(servers=1)).attained
    array([3.  , 1.25, 1.  ])
    """

    threshold_scale = ThresholdScale()

    def layout(self, jobs: Jobs) -> Layout:
        node = partial(LowestRankNode, start=np.zeros(len(jobs)), share=0.0, impatient=True)
        return self._one_node(node, jobs)
