"""The node that asks a rule for rates, built as ``ciw.PSNode`` is."""

import math
from array import array
from bisect import bisect_right
from functools import partial
from typing import Any

import ciw
import numpy as np

from qlib import memory
from qlib.simulation.ciw_engine.referee import Referee
from qlib.simulation.ciw_engine.table import Table
from qlib.simulation.clock import instant
from qlib.simulation.present import Present
from qlib.simulation.rates import RatePolicy

#: Memory for each change of a job's rate, with what reading it back takes.
_BYTES_PER_CHANGE = 200
_CHANGES_PER_AUDIT = 1_000_000


class RateNode(ciw.Node):
    """Hold every job in service, at the rate that a rule gives it, and move its end date to suit.

    A Ciw record has no field for a rate, so `changes` lists each new one as (row, time, rate).
    """

    def __init__(
        self, id_: int, simulation: ciw.Simulation, *, table: Table, rule: RatePolicy, name: str
    ) -> None:
        super().__init__(id_, simulation)
        self.jobs, self.rule, self.referee = table.jobs, rule, Referee(name)
        self.rows, self.powers = (
            table.by_number(range(len(self.jobs))),
            table.by_number(self.jobs.power),
        )
        cap = rule.cap_over_time()
        self.cap_dates, self.caps = [*cap.times.tolist(), math.inf], cap.values.tolist()
        self.changes, self.next_audit = array("d"), _CHANGES_PER_AUDIT
        self.date_last_update = 0.0

    def begin_service_if_possible_accept(self, next_individual: Any) -> None:
        job = next_individual
        job.arrival_date = job.service_start_date = self.now
        job.reneging_date = self.get_reneging_date(job)
        job.work_left = job.service_time = self.get_service_time(job)
        job.work_done = 0.0
        job.row, job.power, job.rate = self.rows[job.id_number], self.powers[job.id_number], 0.0
        self.number_in_service += 1

    def update_next_event_date(self) -> None:
        """Bring the work up to date, and choose the next event. Ciw calls this after each one."""
        now, crowd = self.now, self.all_individuals
        passed, self.date_last_update = now - self.date_last_update, now
        close = instant(now)
        leaving = None
        for job in crowd:
            if job.rate:
                # Counted up from zero, since a very long job's work left rounds small steps away.
                job.work_done += job.rate * passed
                job.work_left = job.service_time - job.work_done
            if job.work_left <= close or job.reneging_date <= now + close:
                leaving = job
        arrival = self.simulation.nodes[0].next_event_date
        # The rule is asked only once everything that happens at this instant has happened.
        if leaving is not None:
            leaving.service_end_date = now
            self._expect(now, "end_service" if leaving.work_left <= close else "renege", leaving)
        elif not crowd or arrival <= now + close:
            self._expect(math.inf, "review", None)
        else:
            self._share_out(now, close, crowd, arrival)

    def _share_out(self, now: float, close: float, crowd: list[Any], arrival: float) -> None:
        piece = bisect_right(self.cap_dates, now + close)
        cap, cap_moves = self.caps[piece - 1], self.cap_dates[piece]
        left, done = [job.work_left for job in crowd], [job.work_done for job in crowd]
        present = Present(self.jobs, now, [job.row for job in crowd], left, done)
        rates, hold = self.referee.ask(self.rule, present, cap, [job.power for job in crowd])

        ending = expiring = crowd[0]
        for job, rate in zip(crowd, rates, strict=True):
            if rate != job.rate:
                job.rate = rate
                self.changes.fromlist([job.row, now, rate])
            job.service_end_date = now + job.work_left / rate if rate else math.inf
            if rate and job.service_end_date < ending.service_end_date:
                ending = job
            if job.reneging_date < expiring.reneging_date:
                expiring = job
        review = min(now + max(hold, close), cap_moves)
        if ending.service_end_date <= min(expiring.reneging_date, review) + close:
            self._expect(ending.service_end_date, "end_service", ending)
        else:  # a job whose deadline has come reneges at the next update
            self._expect(min(expiring.reneging_date, review), "review", None)

        certain = min(arrival, expiring.reneging_date, cap_moves)
        self.referee.watch(now, crowd, cap, self.next_event_date, certain)
        if len(self.changes) > 3 * self.next_audit:
            size, request = self.next_audit * _BYTES_PER_CHANGE, "The changes of rate in this run"
            memory.require(size, request, "Simulate fewer jobs, or lengthen the policy's step")
            self.next_audit += _CHANGES_PER_AUDIT

    def _expect(self, date: float, event: str, job: Any) -> None:
        """Set the next event. Ciw's ``have_event`` knows no "review", and so does nothing then."""
        self.next_event_date, self.next_event_type, self.next_individual = date, event, [job]


def rate_queue(table: Table, rule: RatePolicy, name: str) -> ciw.Simulation:
    """Return the queue in which `rule` sets the rates. Errors call it by `name`."""
    jobs = table.jobs
    patience = jobs.sojourn if rule.leave_at_deadline else np.full(len(jobs), math.inf)
    network = ciw.create_network(
        arrival_distributions=[table.arrivals()],
        service_distributions=[table.distribution(jobs.service)],
        reneging_time_distributions=[table.distribution(patience)],
        number_of_servers=[math.inf],
    )
    return ciw.Simulation(network, node_class=partial(RateNode, table=table, rule=rule, name=name))
