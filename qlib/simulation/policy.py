"""What every policy provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from qlib.jobs import Jobs
from qlib.simulation.fast_engine.engine import Layout
from qlib.simulation.fast_engine.infinite_server import InfiniteServerNode
from qlib.validation import Floats

#: Beyond this many hours, a deadline is known only to a millionth of an hour or worse.
_FARTHEST_DEADLINE = 1e10


@dataclass(frozen=True)
class ThresholdScale:
    """How to turn the rank of the last job in service into `Run.threshold`.

    A policy that has a threshold sets its class attribute ``threshold_scale`` to one of these. The
    threshold is then ``sign * rank + clock * time``, or `idle` while capacity is to spare or no job
    is served. Earliest deadline first ranks by the deadline's date, so ``clock=-1`` gives the time
    that is left.
    """

    sign: float = 1.0
    clock: float = 0.0
    idle: float = np.inf


class Policy(ABC):
    """A rule for giving power or places to jobs.

    To write one, subclass `PriorityPolicy`, `RatePolicy` or `RoutingPolicy`. A direct subclass
    defines `layout`, and runs only in the fast engine.
    """

    #: None for the policies that have no threshold.
    threshold_scale: ClassVar[ThresholdScale | None] = None

    @property
    def name(self) -> str:
        """The policy's name in words, for legends and tables."""
        words = "".join(f" {c.lower()}" if c.isupper() else c for c in type(self).__name__)
        return words.strip()

    def require_servable(self, jobs: Jobs) -> None:  # noqa: B027
        """Raise a ValueError if no engine could serve `jobs` under this policy."""

    @abstractmethod
    def layout(self, jobs: Jobs) -> Layout:
        """Return the fast engine's nodes, routers and service times for the policy on `jobs`."""

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({settings})"


def stage(work: Floats, rate: Floats | float) -> Any:
    """Return an infinite-server node, for a `Layout`, at which each job gets its `work`.

    A job draws `rate` there for its whole service time, so `work` must be the product of the two.
    """
    return partial(InfiniteServerNode, work=work, rate=np.broadcast_to(rate, work.shape))


def require_deadlines(jobs: Jobs, reason: str) -> None:
    """Raise a ValueError unless every job has a deadline."""
    if not np.isfinite(jobs.sojourn).all():
        raise ValueError(f"sojourn must be given, and finite, for every job: {reason}")


def require_laxities(jobs: Jobs, name: str) -> None:
    """Raise a ValueError unless every job has a deadline, and one that is not too distant."""
    require_deadlines(jobs, f"{name} ranks the jobs by their deadlines")
    if jobs.deadline.max(initial=0) > _FARTHEST_DEADLINE:
        raise ValueError(
            f"sojourn must end within {_FARTHEST_DEADLINE:g} hours under {name}, not at "
            f"{jobs.deadline.max():g}: beside so distant a deadline, a job's work is rounded away"
        )
