"""The next deadline among the jobs at a node."""

import math

import numpy as np

from qlib.jobs import Jobs
from qlib.simulation.clock import tie
from qlib.simulation.fast_engine.engine import column


class Deadlines:
    """Keep `date` and `row` on the earliest deadline of any job that has not left.

    Deadlines never move, so they are sorted once, and no heap is needed.
    """

    def __init__(self, jobs: Jobs) -> None:
        # A deadline that falls at its own arrival would be met before the job was there. The
        # node must let such a job go as it arrives.
        instant = jobs.sojourn <= 4 * tie(jobs.arrival)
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
