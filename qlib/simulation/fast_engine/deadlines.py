"""The deadlines of a table of jobs, as a node meets them."""

import math

import numpy as np

from qlib.jobs import Jobs
from qlib.simulation.clock import CLOCK_OFFSET, RESOLUTION
from qlib.simulation.fast_engine.engine import column


class Deadlines:
    """Keep `date` and `row` on the earliest deadline of any job that has not left.

    Deadlines never move, so one walk along them in order does the work of a heap.
    """

    def __init__(self, jobs: Jobs) -> None:
        # A deadline that falls at its own arrival would be met before the job was there. The
        # node must let such a job go as it arrives.
        instant = jobs.sojourn <= 4 * RESOLUTION * (jobs.arrival + CLOCK_OFFSET)
        order = np.argsort(jobs.deadline, kind="stable")
        self.gone = bytearray(np.append(instant, False))
        self._rows = iter(column(np.append(order, len(jobs))))
        self._dates = column(np.append(jobs.deadline, math.inf))
        self._advance()

    def cancel(self, row: int) -> None:
        """Note that the job in `row` has left."""
        self.gone[row] = True
        if row == self.row:
            self._advance()

    def _advance(self) -> None:
        for row in self._rows:
            if not self.gone[row]:
                self.row: int = row
                self.date: float = self._dates[row]
                return
