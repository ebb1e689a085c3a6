"""The entrance of a routing policy's network, and the router behind it."""

from copy import deepcopy
from operator import sub
from typing import TYPE_CHECKING, Any

from ciw.routing import NodeRouting

from qlib.simulation.fast_engine.engine import Job, JobNode
from qlib.simulation.outcome import FIRST_POOL

if TYPE_CHECKING:
    from qlib.simulation.routing import RoutingPolicy


class Entrance(JobNode):
    """Pass each job straight to the pool that the router picks, or record it as turned away."""

    def accept(self, next_individual: Job, completed: bool = False) -> None:
        pool = self.router.next_node(next_individual)
        if pool.id_number == -1:
            self.write_baulking_or_rejection_record(next_individual, "rejection")
        pool.accept(next_individual, False)


class PoolRouter(NodeRouting):
    """Show a policy the state of the pools, and follow its choice."""

    def __init__(self, policy: "RoutingPolicy") -> None:
        self.policy = deepcopy(policy)  # so that whatever it remembers starts afresh in each run

    def initialise(self, simulation: Any, node: Any) -> None:
        super().initialise(simulation, node)
        self.choose, self.random = self.policy.choose, simulation.random
        split = FIRST_POOL + self.policy.pools
        self.pools, self.parked = simulation.nodes[FIRST_POOL:split], simulation.nodes[split:-1]

    def next_node(self, ind: Job) -> Any:
        busy = [pool.number_of_individuals for pool in self.pools]
        free = list(map(sub, self.policy.capacities, busy))
        for i, parked in enumerate(self.parked):
            free[i] -= parked.number_of_individuals
        if not any(free):
            return self.simulation.nodes[-1]
        choice = self.choose(busy, free, self.random)
        try:
            if choice >= 0 and free[choice]:
                return self.pools[choice]
        except (TypeError, IndexError, ValueError):
            pass
        return self.pools[self.policy.require_pool(choice, free, self.simulation.current_time)]
