"""The cost of a job in the Ciw engine with about ten present, beside stock Ciw's M/M/1 queue."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

import qlib
from benchmarks import simulator

CROWD, JOBS = 10, 10_000


class ShortestRemainingFirst(qlib.RatePolicy):
    """A reader's rule, asked once a minute as it is by default."""

    def rates(self, present: qlib.Present, cap: float) -> ArrayLike:
        return present.in_order(present.remaining, cap)


class MovingCap(qlib.EarliestDeadlineFirst):
    name = "earliest deadline first, moving cap"


def _cases() -> Iterator[tuple[qlib.Traffic, qlib.Policy, str]]:
    for traffic, policy in simulator.cases(CROWD):
        if isinstance(policy, qlib.RoutingPolicy):
            yield traffic, policy, "routers"
        elif isinstance(policy, qlib.PriorityPolicy):
            yield traffic, policy, "fixed keys"
        elif isinstance(policy, qlib.EqualSharing | qlib.ExactScheduling):
            yield traffic, policy, "infinite server"
        else:
            yield traffic, policy, "rates"
    overload, servers = traffic, CROWD // 3
    hours = np.arange(0, JOBS / overload.rate, 4)
    cap = qlib.StepFunction(hours, servers + 0.5 * (-1) ** np.arange(len(hours)))
    yield overload, MovingCap(cap), "rates"
    rules = qlib.CappedLeastLaxity, qlib.LeastLaxityRatio, qlib.ProcessorSharing
    for rule in (*rules, ShortestRemainingFirst):
        yield overload, rule(servers), "rates"


def _run(traffic: qlib.Traffic, policy: qlib.Policy) -> qlib.Run:
    jobs = traffic.sample(JOBS / traffic.rate)
    return qlib.simulate(jobs, policy, engine="ciw", show_progress=False)


def _jobs_run(traffic: qlib.Traffic, policy: qlib.Policy) -> int:
    return len(_run(traffic, policy).jobs)


def costs() -> Iterator[tuple[str, str, float, np.ndarray, np.ndarray]]:
    """Yield each policy, its mechanism, the mean present, and by round its cost and stock Ciw's."""
    for traffic, policy, mechanism in _cases():
        pair = partial(_jobs_run, traffic, policy), partial(simulator.stock, 0.5, 1, JOBS)
        rounds = [[simulator.cost(case) for case in pair] for _ in range(simulator.ROUNDS)]
        present = float(_run(traffic, policy).occupancy.mean())
        yield policy.name, mechanism, present, *np.transpose(rounds)
