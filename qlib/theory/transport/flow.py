"""What a solution of the transport equations holds."""

from dataclasses import dataclass

import numpy as np

from qlib.validation import Floats


@dataclass(frozen=True)
class State:
    """The fluid at one instant, as point masses. The three arrays have the same shape.

    Attributes
    ----------
    work, time
        The place of each mass: remaining work and time to the deadline under earliest deadline
        first, and attained work and age under the other policies.
    mass
        The number of jobs there.
    """

    work: Floats
    time: Floats
    mass: Floats


@dataclass(frozen=True)
class Flow:
    """A fluid solution. Each array has an entry for each of `times`.

    Attributes
    ----------
    times
        The multiples of the step, from 0 to the horizon.
    population
        The jobs present.
    power
        The servers in use.
    threshold
        Where service stops, as a run of the same policy reports it: infinite while a server is
        free, or 0 then under first come first served.
    arrived, departed
        The jobs that have so far arrived, and left, with or without all their work.
    state
        Where the jobs are at the last of the times.
    """

    times: Floats
    population: Floats
    power: Floats
    threshold: Floats
    arrived: Floats
    departed: Floats
    state: State

    @classmethod
    def in_steps(
        cls, step: float, batches: Floats, series: Floats, threshold: Floats, state: State
    ) -> "Flow":
        """Return the flow of a solver that took in `batches`, a row for each stream.

        `series` has three rows: the population, the power, and the departures in each step.
        """
        population, power, departed = series
        times = np.arange(len(power), dtype=np.float64) * step
        arrived = np.cumsum([0.0, *batches.sum(axis=0)])
        return cls(times, population, power, threshold, arrived, np.cumsum(departed), state)

    @property
    def delivered(self) -> Floats:
        """The work done so far, in hours at full power."""
        slices = np.diff(self.times) * (self.power[1:] + self.power[:-1]) / 2
        return np.append(0.0, np.cumsum(slices))
