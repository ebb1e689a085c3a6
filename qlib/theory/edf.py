"""The fluid equilibrium of earliest deadline first, in remaining service σ and remaining time τ.

A job waits until τ falls to the `threshold` τ*, and is served from then on. Take τ* from
`qlib.theory.partial_service.threshold`: it is infinite in underload, where nobody waits.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from qlib import validation
from qlib.laws import JointLaw, Law
from qlib.theory import slopes, survival
from qlib.validation import Floats

Interval = tuple[ArrayLike, ArrayLike]
#: The thickness of the strips that `exit_rate` weighs, in typical durations.
_STRIP = 1e-6


def mass(
    rate: float,
    law: Law,
    threshold: float,
    *,
    remaining: Interval = (0, math.inf),
    time_left: Interval = (0, math.inf),
) -> Floats:
    """Return the mean number of jobs in a box of the (σ, τ) plane, for any law.

    Parameters
    ----------
    rate, law, threshold
        The arrival rate λ, the joint law of (S, T), and τ*.
    remaining, time_left
        The ends of the box in σ and in τ. The four ends broadcast.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> law = MeasuredLaw(service=[1, 3], sojourn=[4, 4])
    >>> print(mass(10, law, 2, time_left=(0, 2)), mass(10, law, 2))
    15.0 35.0
    """
    rate, z = validation.number("rate", rate), survival.settled_threshold(law, threshold)
    left, right, bottom, top = np.broadcast_arrays(
        *_interval("remaining", remaining), *_interval("time_left", time_left)
    )

    def beyond(sigma: Floats) -> Floats:
        """Return the mean time that a job spends between bottom and top with σ above `sigma`."""
        served = [
            survival.exposure(law, (sigma, tau), (1, 1), _span(tau, z)) for tau in (bottom, top)
        ]
        start = np.maximum(bottom, z)
        waiting = survival.exposure(law, (sigma, start), (0, 1), _span(start, top))
        return served[0] - served[1] + waiting

    outer, inner = beyond(left), beyond(right)
    if np.isinf(inner).any():
        raise ValueError("the sojourn time has an infinite mean: give time_left a finite end")
    return rate * np.maximum(outer - inner, 0.0)


def density(
    remaining: ArrayLike,
    time_left: ArrayLike,
    rate: float,
    law: Law,
    threshold: float,
    *,
    width: float | None = None,
) -> Floats:
    """Return the equilibrium density f(σ, τ), in jobs per square hour.

    It is the integral of λg back along the characteristic through (σ, τ). Measured pairs and fixed
    durations have no joint density g. For those give `width`: the result is then the exact mass of
    the square of that side whose lower left corner is (σ, τ), over its area.

    Examples
    --------
    >>> from scipy import stats
    >>> from qlib import MeasuredLaw
    >>> law = JointLaw(stats.expon(), sojourn=stats.expon())
    >>> print(f"{density(0, 0, 10, law, math.inf):.4f}")
    5.0000
    >>> print(density(2, 2, 10, MeasuredLaw([1, 3], [4, 4]), 2, width=2))
    2.5
    """
    rate, z = validation.number("rate", rate), survival.settled_threshold(law, threshold)
    sigma, tau = validation.hours("remaining", remaining), validation.hours("time_left", time_left)
    if width is not None:
        side = validation.number("width", width, above=True)
        box = mass(rate, law, z, remaining=(sigma, sigma + side), time_left=(tau, tau + side))
        return box / side**2
    if not (isinstance(law, JointLaw) and law.has_density):
        raise ValueError("this law has no joint density: give width, to average over a square")
    diagonal = _span(tau, z)
    total = survival.along(law.density, law, (sigma, tau), (1, 1), diagonal)
    if math.isfinite(z):
        total = total + slopes.in_service_time(law, sigma + diagonal, tau + diagonal)
    return rate * total


def exit_rate(unfinished: ArrayLike, rate: float, law: Law, threshold: float) -> Floats:
    """Return the rate at which jobs leave with at most `unfinished` hours of work undone.

    This is the flow of the equilibrium measure through the two axes. Jobs cross either axis at
    unit speed, so the flow is the `mass` of a thin strip over its thickness, which needs no density
    and is good to about five digits. Jobs with S = 0 or T = 0 leave as they arrive, and are added.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> exit_rate([0, 0.5, 1], 10, MeasuredLaw(service=[1, 3], sojourn=[4, 4]), 2).round(4)
    array([ 5.,  5., 10.])
    """
    z, limit = (
        survival.settled_threshold(law, threshold),
        validation.hours("unfinished", unfinished),
    )
    strip = _STRIP * survival.time_scale(law)
    finished = mass(rate, law, z, remaining=(0, strip), time_left=(0, z))
    expired = mass(rate, law, z, remaining=(strip, limit + strip), time_left=(0, strip))
    most = np.minimum(limit, 1e150)
    at_once = 1 - law.survival(most, -1) - law.survival(0, 0) + law.survival(most, 0)
    return (finished + expired) / strip + rate * at_once


def _interval(name: str, ends: Interval) -> tuple[Floats, Floats]:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise ValueError(f"{name} must be a pair (low, high), not {ends!r}")
    low, high = validation.hours(name, ends[0]), validation.hours(name, ends[1])
    if np.any(low > high):
        raise ValueError(f"{name} must be a pair (low, high) with low at most high")
    return low, high


def _span(low: Floats, high: Floats | float) -> Floats:
    """Return ``high - low`` where that is positive, and 0 elsewhere, even if both are infinite."""
    return np.where(low < high, high - np.where(low < high, low, 0.0), 0.0)
