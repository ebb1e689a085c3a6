"""The policies of Part II: a router in front of several pools of places."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
from ciw.routing import Direct, Leave

from qlib import validation
from qlib.jobs import Jobs
from qlib.simulation.fast_engine.engine import Layout
from qlib.simulation.fast_engine.pools import Entrance, PoolRouter
from qlib.simulation.outcome import FIRST_POOL
from qlib.simulation.policy import Policy, require_deadlines, stage


class RoutingPolicy(Policy):
    """Send each job to one of several pools. Subclass it and define `choose`.

    A job is served at full power from its arrival, whatever its deadline. One that finds every
    pool full is blocked, and lost.

    Parameters
    ----------
    capacities
        The number of places in each pool; ``math.inf`` for no limit.
    keep_place
        Whether a job that has finished keeps its place, drawing no power, until its deadline.

    Examples
    --------
    >>> from qlib import simulate
    >>> class FirstWithRoom(RoutingPolicy):
    ...     def choose(self, busy, free, rng):
    ...         return next(pool for pool, places in enumerate(free) if places)
    >>> simulate(Jobs([0, 1, 2], [5, 5, 5]), FirstWithRoom([1, 1])).pool
    array([ 0,  1, -1])
    """

    def __init__(self, capacities: Sequence[float], *, keep_place: bool = False) -> None:
        if np.ndim(capacities) != 1 or len(capacities) == 0:
            raise ValueError(f"capacities must list the places in each pool, not {capacities!r}")
        self.capacities = tuple(
            math.inf if places == math.inf else validation.count(f"capacities[{i}]", places)
            for i, places in enumerate(capacities)
        )
        self.keep_place = keep_place

    @property
    def pools(self) -> int:
        """The number of pools."""
        return len(self.capacities)

    @abstractmethod
    def choose(self, busy: list[int], free: list[float], rng: Random) -> int:
        """Pick a pool with room, given each pool's jobs in service and its free places."""

    def require_pool(self, choice: Any, free: list[float], time: float) -> int:
        """Return what `choose` gave as a pool's number, or raise a ValueError if it has no room."""
        if np.ndim(choice) == 0 and choice in range(len(free)) and free[int(choice)]:
            return int(choice)
        raise ValueError(
            f"{self.name}, at time {time:g}: choose returned pool {choice}, but the free places "
            f"are {free}. Return the number, from 0, of a pool with room."
        )

    def require_servable(self, jobs: Jobs) -> None:
        if not jobs.at_unit_power:
            raise ValueError(
                f"{self.name} cannot honour power: it balances the number of jobs in each pool, "
                "so they must all have power 1"
            )
        if self.keep_place:
            require_deadlines(jobs, "with keep_place a job holds its place until its deadline")

    def layout(self, jobs: Jobs) -> Layout:
        self.require_servable(jobs)
        d = self.pools
        nodes = [Entrance] + [stage(jobs.service, 1.0)] * d
        times = [jobs.service] * (1 + d)
        onward = [Leave() for _ in range(d)]
        if self.keep_place:
            nodes += [stage(np.zeros(len(jobs)), 0.0)] * d
            times += [np.maximum(jobs.laxity, 0)] * d
            onward = [Direct(FIRST_POOL + d + pool) for pool in range(d)] + onward
        return Layout(nodes, [PoolRouter(self), *onward], times)


class RandomRouting(RoutingPolicy):
    """Send each job to one of `pools` unlimited pools, all equally likely.

    Examples
    --------
    >>> from qlib import simulate
    >>> print(simulate(Jobs([0, 1], [5, 5]), RandomRouting(3)).pools(2).sum())
    2
    """

    def __init__(self, pools: int) -> None:
        super().__init__([math.inf] * validation.count("pools", pools, 1))

    def choose(self, busy: list[int], free: list[float], rng: Random) -> int:
        return int(rng.random() * len(busy))

    def __repr__(self) -> str:
        return f"RandomRouting(pools={self.pools})"


class FreeSpaces(RoutingPolicy):
    """Give each job one of the free places, all equally likely. See `RoutingPolicy`.

    Examples
    --------
    >>> from qlib import simulate
    >>> simulate(Jobs([0, 1, 2, 3], [9, 9, 9, 9]), FreeSpaces([2, 1])).blocked
    array([False, False, False,  True])
    """

    def __init__(self, capacities: Sequence[float], *, keep_place: bool = False) -> None:
        super().__init__(capacities, keep_place=keep_place)
        if math.inf in self.capacities:
            raise ValueError("capacities must be finite: for unlimited pools use RandomRouting")

    def choose(self, busy: list[int], free: list[float], rng: Random) -> int:
        place, pool = int(rng.random() * sum(free)), 0
        passed = free[0]
        while passed <= place:
            pool += 1
            passed += free[pool]
        return pool


class LeastLoaded(RoutingPolicy):
    """Send each job to the pool, of those with room, that is serving the fewest jobs.

    Ties are broken at random. The arguments are those of `RoutingPolicy`.

    Examples
    --------
    >>> from qlib import simulate
    >>> simulate(Jobs([0, 1, 2], [9, 9, 9]), LeastLoaded([2, 2, 2])).pools(3)
    array([1, 1, 1])
    """

    def choose(self, busy: list[int], free: list[float], rng: Random) -> int:
        least, best = math.inf, []
        for pool, load in enumerate(busy):
            if load <= least and free[pool]:
                if load < least:
                    least, best = load, [pool]
                else:
                    best.append(pool)
        return best[int(rng.random() * len(best))]


class PowerOfChoices(RoutingPolicy):
    """Draw `choices` different pools among those with room, and join the least loaded of them.

    One choice is a random pool with room, and as many choices as pools is `LeastLoaded`. The
    other arguments are those of `RoutingPolicy`.

    Examples
    --------
    >>> from qlib import simulate
    >>> simulate(Jobs([0, 1], [9, 9]), PowerOfChoices([2, 2], choices=2)).pools(2)
    array([1, 1])
    """

    def __init__(
        self, capacities: Sequence[float], choices: int, *, keep_place: bool = False
    ) -> None:
        super().__init__(capacities, keep_place=keep_place)
        self.choices = validation.count("choices", choices, 1)
        if self.choices > self.pools:
            raise ValueError(f"choices must be at most the {self.pools} pools, not {choices}")

    def choose(self, busy: list[int], free: list[float], rng: Random) -> int:
        # The draws come in random order, so keeping the first of equals breaks ties at random.
        room = [pool for pool, places in enumerate(free) if places]
        best = room.pop(int(rng.random() * len(room)))
        for _ in range(min(self.choices - 1, len(room))):
            pool = room.pop(int(rng.random() * len(room)))
            if busy[pool] < busy[best]:
                best = pool
        return best
