"""Routing policies as ``ciw.routing`` routers in front of stock infinite-server nodes."""

import math
import random
from copy import deepcopy
from typing import Any

import ciw
import numpy as np

from qlib.simulation.ciw_engine.table import Table
from qlib.simulation.clock import instant
from qlib.simulation.outcome import FIRST_POOL
from qlib.simulation.routing import (
    FreeSpaces,
    LeastLoaded,
    PowerOfChoices,
    RandomRouting,
    RoutingPolicy,
)


class _Gate(ciw.routing.LoadBalancing):
    """Turn a job away if every pool is full, and otherwise send it where `pick` says.

    Ciw takes simultaneous events in random order. So that a place freed at an instant is free for
    an arrival then, a job that is just leaving is not counted.
    """

    def __init__(self, policy: RoutingPolicy, table: Table, seed: int) -> None:
        super().__init__(destinations=[FIRST_POOL + pool for pool in range(policy.pools)])
        self.policy: Any = deepcopy(policy)  # so that what it remembers starts afresh in each run
        self.rng = random.Random(seed)
        self.deadline = table.by_number(table.jobs.deadline)

    def initialise(self, simulation: Any, node: Any) -> None:
        super().initialise(simulation, node)
        split = FIRST_POOL + self.policy.pools
        self.pools = list(
            zip(simulation.nodes[FIRST_POOL:split], self.policy.capacities, strict=True)
        )
        self.parked = simulation.nodes[split:-1]

    def next_node(self, ind: Any) -> Any:
        now = self.simulation.current_time
        soon = now + instant(now)
        self.busy, self.free, room = [], [], []
        for pool, places in self.pools:
            busy = taken = pool.number_of_individuals
            if pool.next_event_date <= soon:
                busy = taken = sum(job.service_end_date > soon for job in pool.all_individuals)
            if self.parked:
                here = (
                    pool.all_individuals + self.parked[pool.id_number - FIRST_POOL].all_individuals
                )
                taken = sum(
                    max(j.service_end_date, self.deadline[j.id_number]) > soon for j in here
                )
            self.busy.append(busy)
            self.free.append(places - taken)
            if taken < places:
                room.append(pool.id_number)
        return self.pick(ind, room) if room else self.simulation.nodes[-1]

    def get_queue_size(self, node_index: int) -> int:
        return self.busy[node_index - FIRST_POOL]

    def pick(self, ind: Any, room: list[int]) -> Any:
        """Return one of the nodes numbered in `room`: by Ciw's own rule, the least loaded."""
        self.destinations = room
        return super().next_node(ind)


class _AmongAFew(_Gate):
    def pick(self, ind: Any, room: list[int]) -> Any:
        drawn: list[int] = []
        while room and len(drawn) < self.policy.choices:
            drawn.append(room.pop(int(random.random() * len(room))))
        return super().pick(ind, drawn)


class _AnyFreePlace(_Gate):
    def pick(self, ind: Any, room: list[int]) -> Any:
        places = random.random() * sum(self.free)
        for number in room:
            places -= self.free[number - FIRST_POOL]
            if places < 0:
                break
        return self.simulation.nodes[number]


class _AsThePolicyChooses(_Gate):
    def pick(self, ind: Any, room: list[int]) -> Any:
        choice = self.policy.choose(self.busy, self.free, self.rng)
        pool = self.policy.require_pool(choice, self.free, self.simulation.current_time)
        return self.simulation.nodes[FIRST_POOL + pool]


_GATES: dict[Any, type[_Gate]] = {
    FreeSpaces.choose: _AnyFreePlace,
    LeastLoaded.choose: _Gate,
    PowerOfChoices.choose: _AmongAFew,
}


def _router(policy: RoutingPolicy, table: Table, seed: int) -> ciw.routing.NodeRouting:
    """Return Ciw's router for the policy. Only a reader's own `choose` is ever called."""
    choose, d = getattr(policy.choose, "__func__", None), policy.pools
    if choose is RandomRouting.choose:
        chances = [1 / d] * (d - 1)
        chances.append(1.0 - sum(chances))  # Ciw refuses a sum that rounds to above 1
        return ciw.routing.Probabilistic(list(range(FIRST_POOL, FIRST_POOL + d)), chances)
    return _GATES.get(choose, _AsThePolicyChooses)(policy, table, seed)


def pools(table: Table, policy: RoutingPolicy, seed: int) -> ciw.Simulation:
    """Return the network of a routing policy. Jobs pass through its entrance in no time."""
    jobs, d = table.jobs, policy.pools
    times = [ciw.dists.Deterministic(0.0)] + [table.distribution(jobs.service)] * d
    onward = [ciw.routing.Leave() for _ in range(d)]
    if policy.keep_place:
        times += [table.distribution(np.maximum(jobs.laxity, 0))] * d
        onward = [ciw.routing.Direct(FIRST_POOL + d + pool) for pool in range(d)] + onward
    # One server takes jobs that arrive together in the table's order. Unlimited ones cost less.
    arrival = jobs.arrival[table.order]
    entrance = 1 if np.any(np.diff(arrival) <= instant(arrival[1:])) else math.inf
    network = ciw.create_network(
        arrival_distributions=[table.arrivals()] + [None] * len(onward),
        service_distributions=times,
        number_of_servers=[entrance] + [math.inf] * len(onward),
        routing=ciw.routing.NetworkRouting([_router(policy, table, seed), *onward]),
    )
    return ciw.Simulation(network)
