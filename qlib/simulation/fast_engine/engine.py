"""The Ciw simulation that feeds a table of jobs to a policy's nodes and collects their records.

Ciw's own loop runs the events. The classes here replace the parts of it whose cost grows with the
number of jobs present, and settle ties that Ciw would break at random.
"""

import math
import random
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import ciw
import numpy as np

from qlib import moved
from qlib.jobs import Jobs
from qlib.simulation.clock import tie

__getattr__ = moved.names_of(__name__)

_CLASS = "Customer"
_REPORT_EVERY = 4096


@dataclass(frozen=True)
class Layout:
    """A policy's network in the fast engine, which `Policy.layout` returns. Jobs enter node 1.

    Parameters
    ----------
    nodes
        For each node, a subclass of `JobNode`, or a `functools.partial` of one. `stage` gives a
        node at which jobs do not affect each other.
    routers
        For each node, the ``ciw.routing`` router that says where a job goes next.
    service_times
        For each node, an array with each job's service time there.
    keyed
        Whether the nodes hold keys that may be random. A snapshot then replays these same nodes.

    Examples
    --------
    >>> import ciw, qlib
    >>> from qlib.simulation.policy import stage
    >>> class WaitAnHour(qlib.Policy):
    ...     def layout(self, jobs):
    ...         hour = np.ones(len(jobs))
    ...         nodes = [stage(work=0 * hour, rate=0), stage(work=jobs.service, rate=1)]
    ...         routers = [ciw.routing.Direct(2), ciw.routing.Leave()]
    ...         return qlib.Layout(nodes, routers, [hour, jobs.service])
    >>> qlib.simulate(Jobs([0, 1], [3, 2]), WaitAnHour()).departure
    array([4., 4.])
    """

    nodes: Sequence[Callable[..., "JobNode"]]
    routers: Sequence[ciw.routing.NodeRouting]
    service_times: Sequence[np.ndarray]
    keyed: bool = False


def column(values: np.ndarray) -> Any:
    """Return a view of an array whose items read as plain Python numbers, which is fast."""
    return np.ascontiguousarray(values).data


class Column(ciw.dists.Distribution):
    """A Ciw distribution whose sample, for a job, is that job's entry in an array."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = column(values)

    def sample(self, t: float | None = None, ind: Any = None) -> float:
        return self.values[ind.row]

    def __deepcopy__(self, memo: dict) -> "Column":
        return self  # Ciw copies distributions to separate their state, and this has none


@moved.with_old_attributes
class Job(ciw.Individual):
    """A Ciw individual that knows its row of the table.

    It stores only what differs between jobs, so that a large crowd fits the processor's cache.
    """

    __slots__ = (
        "arrival_date", "data_records", "group", "id_number", "in_heap", "node",
        "queue_size_at_arrival", "remaining", "row", "server", "service_start_date", "service_time",
    )  # fmt: skip
    customer_class = previous_class = original_class = _CLASS
    priority_class = prev_priority_class = 0
    is_blocked = interrupted = False

    def __init__(self, id_number: int, row: int) -> None:
        self.id_number, self.row = id_number, row
        self.data_records: list[ciw.DataRecord] = []
        self.node = self.queue_size_at_arrival = 0
        self.arrival_date = self.service_start_date = self.service_time = 0.0
        self.server = self.in_heap = False
        self.remaining = 0.0  # work left at this node when its rate last changed
        self.group: Any = None  # at a node that groups jobs, this one's; None once it has left


class JobNode(ciw.Node):
    """A node that finds and releases a job in constant time.

    A subclass defines Ciw's ``accept`` and ``have_event``, which call `admit` and `dismiss`. They
    keep ``next_event_date`` up to date, and the power that the node draws in ``simulation.power``.
    To allow snapshots, it defines `states` too.
    """

    def __init__(self, id_: int, simulation: "Simulation") -> None:
        super().__init__(id_, simulation)
        self.present: dict[int, Job] = {}
        self.work = simulation.service_times[id_][_CLASS]
        self.router = simulation.layout.routers[id_ - 1]

    @property
    def all_individuals(self) -> list[Job]:
        return list(self.present.values())

    def update_next_event_date(self) -> None:
        """Do nothing: Ciw calls this on every node after every event, to scan its customers."""

    def admit(self, job: Job, now: float) -> None:
        """Take a job in, and draw the work that it needs here."""
        job.node = self.id_number
        job.arrival_date = now
        job.queue_size_at_arrival = self.number_of_individuals
        job.remaining = job.service_time = self.work.sample(now, job)
        self.present[job.row] = job
        self.number_of_individuals += 1

    def dismiss(self, job: Job, now: float, served: float, record_type: str = "service") -> None:
        """Write a job's record, with the work it got here as `service_time`, and pass it on."""
        del self.present[job.row]
        self.number_of_individuals -= 1
        job.group = None
        destination = self.router.next_node(job)
        # Service may start and stop many times, so the fields for one spell of it stay empty.
        nan = math.nan
        # fmt: off
        job.data_records.append(tuple.__new__(ciw.DataRecord, (
            job.id_number, _CLASS, _CLASS, self.id_number, job.arrival_date, nan, nan, served, nan,
            0.0, now, destination.id_number, job.queue_size_at_arrival, self.number_of_individuals,
            False, record_type,
        )))
        # fmt: on
        destination.accept(job, record_type == "service")

    def states(self, now: float) -> Iterator[tuple[Job, float, float]]:
        """Yield each job present, the work it has had here, and the rate at which it is served."""
        return iter(())


