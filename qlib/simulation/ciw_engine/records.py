"""Read a finished Ciw simulation from its records."""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import ciw
import numpy as np

from qlib.series import StepFunction
from qlib.simulation.ciw_engine.rate_node import RateNode
from qlib.simulation.ciw_engine.spells import Spells
from qlib.simulation.ciw_engine.table import Table
from qlib.simulation.clock import instant
from qlib.simulation.outcome import Outcome
from qlib.simulation.snapshot import Snapshot
from qlib.validation import Floats


@dataclass(frozen=True)
class Ranking:
    """The order of service: a job's rank starts at `first` and, if it `rises`, grows with work.

    The frontier is where the `cap` runs out. With none, it is the highest rank in service.
    """

    first: Floats
    rises: bool
    cap: StepFunction | None


@dataclass(frozen=True)
class Model:
    """A Ciw simulation, with the facts that are needed to read its records.

    Attributes
    ----------
    rate
        The rate of each job while a stock node serves it.
    serving
        The numbers of the nodes at which service draws power.
    ranking
        For a policy with a threshold.
    expires
        Whether a job counts as at a second node from when it first runs at full power.
    """

    simulation: ciw.Simulation
    rate: Floats | float = 1.0
    serving: range = range(1, 2)
    ranking: Ranking | None = None
    expires: bool = False


class CiwOutcome(Outcome):
    """The outcome of a `model` that has been run. Only its records are kept."""

    engine = "ciw"

    def __init__(self, table: Table, model: Model) -> None:
        self.jobs, self._ranking = table.jobs, model.ranking
        self.records = model.simulation.get_all_records()
        self.nodes = len(model.simulation.transitive_nodes)
        self._arrivals = np.append(self.jobs.arrival[table.order], math.inf)
        row = table.order[self._column("id_number").astype(np.int64) - 1]
        node, exit_date = self._column("node").astype(np.int64), self._dates("exit_date")

        # A preempted job has a record for each spell, and the last is that of its visit.
        left = np.array([r.record_type != "interrupted service" for r in self.records], dtype=bool)
        self.row, self.node = row[left], node[left]
        self.start, self.stop = self._dates("arrival_date")[left], exit_date[left]
        self._departure = np.zeros(len(self.jobs))
        np.maximum.at(self._departure, self.row, self.stop)

        first = model.simulation.transitive_nodes[0]
        if isinstance(first, RateNode):
            spells = self._between_changes(np.asarray(first.changes).reshape(-1, 3))
        else:
            rate = np.broadcast_to(model.rate, len(self.jobs))[row]
            spells = Spells(row, self._dates("service_start_date"), exit_date, rate)
            spells = spells[(model.serving.start <= node) & (node < model.serving.stop)]
        self._spells = spells[(spells.rate > 0) & (spells.stop > spells.start)]

        work, need = self._spells.work(len(self.jobs)), self.jobs.service
        rounding = instant(self._departure)
        self.attained = np.where(abs(work - need) <= rounding, need, work * (work > rounding))
        if model.expires:
            self._split_at_expiry(float(np.min(model.rate)))

    def __getstate__(self) -> dict[str, Any]:
        # Ciw's record class is not bound to its own name, so pickle cannot find it.
        return {**vars(self), "records": list(map(tuple, self.records))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, records=list(map(ciw.DataRecord._make, state["records"])))

    def _column(self, field: str) -> Floats:
        return np.fromiter(map(attrgetter(field), self.records), float, len(self.records))

    def _dates(self, field: str) -> Floats:
        return self._snapped(self._column(field))

    def _snapped(self, dates: Floats) -> Floats:
        """Move dates that are within an instant of an arrival onto it, so that ties are exact."""
        close = instant(dates)
        nearest = self._arrivals[:-1].searchsorted(dates - close)
        return np.where(self._arrivals[nearest] <= dates + close, self._arrivals[nearest], dates)

    def _between_changes(self, changes: Floats) -> Spells:
        """Each rate holds until the job's next, or until the exit that Ciw recorded."""
        changes = changes[np.argsort(changes[:, 0], kind="stable")]
        row, start = changes[:, 0].astype(np.int64), self._snapped(changes[:, 1])
        stop = self._departure[row]
        goes_on = np.flatnonzero(row[1:] == row[:-1])
        stop[goes_on] = start[goes_on + 1]
        return Spells(row, start, stop, changes[:, 2])

    def _split_at_expiry(self, level: float) -> None:
        expiry, full = self._departure.copy(), self._spells[self._spells.rate > level]
        np.minimum.at(expiry, full.row, full.start)
        expiry = expiry[self.row]
        self.nodes, self.node = 2, np.repeat([1, 2], len(self.row))
        self.row = np.tile(self.row, 2)
        self.start, self.stop = np.append(self.start, expiry), np.append(expiry, self.stop)

    def power(self) -> tuple[Floats, Floats]:
        return self._spells.power(self.jobs.power)

    def frontier(self) -> tuple[Floats, Floats, Floats]:
        if self._ranking is None:
            raise AttributeError("the Ciw engine does not know how this policy ranks the jobs")
        power, cap = StepFunction(*self.power()), self._ranking.cap
        times = power.times if cap is None else np.union1d(power.times, cap.times.clip(0))
        rank, rise = self._spells.highest(times, self._ranking.first, self._ranking.rises)
        drawn = power(times)
        limit = 0 if cap is None else cap(times.clip(cap.times[0]))
        return times, np.where((drawn > 0) & (drawn >= limit * (1 - 1e-9)), rank, math.inf), rise

    def snapshot(self, time: float) -> Snapshot:
        after, size = time + instant(time), len(self.jobs)
        present = (self.jobs.arrival <= after) & (after < self._departure)
        spells = self._spells[present[self._spells.row]]
        rate = np.bincount(
            spells.row, spells.rate * (spells.start <= after) * (after < spells.stop), size
        )
        row = np.flatnonzero(present)
        return Snapshot.of(
            self.jobs, time, row, spells.work(size, time)[row], rate[row].astype(float)
        )
