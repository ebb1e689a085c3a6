"""The jobs present at one instant, in every state space that the book uses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qlib import moved
from qlib.jobs import Jobs
from qlib.validation import Floats

__getattr__ = moved.names_of(__name__)


@dataclass(frozen=True)
class Snapshot:
    """The jobs present at `time`: each array has an entry for each, in the order of the table.

    Attributes
    ----------
    time
        The instant, in hours.
    row
        Each job's row in the table of jobs.
    rate
        The fraction of full power that it draws.
    attained, elapsed
        The work that it has had, and the time since it arrived.
    remaining, time_left
        The work that it still needs, and the time until its deadline.
    """

    time: float
    row: NDArray[np.int64]
    rate: Floats
    attained: Floats
    elapsed: Floats
    remaining: Floats
    time_left: Floats

    @classmethod
    def of(
        cls, jobs: Jobs, time: float, row: NDArray[np.int64], attained: Floats, rate: Floats
    ) -> "Snapshot":
        """Return the snapshot in which the jobs in `row` have had `attained` and draw `rate`."""
        attained, elapsed = np.clip(attained, 0, jobs.service[row]), time - jobs.arrival[row]
        remaining, time_left = jobs.service[row] - attained, jobs.sojourn[row] - elapsed
        return cls(time, row, rate, attained, elapsed, remaining, time_left)

    @property
    def laxity(self) -> Floats:
        """Each job's remaining laxity: ``time_left - remaining``."""
        return self.time_left - self.remaining

    @property
    def in_service(self) -> NDArray[np.bool_]:
        """Which jobs draw any power."""
        return self.rate > 0

    def __len__(self) -> int:
        return len(self.row)
