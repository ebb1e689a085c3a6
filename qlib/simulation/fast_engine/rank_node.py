"""The node that serves the lowest rank, which rises as a job is served.

The rank is the attained work under least attained service, and the latest time at which a job could
start under least laxity first.

Jobs at one rank form a group and never part. One group is the *frontier*: the highest to get any
power. Groups below it run at full rate, those above it wait, and it shares what capacity is left.
So ranks move linearly between events, and the next event is the first of: a job finishes; a
deadline passes; the highest running group catches the frontier; the frontier reaches the lowest
waiting group. The last two merge groups. Each event costs a few heap operations.
"""

import math
from collections.abc import Iterator
from heapq import heapify, heappop, heappush

import numpy as np

from qlib import moved
from qlib.simulation.clock import tie
from qlib.simulation.fast_engine.deadlines import Deadlines
from qlib.simulation.fast_engine.engine import Job, JobNode, Simulation, column

__getattr__ = moved.names_of(__name__)

#: A capacity this near a whole number is rounded to it. Otherwise 0.1 * 30, which comes out a
#: little above 3, would start a fourth job.
_WHOLE = 1e-9


@moved.with_old_attributes
class Group:
    """Jobs at one rank, in a heap by the rank at which each finishes."""

    __slots__ = ("ends", "rank", "running", "size", "stamp")

    def __init__(self, job: Job, level: float, end: float) -> None:
        # `level` is the rank. The argument keeps its released name, for callers who spell it out.
        self.ends = [(end, job.id_number, job)]
        self.size = 1
        self.running = False
        self.rank = level  # while running, the rank minus the time, which is constant
        self.stamp = 0  # the heap entries with this stamp are current; all others are out of date


