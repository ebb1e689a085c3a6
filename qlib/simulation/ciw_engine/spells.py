"""Spells of service at a constant rate, and what follows from them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qlib.validation import Floats


@dataclass(frozen=True)
class Spells:
    """In spell i, the job in ``row[i]`` ran at ``rate[i]`` from ``start[i]`` to ``stop[i]``."""

    row: NDArray[np.int64]
    start: Floats
    stop: Floats
    rate: Floats

    def __getitem__(self, which: NDArray) -> "Spells":
        return Spells(self.row[which], self.start[which], self.stop[which], self.rate[which])

    def work(self, rows: int, until: float = math.inf) -> Floats:
        """Return the work that the job in each of `rows` rows has had by the time `until`."""
        lengths = np.maximum(np.minimum(self.stop, until) - self.start, 0)
        return np.bincount(self.row, self.rate * lengths, rows).astype(float)

    def power(self, full_power: Floats) -> tuple[Floats, Floats]:
        """Return the times at which a spell starts or stops, from 0, and the total after each."""
        drawn = self.rate * full_power[self.row]
        times = np.concatenate([[0.0], self.start, self.stop])
        order = np.argsort(times, kind="stable")
        change = np.concatenate([[0.0], drawn, -drawn])[order]
        total = np.cumsum(change, dtype=np.longdouble).astype(float)
        return times[order], np.where(np.cumsum(np.sign(change)) > 0, total, 0.0)

    def highest(self, times: Floats, first: Floats, rises: bool) -> tuple[Floats, Floats]:
        """Return the highest rank in service after each of `times`, and its rate of rise.

        A job's rank starts at its entry of `first` and, if it `rises`, grows by the work done.
        `times` are in order, and include every start and stop.
        """
        spells = self[np.lexsort((self.start, self.row))]
        speed = spells.rate * rises
        work = speed * (spells.stop - spells.start)
        before = np.cumsum(work, dtype=np.longdouble) - work
        before -= before[np.searchsorted(spells.row, spells.row)]
        rank = first[spells.row] + before.astype(float)

        top, rise = np.full(len(times), -math.inf), np.zeros(len(times))
        # Compare ranks halfway to the next event, since at an event two may be level.
        middle, half = np.full(len(times), -math.inf), np.diff(times, append=times[-1]) / 2
        now, last = np.searchsorted(times, spells.start), np.searchsorted(times, spells.stop)
        running = np.arange(len(now))
        while len(running):
            at, pace = now[running], speed[running]
            here = rank[running] + pace * (times[at] - spells.start[running])
            later = here + pace * half[at]
            np.maximum.at(middle, at, later)
            leads = later == middle[at]
            top[at[leads]], rise[at[leads]] = here[leads], pace[leads]
            now[running] += 1
            running = running[now[running] < last[running]]
        return top, rise
