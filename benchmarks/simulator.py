"""The cost of a job under each policy in the fast engine, beside stock Ciw."""

import gc
import math
import time
from collections.abc import Callable
from functools import partial

import ciw
import numpy as np
from scipy import stats

import qlib

JOBS = 200_000
ROUNDS = 5


def cases(crowd: int) -> list[tuple[qlib.Traffic, qlib.Policy]]:
    """Return every policy, with traffic that keeps about `crowd` jobs present."""
    unit = stats.expon()

    def deferred(mean_stay: float) -> qlib.Traffic:
        return qlib.Traffic(crowd / mean_stay, unit, laxity=stats.expon(scale=2))

    # With exponential times, jobs leave at the rate crowd + servers, which must equal the arrivals.
    servers, places = crowd // 3, [crowd // 2] * 3
    overload = qlib.Traffic(crowd + servers, unit, sojourn=unit)
    return [
        (deferred(2), qlib.EqualSharing(0.5)),
        (deferred(2), qlib.LeastLaxityFirst(0.5)),
        (deferred(3), qlib.ExactScheduling()),
        (deferred(5 / 3), qlib.LaxityExpiring(0.5)),
        (deferred(1), qlib.RandomRouting(3)),
        (deferred(1), qlib.FreeSpaces(places)),
        (deferred(1), qlib.LeastLoaded(places)),
        (deferred(1), qlib.PowerOfChoices(places, 2)),
        (overload, qlib.EarliestDeadlineFirst(servers)),
        (overload, qlib.LeastAttainedService(servers)),
        (overload, qlib.LastComeFirstServed(servers)),
        (overload, qlib.FirstComeFirstServed(servers)),
    ]


def run(traffic: qlib.Traffic, policy: qlib.Policy, jobs: int = JOBS) -> qlib.Run:
    """Draw about `jobs` jobs and simulate them."""
    return qlib.simulate(traffic.sample(jobs / traffic.rate), policy, show_progress=False)


def _ours(traffic: qlib.Traffic, policy: qlib.Policy) -> int:
    return len(run(traffic, policy).jobs)


def stock(rate: float, servers: float, jobs: int, sharing: bool = False) -> int:
    """Simulate unit-mean jobs in unmodified Ciw, and return how many arrived."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[servers],
        ps_thresholds=[rate] if sharing else None,
    )
    ciw.seed(0)
    simulation = ciw.Simulation(network, node_class=ciw.PSNode if sharing else None)
    simulation.simulate_until_max_time(jobs / rate)
    simulation.get_all_records()
    return simulation.nodes[0].number_of_individuals


def cost(case: Callable[[], int]) -> float:
    """Return the CPU seconds a job of a `case`, which returns how many jobs it ran."""
    gc.collect()
    start = time.process_time()
    jobs = case()
    return (time.process_time() - start) / jobs


def cost_per_job() -> dict[str, np.ndarray]:
    """Return CPU seconds a job, by case and round.

    Cases that are compared run one after the other, because a machine's speed can drift.
    """
    rivals = {
        "equal sharing": ("M/M/∞", partial(stock, 1000, math.inf, 10_000)),
        "least laxity first": ("processor sharing", partial(stock, 1000, math.inf, 6000, True)),
    }
    work: list[tuple[str, Callable[[], int]]] = []
    for small, large in zip(cases(1000), cases(10_000), strict=True):
        name = small[1].name
        work += [rivals[name]] if name in rivals else []
        work.append((f"{name}, M/M/1", partial(stock, 0.5, 1, 20_000)))
        work += [(name, partial(_ours, *small)), (f"{name}, crowded", partial(_ours, *large))]
    rounds = np.array([[cost(case) for _, case in work] for _ in range(ROUNDS)])
    return {name: costs for (name, _), costs in zip(work, rounds.T, strict=True)}


def mean_present(traffic: qlib.Traffic, policy: qlib.Policy) -> float:
    """Return the mean number present over the second half of a short run."""
    result = run(traffic, policy, 30_000)
    return float(result.occupancy.mean(after=result.occupancy.end / 2))
