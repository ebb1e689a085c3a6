"""The frontier θ* of least laxity first in a large system: the laxity at which service starts.

A job with laxity L waits for max(L - θ*, 0), and at the level u the mean wait must be
E[S](1 - u)/u. The frontier is the least θ* at which the mean wait is no longer than that.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, optimize, stats

from qlib import validation
from qlib.laws import SCORE_LIMIT, JointLaw, Law, MeasuredLaw, require_law
from qlib.marginals import from_score, to_score
from qlib.validation import Floats


def exponential(level: ArrayLike, deferability: ArrayLike, mean_service: float = 1.0) -> Floats:
    """Return the frontier, in hours, for exponential laxity; the arguments broadcast.

    It is negative below the level η = 1/(1 + Δ). At level 1 it is infinite, unless Δ = 0.

    Examples
    --------
    >>> exponential([0.125, 0.25, 1], deferability=3)
    array([-4.,  0., inf])
    """
    wait, delta = _wait_ratio(level), validation.numbers("deferability", deferability)
    with np.errstate(divide="ignore", invalid="ignore"):
        theta = np.where(wait < delta, delta * (np.log(delta) - np.log(wait)), delta - wait)
    return validation.number("mean_service", mean_service, above=True) * theta


def for_law(law: Law, level: ArrayLike) -> Floats:
    """Return the frontier, in hours, for any law of service and laxity, at each `level`.

    At level 1 it is the greatest laxity that the law allows. A `JointLaw` that is given by its
    sojourn has the accuracy of its ``expect``, and one with a smooth law of laxity about 1e-9.

    Examples
    --------
    >>> for_law(JointLaw(service=1, laxity=3), [0.2, 0.5, 1])
    array([-1.,  2.,  3.])
    """
    ratio = _wait_ratio(level)
    service, laxity, greatest, excess = _summary(law)

    def solve(wait: float) -> float:
        if wait == 0:
            return greatest
        low = laxity - wait  # the root itself, if no job has less laxity than this
        if excess(low) <= wait * (1 + 1e-12):
            return low
        step = wait + abs(laxity)
        while excess(low + step) > wait:
            step *= 2
        return optimize.brentq(lambda x: excess(x) - wait, low, low + step, xtol=1e-13 * service)

    return np.reshape([solve(service * r) for r in ratio.ravel()], ratio.shape)[()]


def spread(law: Law, level: float, rate: float) -> float:
    """Return the frontier's standard deviation, in hours, by a linear-noise approximation.

    The jobs above the fixed line θ* are a Poisson count M, and (1 - u)n jobs must wait. The
    frontier moves by M - (1 - u)n over the density of waiting jobs at θ*. The variance of n, and
    its covariance with M, are those for exponential service that is independent of laxity.

    Examples
    --------
    >>> law = JointLaw(stats.expon(), laxity=stats.expon(scale=2))
    >>> print(f"{spread(law, 0.5, rate=300):.3f}")
    0.115
    """
    u, rate = (
        validation.number("level", level, 0, 1, above=True),
        validation.number("rate", rate, above=True),
    )
    if u == 1:
        raise ValueError("level must be below 1: at level 1 no job waits, so there is no frontier")
    theta, stay = float(for_law(law, u)), float(law.service.mean()) / u
    excess, step = _summary(law)[3], 1e-3 * stay * (1 - u)
    waiting = (excess(theta - step) - excess(theta + step)) / (2 * step)  # P(L > θ*)
    # The integral of P(W > t) exp(-t / stay), taken by parts.
    ages, weights = np.polynomial.laguerre.laggauss(24)
    shared = excess(theta) - weights @ [excess(theta + stay * age) for age in ages]
    variance = (1 - u) * ((2 - u) * stay - 2 * shared)
    return math.sqrt(variance / rate) / waiting


def too_small(law: Law, level: float, rate: float) -> str:
    """Say why a system is too small for its frontier to be near θ*; nothing if it is not.

    An error of 1.5 `spread` must be under half of θ* and the mean wait together, or no test could
    tell θ* from a quite different value. And if only some jobs wait, the spread must be under 1.5
    mean service times. The jobs in service near the frontier are otherwise too few to take up its
    swings, so it falls much further than it rises.

    Examples
    --------
    >>> law = JointLaw(stats.expon(), laxity=stats.expon(scale=2))
    >>> too_small(law, 0.5, rate=300)
    ''
    >>> too_small(law, 0.5, rate=1)
    'at a load of 1 the frontier strays by 2, too far beside the waits themselves'
    """
    service, laxity, *_ = _summary(law)
    theta, s = float(for_law(law, level)), spread(law, level, rate)
    wait = service * (1 - level) / level
    all_wait = theta <= laxity - wait + 1e-9 * wait
    if 3 * s >= abs(theta) + wait:
        beside = "the waits themselves"
    elif not all_wait and s >= 1.5 * service:
        beside = "one service time"
    else:
        return ""
    load, far = (float(f"{x:.3g}") for x in (rate * service, s / service))
    return f"at a load of {load:,g} the frontier strays by {far:,g}, too far beside {beside}"


def _wait_ratio(level: ArrayLike) -> Floats:
    """Return (1 - u)/u, the mean wait in units of the mean service time."""
    u = validation.numbers("level", level, 1)
    if not u.all():
        raise ValueError("level must be above 0: at level 0 no job is ever served")
    return (1 - u) / u


def _summary(law: Law) -> tuple[float, float, float, Callable[[float], float]]:
    """Return the mean service, the mean and greatest laxity, and the mean excess of laxity."""
    require_law(law)
    service = float(law.service.mean())
    marginal = law.laxity if isinstance(law, JointLaw) else None
    laxity = float(law.sojourn.mean() - service if marginal is None else marginal.mean())
    if not (0 < service < math.inf and math.isfinite(laxity)):
        raise ValueError(
            "law must have a positive, finite mean service time and a finite mean laxity, "
            f"not {service:g} and {laxity:g}"
        )
    if isinstance(law, MeasuredLaw):
        greatest = np.max(law.sojourn - law.service)
    elif marginal is None:
        greatest = law.sojourn.support()[1] - law.service.support()[0]
    else:
        greatest = marginal.support()[1]

    def excess(theta: float) -> float:
        if marginal is None:
            return law.expect(lambda s, t: np.maximum(t - s - theta, 0))
        return 0.0 if theta >= greatest else laxity - _capped_mean(marginal, theta)

    return service, laxity, float(greatest), excess


def _capped_mean(laxity: Any, theta: float) -> float:
    """Return E[min(L, θ)], which unlike the excess needs no integral over a heavy tail."""
    top = min(float(to_score(laxity, theta)), SCORE_LIMIT)
    if top <= -SCORE_LIMIT:
        return theta
    if not hasattr(laxity, "pdf"):
        raise ValueError("for a discrete laxity, give the law's pairs as a MeasuredLaw")

    def weighted(score: Floats) -> Floats:
        return from_score(laxity, score) * stats.norm.pdf(score)

    below = integrate.fixed_quad(weighted, -SCORE_LIMIT, top, n=200)[0]
    return float(below + theta * laxity.sf(theta))
