"""Queues with partial service: the load, the threshold, and the work that a job attains.

Jobs arrive at `rate` an hour, need S hours of service and stay at most T. `law` is the joint law
of (S, T), a `qlib.JointLaw` or a `qlib.MeasuredLaw`. In the fluid equilibrium of earliest deadline
first, least attained service and last come first served, a job attains min(S, T, z*).
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from qlib import validation
from qlib.laws import Law, require_law
from qlib.theory import survival
from qlib.validation import Floats


def mean_attained(law: Law, threshold: ArrayLike = math.inf) -> Floats:
    """Return E[min(S, T, z)] for each `threshold` z.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> mean_attained(MeasuredLaw(service=[1, 3], sojourn=[2, 2]), [0.5, 1.5, 9])
    array([0.5 , 1.25, 1.5 ])
    """
    return survival.exposure(law, (0, 0), (1, 1), validation.hours("threshold", threshold))


def load(rate: float, law: Law) -> float:
    """Return ρ = λE[min(S, T)], the mean number of jobs present if servers were unlimited.

    Examples
    --------
    >>> from qlib import JointLaw
    >>> round(load(10, JointLaw(3, sojourn=2)), 6)
    20.0
    """
    rate, mean = validation.number("rate", rate), float(mean_attained(law))
    return rate * mean if rate else 0.0


def threshold(rate: float, law: Law, servers: float) -> float:
    """Return the z* that solves λE[min(S, T, z*)] = C.

    It is 0 with no servers, and otherwise infinite unless the load exceeds `servers`, which need
    not be a whole number.

    Examples
    --------
    >>> from qlib import JointLaw
    >>> law = JointLaw(3, sojourn=2)
    >>> [round(threshold(10, law, servers), 6) for servers in (0, 15, 25)]
    [0.0, 1.5, inf]
    """
    servers, offered = validation.number("servers", servers), load(rate, law)
    if servers == 0:
        return 0.0
    if offered <= servers * (1 + 1e-10):
        return math.inf

    def excess(log_z: float) -> float:
        return rate * float(mean_attained(law, math.exp(log_z))) - servers

    # The mean of min(S, T, z) is at most z, so the root is above half of C/λ.
    low = math.log(servers / rate / 2)
    step = 1.0
    while excess(low + step) < 0:
        low, step = low + step, 2 * step
        if low + step > 700:
            raise ValueError("the threshold is too large to compute: servers is too near the load")
    return math.exp(optimize.brentq(excess, low, low + step, xtol=1e-13))


def attained_cdf(x: ArrayLike, law: Law, threshold: float) -> Floats:
    """Return P(min(S, T, z*) ≤ x), which jumps to 1 at the `threshold` z*.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> attained_cdf([0.5, 1, 1.5], MeasuredLaw(service=[1, 3], sojourn=[2, 2]), threshold=1.5)
    array([0. , 0.5, 1. ])
    """
    require_law(law)
    work, z = np.asarray(x, dtype=float), validation.hours("threshold", threshold)
    if np.isnan(work).any():
        raise ValueError("x must not be NaN")
    inside = np.where((work >= 0) & (work < z), work, 0.0)
    return np.select([work < 0, work >= z], [0.0, 1.0], 1 - law.survival(inside, inside))[()]


def atom(law: Law, threshold: float) -> float:
    """Return P(min(S, T) ≥ z*), the share of jobs that attain exactly the `threshold` z*.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> atom(MeasuredLaw(service=[1, 3], sojourn=[2, 2]), threshold=2)
    0.5
    """
    z = float(validation.hours("threshold", threshold))
    below = attained_cdf(np.nextafter(z, -math.inf), law, z)
    return float(1 - below) if math.isfinite(z) else 0.0


def population(rate: float, law: Law, servers: float, policy: str) -> float:
    """Return the mean number of jobs present in the fluid equilibrium of a `policy`.

    The policy is ``"earliest deadline first"``, ``"least attained service"`` or
    ``"last come first served"``. In overload the number is infinite if those who wait have no
    deadline, or one with an infinite mean.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> law = MeasuredLaw(service=[1, 3], sojourn=[4, 4])
    >>> round(population(10, law, 15, "earliest deadline first"), 6)
    35.0
    >>> round(population(10, law, 15, "last come first served"), 6)
    25.0
    """
    names = ("earliest deadline first", "least attained service", "last come first served")
    if policy not in names:
        raise ValueError(f"policy must be one of {', '.join(names)}, not {policy!r}")
    z = threshold(rate, law, servers)
    if math.isinf(z) or rate == 0:
        return load(rate, law)
    # A job waits for T - z*: first, whatever its size, or last, and only if it needs over z*.
    needs_over = 0.0 if policy == names[0] else z
    return servers + rate * float(survival.exposure(law, (needs_over, z), (0, 1)))