class LowestRankNode(JobNode):
    """Give a capacity of ``servers + share * n`` to the lowest ranks among the n jobs present.

    A job's rank starts at its entry of `start`. With `impatient`, jobs leave at their deadlines.
    """

    def __init__(
        self,
        id_: int,
        simulation: Simulation,
        *,
        start: np.ndarray,
        servers: int,
        share: float,
        impatient: bool,
    ) -> None:
        super().__init__(id_, simulation)
        self.start, self.server_count, self.share = column(start), servers, share
        jobs = simulation.jobs
        self.deadlines = Deadlines(jobs) if impatient else None
        # A job that must leave before it could finish has no end for the heaps to keep in order.
        self.end = column(np.where(impatient & (jobs.laxity < 0), math.inf, start + jobs.service))
        self.front: Group | None = None
        self.speed = 0.0  # of the frontier
        self.updated = 0.0  # when the frontier's rank was last brought up to date
        self.full_rate = 0  # jobs in running groups
        self.stamps = 0
        self.running: list[tuple[float, int, Group]] = []  # negated, so the highest is on top
        self.finishes: list[tuple[float, int, Group]] = []  # each running group's next finish
        self.waiting: list[tuple[float, int, Group]] = []

    def accept(self, next_individual: Job, completed: bool = False) -> None:
        job, now = next_individual, self.simulation.current_time
        self.admit(job, now)
        front = self.front
        if front is not None:
            front.rank += self.speed * (now - self.updated)
        if job.remaining == 0.0 or (self.deadlines and self.deadlines.gone[job.row]):
            if self.deadlines:
                self.deadlines.cancel(job.row)
            self.dismiss(job, now, 0.0, "renege" if job.remaining else "service")
            self._plan(now)
            return
        group = job.group = Group(job, self.start[job.row], self.end[job.row])
        if front is None:
            self.front = group
        elif group.rank < front.rank:
            self._run(group, now)
        else:
            self._park(group)
        self._plan(now)

    def have_event(self) -> None:
        """Carry out everything that is due, all of it before capacity is shared out again."""
        now = self.simulation.current_time
        slack = 2 * tie(now)
        due = now + slack
        front, finishes, deadlines = self.front, self.finishes, self.deadlines
        assert front is not None
        front.rank += self.speed * (now - self.updated)
        while finishes and finishes[0][0] <= due:
            _, stamp, group = heappop(finishes)
            if stamp == group.stamp:
                # The entry may be that of a job which has left, and been dropped from `ends`.
                if group.ends[0][0] - group.rank <= due:
                    self._finish_first(group, now)
                if group.size:
                    heappush(finishes, (group.ends[0][0] - group.rank, stamp, group))
        while front.ends and front.ends[0][0] <= front.rank + slack:
            self._finish_first(front, now)
        while deadlines and deadlines.date <= due:
            job = self.present[deadlines.row]
            self._remove(job, now, self._served(job, now), "renege")
        if front.size:
            self._merge_neighbours(front, now, slack)
        else:
            self.front = self._pop_waiting() or self._pop_running(now)
        self._plan(now)

    def _finish_first(self, group: Group, now: float) -> None:
        job = heappop(group.ends)[2]
        if job.group is not None:
            self._remove(job, now, job.service_time, "service")

    def _remove(self, job: Job, now: float, served: float, record_type: str) -> None:
        group = job.group
        if self.deadlines:
            self.deadlines.cancel(job.row)
        self.dismiss(job, now, served, record_type)
        group.size -= 1
        self.full_rate -= group.running
        if not group.size:
            group.stamp = 0
        elif len(group.ends) > 2 * group.size + 16:
            group.ends = sorted(end for end in group.ends if end[2].group is not None)

    def _served(self, job: Job, now: float) -> float:
        group = job.group
        served = (group.rank + now if group.running else group.rank) - self.start[job.row]
        return 0.0 if served < 0.0 else job.service_time if served > job.service_time else served

    def _run(self, group: Group, now: float) -> None:
        group.stamp = self.stamps = self.stamps + 1
        group.running = True
        group.rank -= now
        self.full_rate += group.size
        heappush(self.running, (-group.rank, group.stamp, group))
        if group.ends[0][0] < math.inf:
            heappush(self.finishes, (group.ends[0][0] - group.rank, group.stamp, group))

    def _park(self, group: Group) -> None:
        group.stamp = self.stamps = self.stamps + 1
        heappush(self.waiting, (group.rank, group.stamp, group))

    def _pop_running(self, now: float) -> Group | None:
        while self.running:
            _, stamp, group = heappop(self.running)
            if stamp == group.stamp:
                group.stamp, group.running = 0, False
                group.rank += now
                self.full_rate -= group.size
                return group
        return None

    def _pop_waiting(self) -> Group | None:
        while self.waiting:
            _, stamp, group = heappop(self.waiting)
            if stamp == group.stamp:
                group.stamp = 0
                return group
        return None

    def _merge_neighbours(self, front: Group, now: float, slack: float) -> None:
        """Join to the frontier the groups that have met it."""
        running, waiting, rank = self.running, self.waiting, front.rank
        while running and now - running[0][0] >= rank - slack:
            if running[0][1] == running[0][2].stamp:
                front = _join(front, self._pop_running(now))
            else:
                heappop(running)
        while waiting and waiting[0][0] <= rank + slack:
            if waiting[0][1] == waiting[0][2].stamp:
                front = _join(front, self._pop_waiting())
            else:
                heappop(waiting)
        self.front = front

    def _plan(self, now: float) -> None:
        """Move the frontier to where capacity runs out, then set the next event and the meter."""
        self.updated = now
        simulation, front, present = self.simulation, self.front, self.number_of_individuals
        running, finishes, waiting = self.running, self.finishes, self.waiting
        if len(running) + len(finishes) + len(waiting) > 3 * present + 64:
            self._sweep()
        if front is None:
            self.next_event_date = simulation.frontier = math.inf
            simulation.power = simulation.frontier_speed = 0.0
            return
        capacity = self.server_count + self.share * present
        while self.full_rate and self.full_rate >= capacity - _WHOLE:
            self._park(front)
            front = self._pop_running(now)
            assert front is not None
        while self.full_rate + front.size < min(capacity - _WHOLE, present):
            self._run(front, now)
            front = self._pop_waiting()
            assert front is not None
        self.front, rank = front, front.rank
        left = capacity - self.full_rate
        self.speed = speed = left / front.size if left < front.size else 1.0

        wait = math.inf
        if speed > 0.0:
            goal = front.ends[0][0]
            while waiting and waiting[0][1] != waiting[0][2].stamp:
                heappop(waiting)
            if waiting and waiting[0][0] < goal:
                goal = waiting[0][0]
            wait = (goal - rank) / speed
        if speed < 1.0 and self.full_rate:
            while running[0][1] != running[0][2].stamp:
                heappop(running)
            catch = (rank + running[0][0] - now) / (1.0 - speed)
            if catch < wait:
                wait = catch
        date = now + wait
        while finishes and finishes[0][1] != finishes[0][2].stamp:
            heappop(finishes)
        if finishes and finishes[0][0] < date:
            date = finishes[0][0]
        if self.deadlines and self.deadlines.date < date:
            date = self.deadlines.date
        self.next_event_date = date if date > now else now

        simulation.power = self.full_rate + speed * front.size
        simulation.frontier = rank if 0.0 < left <= front.size + _WHOLE else math.inf
        simulation.frontier_speed = speed

    def _sweep(self) -> None:
        """Drop the entries that are out of date, so that memory follows the jobs present."""
        for heap in (self.running, self.finishes, self.waiting):
            heap[:] = [entry for entry in heap if entry[1] == entry[2].stamp]
            heapify(heap)

    def states(self, now: float) -> Iterator[tuple[Job, float, float]]:
        for job in self.present.values():
            if job.group is self.front:
                yield job, self._served(job, now) + self.speed * (now - self.updated), self.speed
            else:
                yield job, self._served(job, now), float(job.group.running)


def _join(front: Group, other: Group | None) -> Group:
    """Move the smaller group's jobs into the larger, so that none moves over log n times."""
    assert other is not None
    large, small = (front, other) if front.size >= other.size else (other, front)
    for end in small.ends:
        if end[2].group is not None:
            end[2].group = large
            heappush(large.ends, end)
    large.size += small.size
    return large
