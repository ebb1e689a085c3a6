"""Fixed keys on Ciw's stock servers, with its preemption and its reneging."""

from functools import partial
from typing import Any

import ciw
import numpy as np

from qlib.simulation.ciw_engine.table import Given, Table
from qlib.simulation.clock import instant
from qlib.validation import Floats


class KeyedNode(ciw.Node):
    """Ciw's node, except that it compares ranks, not classes, to decide on preemption."""

    def __init__(self, id_: int, simulation: ciw.Simulation, *, rank: list[int]) -> None:
        super().__init__(id_, simulation)
        self.rank = rank

    def decide_preempt(self, individual: Any) -> None:
        # A job that ends at this very instant is left to end.
        rank, soon = self.rank, self.now + instant(self.now)
        worst = individual
        for server in self.servers:
            job = server.cust
            if rank[job.id_number] > rank[worst.id_number] and (
                min(job.service_end_date, job.reneging_date) > soon
            ):
                worst = job
        if worst is not individual:
            self.preempt(worst, individual)


def keyed_servers(table: Table, key: Floats, servers: float) -> ciw.Simulation:
    """Return the queue in which `servers` servers take the jobs with the lowest `key`."""
    jobs = table.jobs
    rank = table.by_number(np.argsort(np.lexsort((jobs.arrival, key))))
    service = table.by_number(jobs.service)
    void = table.by_number(np.minimum(jobs.service, jobs.sojourn) <= instant(jobs.arrival))

    def lowest_rank(individuals: list[Any], time: float) -> Any:
        return min(individuals, key=lambda individual: rank[individual.id_number])

    def spell(time: float, individual: Any) -> float:
        """Ciw never lets a job in service renege, so its service must end by its deadline."""
        left = service[individual.id_number]
        for record in individual.data_records:
            left -= record.exit_date - record.service_start_date
        return max(min(left, individual.reneging_date - time), 0.0)

    def baulk(count: int, next_ind: Any, **_: Any) -> float:
        """A job with no work to do, or no time to do it in, leaves as it arrives."""
        return float(void[next_ind.id_number])

    network = ciw.create_network(
        arrival_distributions=[table.arrivals()],
        service_distributions=[Given(spell)],
        reneging_time_distributions=[table.distribution(jobs.sojourn)],
        # Ciw scans every server at every event, so leave out those that could never be busy.
        number_of_servers=[int(min(servers, _most_at_once(table)))],
        service_disciplines=[lowest_rank],
        priority_classes=({"Customer": 0}, ["resample"]),
        baulking_functions=[baulk if any(void) else None],
    )
    return ciw.Simulation(network, node_class=partial(KeyedNode, rank=rank))


def _most_at_once(table: Table) -> int:
    """Return the most jobs that are ever between their arrival and their deadline, at least 1."""
    gone = np.searchsorted(np.sort(table.jobs.deadline), table.jobs.arrival[table.order])
    return int(np.max(np.arange(1, len(gone) + 1) - gone, initial=1))
