"""Part III on a log: the energy delivered under a cap on the lot's power."""

import math
from bisect import bisect_left

import numpy as np

from qlib import validation
from qlib.series import StepFunction
from qlib.simulation.capped import (
    EarliestDeadlineFirst,
    FirstComeFirstServed,
    LastComeFirstServed,
    LeastAttainedService,
)
from qlib.simulation.run import simulate
from qlib_logs.lot.period import Period, peak

POLICIES = {
    policy(1).name: policy
    for policy in (
        EarliestDeadlineFirst,
        FirstComeFirstServed,
        LastComeFirstServed,
        LeastAttainedService,
    )
}
_ROUNDING = 1e-9


class Capping:
    """The four policies of Part III, at caps that are whole numbers of chargers.

    Parameters
    ----------
    period
        The sessions.
    share
        The share of the log's energy to deliver, in (0, 1].

    Attributes
    ----------
    reachable
        The share that the chargers can deliver with no cap. It is below 1 if some sessions were
        faster than the chargers.
    target
        `share`, or if that is out of reach, `share` of what is reachable.
    uncapped
        The smallest cap, in chargers, that never binds.
    smallest
        For each policy's name, the smallest cap that meets the target, found by bisection.

    Examples
    --------
    >>> from qlib import jpl_week
    >>> caps = Capping(Period(jpl_week(), 7.2), share=0.9)
    >>> caps.smallest["earliest deadline first"]
    12
    """

    def __init__(self, period: Period, share: float) -> None:
        self.share = validation.number("share", share, 0, 1, above=True)
        self._jobs, fitting = period.jobs, period.within_stays
        self.reachable = float(fitting.service.sum() / period.jobs.service.sum())
        self.in_reach = self.share <= self.reachable + _ROUNDING
        self.target = self.share if self.in_reach else self.share * self.reachable
        charging = StepFunction.from_intervals(fitting.arrival, fitting.arrival + fitting.service)
        self.uncapped = max(1, int(peak(charging)))
        self._results: dict[str, dict[int, tuple[float, float]]] = {name: {} for name in POLICIES}
        self.smallest = {name: self._search(name) for name in POLICIES}

    @property
    def without_departures(self) -> str:
        """The policy with the smallest cap among the three that need no departure times."""
        names = [name for name in POLICIES if name != "earliest deadline first"]
        return min(names, key=lambda name: (self.smallest[name], self.short(name)))

    def delivered(self, name: str, servers: int) -> float:
        """Return the share of the energy that a policy delivers under a cap of `servers`."""
        results = self._results[name]
        if servers not in results:
            attained, service = (
                simulate(self._jobs, POLICIES[name](servers)).attained,
                self._jobs.service,
            )
            results[servers] = (
                float(attained.sum() / service.sum()),
                float(np.mean(attained < service / 2 * (1 - _ROUNDING))),
            )
        return results[servers][0]

    def short(self, name: str) -> float:
        """Return the share of cars with under half their energy, at the policy's smallest cap."""
        return self._results[name][self.smallest[name]][1]

    def curve(self, name: str) -> tuple[list[int], list[float]]:
        """Return caps from none to well past those that meet the target, and the share at each."""
        top = min(self.uncapped, math.ceil(1.5 * max(self.smallest.values())))
        caps = sorted({*np.linspace(0, top, 11).round().astype(int).tolist(), self.smallest[name]})
        return caps, [self.delivered(name, cap) for cap in caps]

    def _search(self, name: str) -> int:
        def enough(servers: int) -> bool:
            return self.delivered(name, servers) >= self.target * (1 - _ROUNDING)

        smallest = bisect_left(range(self.uncapped), True, lo=1, key=enough)
        self.delivered(name, smallest)
        return smallest
