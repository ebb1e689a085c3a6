"""Exact scheduling: the field of the jobs present, and the variance of their power.

The *variance ratio* is the variance of power as a share of its value with no deferral. It is also
the squared coefficient of variation in units of p₀/p̄. `deferability` is Δ, the mean laxity over
the mean service time, and may be an array.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qlib import validation
from qlib.laws import Law, require_law
from qlib.validation import Floats

# Between these values of Δ the closed form would lose digits, and a series replaces it. There
# |1 - 1/Δ| is at most 1/3, so 36 terms leave out less than 1e-18.
_NEAR_ONE = (0.75, 1.5)
_SERIES = 1 / (np.arange(36) + 3)


def field(time_left: ArrayLike, level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return h(z, u), the mean density of the jobs present, for each unit of load.

    Service and laxity are independent and exponential. `time_left` is z, in mean service times,
    and `level` is the job's own rate u. The arguments broadcast.

    Examples
    --------
    >>> field(time_left=0, level=[0, 1], deferability=2)
    array([2. , 0.5])
    """
    z, u = validation.numbers("time_left", time_left), validation.numbers("level", level, 1)
    delta = validation.numbers("deferability", deferability)
    if np.any(delta == 0):
        raise ValueError("deferability must be above 0: with no laxity, every job has level 1")
    nu = u + (1 - u) / delta
    return (z + 1 / nu) / (delta * nu) * np.exp(-nu * z)


def variance_ratio(deferability: ArrayLike) -> Floats:
    """Return the variance ratio for independent exponential service and laxity.

    It is good to about 1e-14, relative, for every Δ: at 0, at 1 and next to 1 as well.

    Examples
    --------
    >>> variance_ratio([0, 1, 2]).round(4)
    array([1.    , 0.6667, 0.5452])
    """
    delta = validation.numbers("deferability", deferability)
    near = (delta > _NEAR_ONE[0]) & (delta < _NEAR_ONE[1])
    ratio = np.empty(delta.shape)
    d = delta[near]
    ratio[near] = 2 / d * np.polynomial.polynomial.polyval((d - 1) / d, _SERIES)
    d = delta[~near]
    odds = d / (1 - d)
    ratio[~near] = (1 - 2 * odds - 2 * special.xlogy(odds**2, d)) / (1 - d)
    return ratio[()]


def variance_ratio_for(law: Law) -> float:
    """Return the variance ratio, E[S²/max(S, T)] / E[S], for any law of service and sojourn.

    A job whose service S exceeds its sojourn T runs at full power. The variance itself is this
    ratio times the load, in units of one job's power squared.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> variance_ratio_for(MeasuredLaw(service=[1, 3], sojourn=[4, 2]))
    0.8125
    """
    work = mean_service(law)
    return law.expect(lambda service, sojourn: service * _rate(service, sojourn)) / work


def mean_service(law: Law) -> float:
    """Return the mean service time of `law`, or raise a ValueError if it brings no work.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> mean_service(MeasuredLaw(service=[1, 3], sojourn=[4, 2]))
    2.0
    """
    require_law(law)
    if not np.isfinite(law.service.mean()):
        raise ValueError("law must have a finite mean service time")
    work = law.expect(lambda service, _: service)
    if work == 0:
        raise ValueError("law must bring some work, but its service time is always 0")
    return work


def _rate(service: Floats, sojourn: Floats) -> Floats:
    stay = np.maximum(service, sojourn)
    return np.divide(service, stay, out=np.zeros(stay.shape), where=stay > 0)
