"""What either engine hands to a `Run`."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from qlib.jobs import Jobs
from qlib.simulation.snapshot import Snapshot
from qlib.validation import Floats

#: Ciw numbers nodes from 1. Under a routing policy the entrance is first; then come the pools, for
#: jobs that are being served; then, if jobs keep their places, the same pools again for jobs that
#: have finished.
FIRST_POOL = 2


class Outcome(ABC):
    """The visits that jobs paid to a network's `nodes`, and the work that each job `attained`.

    Visit i took the job in ``row[i]`` through ``node[i]``, from ``start[i]`` to ``stop[i]``.
    """

    engine: ClassVar[str]
    jobs: Jobs
    nodes: int
    row: NDArray[np.int64]
    node: NDArray[np.int64]
    start: Floats
    stop: Floats
    attained: Floats
    #: Whether the policy is known to have drawn from a global random generator.
    drew_globally = False

    @abstractmethod
    def power(self) -> tuple[Floats, Floats]:
        """Return the times of the events, from 0, and the total power after each."""

    @abstractmethod
    def frontier(self) -> tuple[Floats, Floats, Floats]:
        """Return times, the rank of the last job to get power after each, and its rate of rise.

        The rank is infinite while capacity is to spare or no job is served.
        """

    @abstractmethod
    def snapshot(self, time: float) -> Snapshot:
        """Return the jobs present at `time`, once everything that happens then has happened."""
