"""A table of jobs as the distributions of a Ciw network."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import ciw
import numpy as np
from numpy.typing import ArrayLike

from qlib.jobs import Jobs

_REPORT_EVERY = 256


class Given(ciw.dists.Distribution):
    """A Ciw distribution that is not random: its sample is ``function(time, individual)``."""

    def __init__(self, function: Callable[[float, Any], float]) -> None:
        self.function = function

    def sample(self, t: Any = None, ind: Any = None) -> float:
        return self.function(t, ind)


class Table:
    """The jobs in order of arrival, which is the order in which Ciw numbers them, from 1."""

    def __init__(self, jobs: Jobs, report: Callable[[int], Any]) -> None:
        self.jobs, self._report = jobs, report
        self.order = np.argsort(jobs.arrival, kind="stable")

    def by_number(self, column: ArrayLike) -> list[Any]:
        """Return a column of the table as a list that an individual's ``id_number`` indexes."""
        return [None, *np.asarray(column)[self.order].tolist()]

    def distribution(self, column: ArrayLike) -> Given:
        """Return the distribution that gives each individual its own entry of a column."""
        values = self.by_number(column)
        return Given(lambda time, individual: values[individual.id_number])

    def arrivals(self) -> Given:
        """Return the gaps between arrivals. Each is taken from the clock, so errors do not add."""
        dates = self._dates()
        return Given(lambda time, individual: max(next(dates) - time, 0.0))

    def _dates(self) -> Iterator[float]:
        for count, date in enumerate(self.jobs.arrival[self.order].tolist(), start=1):
            yield date
            if count % _REPORT_EVERY == 0:
                self._report(_REPORT_EVERY)
        yield math.inf
