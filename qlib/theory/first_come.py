"""The fluid equilibrium of first come first served, when jobs may be served in part.

Every job that stays long enough waits the same time w*, and is then served until it leaves. So it
attains min(S, (T − w*)⁺). The arguments are those of `qlib.theory.partial_service`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from qlib import validation
from qlib.laws import Law, require_law
from qlib.theory import partial_service, survival
from qlib.validation import Floats


def mean_attained(law: Law, wait: ArrayLike) -> Floats:
    """Return E[min(S, (T − w)⁺)] for each `wait` w.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> mean_attained(MeasuredLaw(service=[1, 3], sojourn=[2, 4]), [0, 1, 3])
    array([2. , 2. , 0.5])
    """
    return survival.exposure(law, (0, validation.hours("wait", wait)), (1, 1))


def wait(rate: float, law: Law, servers: float) -> float:
    """Return the w* that solves λE[min(S, (T − w*)⁺)] = C.

    It is 0 unless the load exceeds `servers`. It is infinite with no servers, or if the jobs that
    have no deadline are enough to overload them. A law with gaps, such as a few measured pairs,
    can have an interval of solutions at certain capacities; one of them is returned.

    Examples
    --------
    >>> from qlib import JointLaw
    >>> law = JointLaw(2, sojourn=3)
    >>> [round(wait(10, law, servers), 6) for servers in (0, 15, 25)]
    [inf, 1.5, 0.0]
    """
    servers, load = validation.number("servers", servers), partial_service.load(rate, law)
    if servers == 0:
        return math.inf
    if load <= servers * (1 + 1e-10):
        return 0.0

    def excess(w: float) -> float:
        return rate * float(mean_attained(law, w)) - servers

    scale = survival.time_scale(law)
    low, high = 0.0, scale
    while excess(high) > 0:
        low, high = high, high * max(4.0, high / scale)
        if high > 1e30 * scale:
            return math.inf
    return optimize.brentq(excess, low, high, xtol=1e-12 * scale, maxiter=300)


def attained_cdf(x: ArrayLike, law: Law, wait: float) -> Floats:
    """Return P(min(S, (T − w*)⁺) ≤ x). At x = 0 it is the share of jobs that get nothing.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> attained_cdf([-1, 0, 1], MeasuredLaw(service=[1, 3], sojourn=[2, 4]), wait=3)
    array([0. , 0.5, 1. ])
    """
    require_law(law)
    work, w = np.asarray(x, dtype=float), validation.hours("wait", wait)
    if np.isnan(work).any():
        raise ValueError("x must not be NaN")
    finite = np.isfinite(work) & np.isfinite(w)
    inside, delay = np.where(finite, work.clip(0), 0.0), np.where(finite, w, 0.0)
    cdf = 1 - law.survival(inside, inside + delay)
    return np.select([work < 0, ~finite], [0.0, 1.0], cdf)[()]


def population(rate: float, law: Law, servers: float) -> float:
    """Return the mean number of jobs present: C + λE[min(T, w*)] in overload, and else the load.

    Examples
    --------
    >>> from qlib import JointLaw
    >>> round(population(10, JointLaw(2, sojourn=3), servers=15), 6)
    30.0
    """
    w = wait(rate, law, servers)
    if w == 0 or rate == 0:
        return partial_service.load(rate, law)
    return servers + rate * float(survival.exposure(law, (0, 0), (0, 1), w))
