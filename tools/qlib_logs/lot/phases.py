"""Part II on a log: the imbalance between phases, with and without routing."""

import math
from dataclasses import dataclass

import numpy as np

from qlib import validation
from qlib.series import StepFunction
from qlib.simulation.replications import replicate
from qlib.simulation.routing import FreeSpaces, LeastLoaded, RoutingPolicy
from qlib.simulation.run import Run
from qlib.theory.phases import negative_sequence
from qlib.validation import Floats
from qlib_logs.lot.period import Period, peak

_DRAWS = 8


@dataclass(frozen=True)
class Imbalance:
    """Negative-sequence current while any car charges, pooled over the random draws of places."""

    runs: list[Run]
    #: The currents that occur, in increasing order, and the share of the time spent at each.
    amperes: Floats
    shares: Floats

    @property
    def mean(self) -> float:
        """The mean current, in amperes."""
        return float(self.amperes @ self.shares)

    @property
    def high(self) -> float:
        """The current that is exceeded for at most 5% of the time."""
        return float(self.amperes[np.searchsorted(np.cumsum(self.shares), 0.95)])

    @property
    def turned_away(self) -> float:
        """The share of cars that found every charger taken."""
        return float(np.mean([run.blocked.mean() for run in self.runs]))


class Balancing:
    """The log's cars on three equal phases. Each keeps its charger until it leaves.

    Parameters
    ----------
    period
        The sessions.
    chargers_a_phase
        The chargers on each phase; 0 for the fewest that turn nobody away.
    voltage
        The voltage across one charger, which is wired between two lines.
    seed
        Seeds the choice of places.

    Attributes
    ----------
    free, routed
        The imbalance if drivers take any free place, and if sent to the least loaded phase.

    Examples
    --------
    >>> from qlib import jpl_week
    >>> phases = Balancing(Period(jpl_week(), 7.2))
    >>> phases.routed.mean < phases.free.mean, phases.free.turned_away
    (True, 0.0)
    """

    def __init__(
        self, period: Period, chargers_a_phase: int = 0, voltage: float = 230.0, seed: int = 0
    ) -> None:
        self.needed = max(1, math.ceil(peak(period.plugged_in) / 3))
        self.chargers_a_phase = (
            validation.count("chargers_a_phase", chargers_a_phase) or self.needed
        )
        self.charger_amperes = (
            1000 * period.power_kw / validation.number("voltage", voltage, 0, above=True)
        )
        self._jobs, self._seed = period.within_stays, seed
        places = [self.chargers_a_phase] * 3
        self.free = self._measure(FreeSpaces(places, keep_place=True))
        self.routed = self._measure(LeastLoaded(places, keep_place=True))

    def current(self, run: Run) -> StepFunction:
        """Return a run's negative-sequence current over time, in amperes."""
        return run.pools.map(lambda x: negative_sequence(x, self.charger_amperes))

    def _measure(self, policy: RoutingPolicy) -> Imbalance:
        runs = replicate(self._jobs, policy, seed=self._seed, replications=_DRAWS)
        currents = np.concatenate([self.current(run).values[:-1] for run in runs])
        hours = np.concatenate(
            [np.diff(run.pools.times) * run.pools.values[:-1].any(axis=1) for run in runs]
        )
        if not hours.any():  # every charge is too brief for the clock to resolve
            return Imbalance(runs, np.zeros(1), np.ones(1))
        amperes, which = np.unique(currents, return_inverse=True)
        return Imbalance(runs, amperes, np.bincount(which, hours) / hours.sum())
