"""Poisson arrivals with a law for each job: the source of synthetic tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qlib import memory, validation
from qlib.jobs import Jobs
from qlib.laws import JointLaw, Law
from qlib.validation import Floats

Seed = int | np.random.SeedSequence | np.random.Generator | None


def seed_sequence(seed: Seed) -> np.random.SeedSequence:
    """Return a fresh sequence for `seed`, so that using a number or a sequence never changes it.

    A generator is drawn from, and so moves on. None takes new entropy from the system.
    """
    if seed is None:
        return np.random.SeedSequence()
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(seed.integers(2**32, size=4).tolist())
    if isinstance(seed, np.random.SeedSequence):
        return np.random.SeedSequence(seed.entropy, spawn_key=seed.spawn_key)
    return np.random.SeedSequence(validation.count("seed", seed))


def rates_at(rate: Callable[[Any], ArrayLike], times: Floats) -> Floats:
    """Return ``rate(times)``, one time after another if the function takes no array."""
    try:
        return np.asarray(rate(times), dtype=float)
    except (TypeError, ValueError):
        return np.array([rate(time) for time in times.ravel().tolist()], float).reshape(times.shape)


class Traffic:
    """Jobs that arrive as a Poisson process, with independent draws from one law.

    Parameters
    ----------
    rate
        Arrivals an hour, or a function that gives it for a time or an array of times.
    service
        A number, a ``scipy.stats`` or Ciw distribution, or a whole law (`JointLaw`,
        `MeasuredLaw`) that also gives the deadline.
    sojourn, laxity, correlation
        As in `JointLaw`.
    peak_rate
        A ceiling on a `rate` that is a function.

    Examples
    --------
    >>> from scipy import stats
    >>> traffic = Traffic(rate=5, service=stats.expon(), laxity=stats.expon(scale=2))
    >>> jobs = traffic.sample(horizon=100, seed=0)
    >>> bool(jobs.arrival.max() < 100 and jobs.laxity.min() >= 0)
    True
    """

    def __init__(
        self,
        rate: float | Callable[[Floats], ArrayLike],
        service: Any,
        *,
        sojourn: Any = None,
        laxity: Any = None,
        correlation: float = 0.0,
        peak_rate: float | None = None,
    ) -> None:
        self.rate: Any = rate
        if callable(rate):
            if peak_rate is None:
                raise ValueError("peak_rate is needed when rate is a function of time")
            self.peak_rate = validation.number("peak_rate", peak_rate)
        else:
            self.rate = self.peak_rate = validation.number("rate", rate)
        self.law: Law
        if not isinstance(service, Law):
            self.law = JointLaw(service, sojourn=sojourn, laxity=laxity, correlation=correlation)
        elif sojourn is None and laxity is None and not correlation:
            self.law = service
        else:
            raise ValueError("a joint law already sets sojourn, laxity and correlation")

    def sample(self, horizon: float, seed: Seed = 0) -> Jobs:
        """Draw the jobs that arrive in the first `horizon` hours, in order of arrival."""
        horizon = validation.number("horizon", horizon)
        expected = self.peak_rate * horizon
        memory.require(
            expected * memory.BYTES_PER_JOB, f"{expected:,.0f} jobs", "Lower the rate or horizon"
        )
        rng = np.random.default_rng(seed_sequence(seed))
        arrival = np.sort(rng.uniform(0, horizon, rng.poisson(expected)))
        if callable(self.rate):
            rate = rates_at(self.rate, arrival)
            if not np.all((rate >= 0) & (rate <= self.peak_rate * (1 + 1e-12))):
                raise ValueError(f"rate must stay between 0 and peak_rate ({self.peak_rate:g})")
            arrival = arrival[rng.uniform(0, self.peak_rate, len(arrival)) < rate]
        return Jobs(arrival, *self.law.sample(len(arrival), rng), horizon=horizon)
