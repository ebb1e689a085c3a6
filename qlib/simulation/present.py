"""The jobs now present, as a `RatePolicy` sees them, and the usual ways to share a cap."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from qlib.jobs import Jobs
from qlib.simulation.clock import instant
from qlib.validation import Floats

#: What is left of the cap counts as nothing below this share of it. Otherwise 0.1 * 30, which comes
#: out a little above 3, would start a fourth job.
_CRUMB = 1e-12
#: Two keys tie if they differ by less than this share of their size.
_KEY_ROUNDING = 1e-15


class Present:
    """The jobs present at `time`. Each array has an entry for each, in order of arrival.

    There is at least one job. Each has some work left and, if jobs leave at their deadlines, some
    time left too. Work is in hours at the job's own full power.

    Attributes
    ----------
    time
        The time now, in hours.
    row
        Each job's row in the table of jobs.
    remaining
        The work that it still needs.

    Examples
    --------
    >>> present = Present(Jobs([0, 0, 0], [3, 1, 1]), 0.0, [0, 1, 2], [3, 1, 1])
    >>> present.in_order(present.remaining, cap=1.5)
    array([0. , 1. , 0.5])
    >>> present.in_order(present.remaining, cap=1.5, share_ties=True)
    array([0.  , 0.75, 0.75])
    """

    def __init__(
        self,
        jobs: Jobs,
        time: float,
        row: ArrayLike,
        remaining: ArrayLike,
        attained: ArrayLike | None = None,
    ) -> None:
        self._jobs, self.time, self._attained = jobs, time, attained
        self.row, self.remaining = np.array(row), np.array(remaining, dtype=float)

    def __len__(self) -> int:
        return len(self.row)

    @property
    def attained(self) -> Floats:
        """The work that each job has had."""
        if self._attained is None:
            return self._jobs.service[self.row] - self.remaining
        return np.array(self._attained, dtype=float)

    @property
    def elapsed(self) -> Floats:
        """Each job's age: the time since it arrived."""
        return self.time - self._jobs.arrival[self.row]

    @property
    def time_left(self) -> Floats:
        """The time until each job's deadline."""
        return self._jobs.sojourn[self.row] - self.elapsed

    @property
    def laxity(self) -> Floats:
        """How long each job could still wait: ``time_left - remaining``."""
        return self.time_left - self.remaining

    @property
    def power(self) -> Floats:
        """Each job's full power, in the cap's units."""
        return self._jobs.power[self.row]

    def in_order(self, key: ArrayLike, cap: float, *, share_ties: bool = False) -> Floats:
        """Return the rates that give `cap` to the jobs with the lowest `key`.

        In turn, each job draws the lesser of its power and what is left. Of tied jobs the earlier
        arrival goes first. With `share_ties`, jobs whose keys differ by rounding alone run at one
        rate instead.
        """
        keys, power = self._keys(key), self.power.tolist()
        order = sorted(range(len(keys)), key=keys.__getitem__)
        rates, left, first, close = [0.0] * len(keys), cap, 0, instant(self.time)
        crumb = _CRUMB * cap if cap < math.inf else 0.0
        while left > crumb and first < len(order):
            lowest, last, wanted = keys[order[first]], first + 1, power[order[first]]
            if share_ties:
                tied = (
                    lowest + close + _KEY_ROUNDING * abs(lowest) if lowest > -math.inf else lowest
                )
                while last < len(order) and keys[order[last]] <= tied:
                    wanted += power[order[last]]
                    last += 1
            rate = 1.0 if left >= wanted * (1 - _CRUMB) else left / wanted
            for job in order[first:last]:
                rates[job] = rate
            left, first = left - wanted, last
        return np.array(rates)

    def until_keys_meet(self, key: ArrayLike, speed: ArrayLike) -> float:
        """Return the hours until two keys meet, if each rises at its `speed`; infinite if never."""
        soonest = math.inf
        # Two keys cannot meet before a pair of neighbours has.
        for (low, fast), (high, slow) in pairwise(
            sorted(zip(self._keys(key), self._keys(speed), strict=True))
        ):
            if fast > slow and high - low < soonest * (fast - slow):
                soonest = (high - low) / (fast - slow)
        return soonest

    def _keys(self, key: ArrayLike) -> list[float]:
        array = np.asarray(key, dtype=float)
        keys = array.tolist()
        if array.shape != self.row.shape or any(map(math.isnan, keys)):
            raise ValueError(f"key must be one number, not NaN, for each of {len(self)} jobs")
        return keys
