"""Each policy as a Ciw model."""

import math
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import ciw
import numpy as np

from qlib.jobs import Jobs
from qlib.simulation.capped import LeastAttainedService, PriorityPolicy
from qlib.simulation.ciw_engine import rules
from qlib.simulation.ciw_engine.preemption import keyed_servers
from qlib.simulation.ciw_engine.rate_node import rate_queue
from qlib.simulation.ciw_engine.records import CiwOutcome, Model, Ranking
from qlib.simulation.ciw_engine.routers import pools
from qlib.simulation.ciw_engine.table import Table
from qlib.simulation.deferral import EqualSharing, ExactScheduling, LaxityExpiring, LeastLaxityFirst
from qlib.simulation.outcome import FIRST_POOL
from qlib.simulation.policy import Policy
from qlib.simulation.randomness import GlobalGenerators
from qlib.simulation.rates import CappedLeastLaxity, RatePolicy
from qlib.simulation.routing import RoutingPolicy
from qlib.validation import Floats


def serve(jobs: Jobs, policy: Policy, seed: int, report: Callable[[int], Any]) -> CiwOutcome:
    """Serve `jobs` until every one has left. `report` is told of each batch of arrivals."""
    # A subclass with a layout of its own is another policy, which only the fast engine knows.
    kind = next(cls for cls in type(policy).__mro__ if "layout" in vars(cls))
    if kind not in _MODELS:
        refusal = "has no Ciw model" if jobs.at_unit_power else "cannot honour power"
        raise ValueError(
            f"{policy.name} {refusal}, because it defines its own layout for the fast engine. "
            "Write it as a RatePolicy, a PriorityPolicy or a RoutingPolicy"
        )
    policy.require_servable(jobs)
    table = Table(jobs, report)
    with GlobalGenerators(seed):
        model = _MODELS[kind](table, policy, seed)
        model.simulation.simulate_until_max_time(math.inf)
    return CiwOutcome(table, model)


def _infinite_server(table: Table, stay: Floats, rate: Floats | float) -> Model:
    network = ciw.create_network(
        arrival_distributions=[table.arrivals()],
        service_distributions=[table.distribution(stay)],
        number_of_servers=[math.inf],
    )
    return Model(ciw.Simulation(network), rate)


def _equal_sharing(table: Table, policy: EqualSharing, seed: int) -> Model:
    return _infinite_server(table, table.jobs.service / policy.level, policy.level)


def _exact_scheduling(table: Table, policy: ExactScheduling, seed: int) -> Model:
    stay = np.maximum(table.jobs.service, table.jobs.sojourn)
    return _infinite_server(table, stay, table.jobs.service / np.where(stay > 0, stay, 1))


def _least_laxity(table: Table, policy: LeastLaxityFirst, seed: int) -> Model:
    queue = rate_queue(table, rules.LeastLaxityAtLevel(policy.level), policy.name)
    return Model(queue, ranking=Ranking(_latest_start(table.jobs), True, None))


def _laxity_expiring(table: Table, policy: LaxityExpiring, seed: int) -> Model:
    queue = rate_queue(table, rules.UntilLaxityExpires(policy.level), policy.name)
    return Model(queue, policy.level, expires=True)


def _priority(table: Table, policy: PriorityPolicy, seed: int) -> Model:
    key = policy.checked_key(table.jobs)
    if policy.has_whole_servers and table.jobs.at_unit_power:
        queue = keyed_servers(table, key, policy.servers)
    else:
        queue = rate_queue(table, rules.LowestKey(policy.servers, key), policy.name)
    return Model(queue, ranking=Ranking(key, False, policy.cap_over_time()))


def _least_attained(table: Table, policy: LeastAttainedService, seed: int) -> Model:
    queue = rate_queue(table, rules.LeastAttained(policy.servers), policy.name)
    return Model(queue, ranking=Ranking(np.zeros(len(table.jobs)), True, policy.cap_over_time()))


def _rule(table: Table, policy: RatePolicy, seed: int) -> Model:
    queue = rate_queue(table, deepcopy(policy), policy.name)
    if isinstance(policy, CappedLeastLaxity):
        return Model(
            queue, ranking=Ranking(_latest_start(table.jobs), True, policy.cap_over_time())
        )
    return Model(queue)


def _routing(table: Table, policy: RoutingPolicy, seed: int) -> Model:
    return Model(pools(table, policy, seed), serving=range(FIRST_POOL, FIRST_POOL + policy.pools))


def _latest_start(jobs: Jobs) -> Floats:
    """Return the latest time at which each job could start. It orders jobs as laxity does."""
    return jobs.deadline - jobs.service


_MODELS: dict[type, Callable[[Table, Any, int], Model]] = {
    EqualSharing: _equal_sharing,
    ExactScheduling: _exact_scheduling,
    LeastLaxityFirst: _least_laxity,
    LaxityExpiring: _laxity_expiring,
    PriorityPolicy: _priority,
    LeastAttainedService: _least_attained,
    RatePolicy: _rule,
    RoutingPolicy: _routing,
}
