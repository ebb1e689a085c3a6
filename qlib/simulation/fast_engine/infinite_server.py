"""The node that serves every job at once, each at a rate of its own."""

import math
from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from qlib.simulation.fast_engine.engine import Job, JobNode, Simulation, column


class InfiniteServerNode(JobNode):
    """Hold each job for its service time here, and do its entry of `work` evenly over that time."""

    def __init__(
        self, id_: int, simulation: Simulation, *, work: np.ndarray, rate: np.ndarray
    ) -> None:
        super().__init__(id_, simulation)
        self.served, self.rate = column(work), column(rate)
        self.exits: list[tuple[float, int, Job]] = []
        self.next_event_date = math.inf

    def accept(self, next_individual: Job, completed: bool = False) -> None:
        job, simulation = next_individual, self.simulation
        now = simulation.current_time
        self.admit(job, now)
        heappush(self.exits, (now + job.service_time, job.id_number, job))
        self.next_event_date = self.exits[0][0]
        rate = self.rate[job.row]
        if rate:
            simulation.power += rate
            simulation.drawing += 1

    def have_event(self) -> None:
        simulation, exits = self.simulation, self.exits
        job = heappop(exits)[2]
        self.next_event_date = exits[0][0] if exits else math.inf
        rate = self.rate[job.row]
        if rate:
            simulation.drawing -= 1
            simulation.power = simulation.power - rate if simulation.drawing else 0.0
        self.dismiss(job, simulation.current_time, self.served[job.row])

    def states(self, now: float) -> Iterator[tuple[Job, float, float]]:
        for row, job in self.present.items():
            yield job, self.rate[row] * (now - job.arrival_date), self.rate[row]
