"""The node that serves the jobs with the lowest fixed keys, and lets jobs go at their deadlines."""

import math
from collections.abc import Iterator
from heapq import heapify, heappop, heappush, heapreplace

import numpy as np

from qlib.simulation.clock import tie
from qlib.simulation.fast_engine.deadlines import Deadlines
from qlib.simulation.fast_engine.engine import Job, JobNode, Simulation, column


class PriorityNode(JobNode):
    """Serve the `servers` jobs with the lowest `key`, preempt-resume. Ties go to earlier arrivals.

    Keys never change, so every job has a fixed place in one line, which holds a byte for each:
    1 while the job is present. The jobs present up to the place `last` are in service. Finding the
    neighbour of `last` is a search for a byte, which is usually close by.

    ``job.in_heap`` says whether a job has an entry in the heap of finishing times. Preemption does
    not update the entry, so its time may be too early. It is corrected if it reaches the top.
    """

    def __init__(self, id_: int, simulation: Simulation, *, servers: int, key: np.ndarray) -> None:
        super().__init__(id_, simulation)
        jobs = simulation.jobs
        order = np.lexsort((jobs.arrival, key))
        place = np.empty_like(order)
        place[order] = np.arange(len(jobs))
        self.place, self.row_at, self.key_at = column(place), column(order), column(key[order])
        self.server_count = servers
        self.line, self.last = bytearray(len(jobs)), -1
        self.deadline, self.deadlines = column(jobs.deadline), Deadlines(jobs)
        self.finishes: list[tuple[float, int, Job]] = []

    def accept(self, next_individual: Job, completed: bool = False) -> None:
        job, now = next_individual, self.simulation.current_time
        self.admit(job, now)
        if job.remaining == 0.0 or self.deadlines.gone[job.row]:
            self._leave(job, now)
        else:
            place = self.place[job.row]
            self.line[place] = 1
            if self.number_in_service < self.server_count:
                self._start(job, now)
                if place > self.last:
                    self.last = place
            elif place < self.last:
                self._stop(self.present[self.row_at[self.last]], now)
                self._start(job, now)
                self.last = self.line.rfind(1, 0, self.last)
        self._plan()

    def have_event(self) -> None:
        now, finishes = self.simulation.current_time, self.finishes
        if finishes and finishes[0][0] <= self.deadlines.date:
            job = heappop(finishes)[2]
        else:
            job = self.present[self.deadlines.row]
        place = self.place[job.row]
        self.line[place] = 0
        if job.server:
            self._stop(job, now)
            if self.number_of_individuals > self.server_count:
                self.last = self.line.find(1, self.last + 1)
                self._start(self.present[self.row_at[self.last]], now)
            elif place == self.last:
                self.last = self.line.rfind(1, 0, place) if self.number_in_service else -1
        self._leave(job, now)
        self._plan()

    def _leave(self, job: Job, now: float) -> None:
        self.deadlines.cancel(job.row)
        job.in_heap = False
        if job.remaining <= 2 * tie(now):
            self.dismiss(job, now, job.service_time)
        else:
            self.dismiss(job, now, job.service_time - job.remaining, "renege")

    def _start(self, job: Job, now: float) -> None:
        job.server = True
        job.service_start_date = now
        self.number_in_service += 1
        if not job.in_heap and now + job.remaining < self.deadline[job.row]:
            job.in_heap = True
            heappush(self.finishes, (now + job.remaining, job.id_number, job))

    def _stop(self, job: Job, now: float) -> None:
        job.server = False
        job.remaining -= now - job.service_start_date
        self.number_in_service -= 1

    def _plan(self) -> None:
        """Bring a true finishing time to the top, then set the next event and the meter."""
        finishes, simulation, date = self.finishes, self.simulation, self.deadlines.date
        if len(finishes) > 2 * self.number_of_individuals + 64:  # mostly jobs that have left
            finishes[:] = [entry for entry in finishes if entry[2].in_heap]
            heapify(finishes)
        while finishes and finishes[0][0] <= date:
            time, number, job = finishes[0]
            if not job.server:
                heappop(finishes)
                job.in_heap = False
            elif time < job.service_start_date + job.remaining:
                heapreplace(finishes, (job.service_start_date + job.remaining, number, job))
            else:
                date = time
                break
        self.next_event_date = date
        simulation.power = self.number_in_service
        full = self.number_in_service == self.server_count > 0
        simulation.frontier = self.key_at[self.last] if full else math.inf

    def states(self, now: float) -> Iterator[tuple[Job, float, float]]:
        for job in self.present.values():
            spell = now - job.service_start_date if job.server else 0.0
            yield job, job.service_time - job.remaining + spell, float(job.server)