class TableArrivals(ciw.ArrivalNode):
    """Release the jobs at their exact times; adding up the gaps would gather rounding errors."""

    number_of_individuals: int

    def initialise(self) -> None:
        arrival = self.simulation.jobs.arrival
        order = np.argsort(arrival, kind="stable")
        self.rows = column(order)
        self.dates = column(np.append(arrival[order], math.inf))
        # Events up to these dates are simultaneous with the arrivals, and come before them.
        self.tie_dates = column(np.append(arrival[order] + tie(arrival[order]), math.inf))
        self.entrance = self.simulation.transitive_nodes[0]
        self.next_event_date, self.next_tie_date = self.dates[0], self.tie_dates[0]

    def have_event(self) -> None:
        row, number = self.rows[self.number_of_individuals], self.number_of_individuals + 1
        self.number_of_individuals = self.number_accepted_individuals = number
        self.next_event_date, self.next_tie_date = self.dates[number], self.tie_dates[number]
        self.entrance.accept(Job(number, row))
        if number % _REPORT_EVERY == 0:
            self.simulation.report(_REPORT_EVERY)


class RecordCollector(ciw.ExitNode):
    """Copy each job's Ciw records into columns and let it go, so a long run stays small."""

    def __init__(self) -> None:
        super().__init__()
        self.row, self.node = array("q"), array("q")
        self.start, self.stop, self.served = array("d"), array("d"), array("d")

    def accept(self, next_individual: Job, completed: bool = True) -> None:
        self.number_of_individuals += 1
        self.number_of_completed_individuals += completed
        for record in next_individual.data_records:
            self.row.append(next_individual.row)
            self.node.append(record.node)
            self.start.append(record.arrival_date)
            self.stop.append(record.exit_date)
            self.served.append(record.service_time)
        next_individual.data_records.clear()  # an out-of-date heap entry may keep the job alive


class Meter(ciw.trackers.StateTracker):
    """Note the power drawn, and the frontier of service, after every event."""

    def initialise(self, simulation: "Simulation") -> None:
        super().initialise(simulation)
        self.readings = array("d")
        self.timestamp()

    def timestamp(self) -> None:
        s = self.simulation
        self.readings.fromlist([s.current_time, s.power, s.frontier, s.frontier_speed])


class Simulation(ciw.Simulation):
    """A Ciw simulation of `jobs` on `layout`, with a random generator of its own."""

    def __init__(
        self, jobs: Jobs, layout: Layout, seed: int, report: Callable[[int], Any] = int
    ) -> None:
        self.jobs, self.layout, self.report = jobs, layout, report
        self.random = random.Random(seed)
        self.power = 0.0
        self.drawing = 0  # jobs that draw power at infinite-server nodes: none means exactly 0
        #: The rank of the last job to get power, and how fast it is rising.
        self.frontier, self.frontier_speed = math.inf, 0.0
        size = len(layout.nodes)
        network = ciw.create_network(
            arrival_distributions=[None] * size,
            service_distributions=[Column(times) for times in layout.service_times],
            number_of_servers=[math.inf] * size,
            routing=ciw.routing.NetworkRouting(layout.routers),
        )
        super().__init__(
            network,
            tracker=Meter(),
            node_class=list(layout.nodes),
            arrival_node_class=TableArrivals,
            exit_node_class=RecordCollector,
        )

    def event_and_return_nextnode(self, next_active_node: Any) -> Any:
        next_active_node.have_event()
        return self.find_next_active_node()

    def find_next_active_node(self) -> Any:
        """Return the node with the next event. At a tie, jobs leave before others arrive."""
        first = arrivals = self.nodes[0]
        arrival, date = arrivals.next_event_date, arrivals.next_tie_date
        for node in self.transitive_nodes:
            if node.next_event_date < date:
                first, date = node, node.next_event_date
        if date > arrival:
            first.next_event_date = arrival
        return first
