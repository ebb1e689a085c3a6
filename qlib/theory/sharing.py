"""Equal sharing: the variance of power, and the probability of missing a deadline.

`level` is the service level u, and `deferability` is Δ, the mean laxity over the mean service
time. Both may be arrays, which broadcast. A level of 0 stands for the limit as u falls to 0.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qlib import moved, validation
from qlib.laws import SCORE_LIMIT, JointLaw, Law, MeasuredLaw, require_law
from qlib.marginals import Fixed, from_score, to_score
from qlib.validation import Floats

__getattr__ = moved.names_of(__name__)


def critical_level(deferability: ArrayLike) -> Floats:
    """Return η = 1/(1 + Δ), the level at which the mean stay equals the mean time allowed.

    Examples
    --------
    >>> critical_level([0, 1, 3])
    array([1.  , 0.5 , 0.25])
    """
    return 1 / (1 + validation.numbers("deferability", deferability))


def power_variance(level: ArrayLike, load: ArrayLike) -> Floats:
    """Return the variance of power, for any service law, in units of one job's power squared.

    `load` is the arrival rate times the mean service time.

    Examples
    --------
    >>> print(power_variance(level=0.25, load=100))
    25.0
    """
    return validation.numbers("level", level, 1) * validation.numbers("load", load)


def miss_probability(level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return the share of missed deadlines for independent exponential service and laxity.

    Examples
    --------
    >>> miss_probability([0.2, 0.5, 1], deferability=4)
    array([0.5, 0.2, 0. ])
    """
    return 1 / (1 + _margin(level, deferability))


def miss_probability_fixed_service(level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return the share of missed deadlines for a fixed service time and exponential laxity.

    Examples
    --------
    >>> print(f"{miss_probability_fixed_service(0.5, deferability=1):.4f}")
    0.6321
    """
    with np.errstate(divide="ignore", over="ignore"):
        return -np.expm1(-1 / _margin(level, deferability))


def miss_probability_fixed_laxity(level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return the share of missed deadlines for exponential service and a fixed laxity.

    Examples
    --------
    >>> print(f"{miss_probability_fixed_laxity(0.5, deferability=1):.4f}")
    0.3679
    """
    return np.exp(-_margin(level, deferability))


def miss_probability_for(law: Law, level: ArrayLike) -> Floats:
    """Return the share of missed deadlines, P(S > uT), for any law of service and sojourn.

    A `JointLaw` is integrated to about 1e-12 if its densities are smooth, and 1e-6 if they jump.

    Examples
    --------
    >>> miss_probability_for(MeasuredLaw(service=[1, 3], sojourn=[4, 4]), [0.2, 0.5, 1])
    array([1. , 0.5, 0. ])
    """
    require_law(law)
    u = validation.numbers("level", level, 1)
    # The least positive level stands for the limit, and keeps 0 * inf out of the products.
    levels = np.maximum(u, 1e-100).ravel()
    if isinstance(law, MeasuredLaw):
        shares = [np.mean(law.service > each * law.sojourn) for each in levels]
    else:
        shares = _modelled_misses(law, levels)
    return np.reshape(shares, u.shape)[()]


def _margin(level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return Δu/(1 - u). At full power no laxity is spent, so it is infinite even if Δ = 0."""
    u, delta = np.broadcast_arrays(
        validation.numbers("level", level, 1), validation.numbers("deferability", deferability)
    )
    return np.divide(delta * u, 1 - u, out=np.full(u.shape, np.inf), where=u < 1)


def _modelled_misses(law: JointLaw, levels: Floats) -> list[np.floating]:
    """Return P(second < ratio * S) at each level; the second duration is laxity or sojourn."""
    second = law.second
    ratios = 1 / levels if law.laxity is None else (1 - levels) / levels
    if not all(isinstance(m, Fixed) or hasattr(m, "pdf") for m in (law.service, second)):
        raise ValueError("for a discrete service, sojourn or laxity, give pairs as a MeasuredLaw")
    if isinstance(second, Fixed):
        return [law.service.sf(second.value / r if r else math.inf) for r in ratios]
    if isinstance(law.service, Fixed):
        return list(second.cdf(ratios * law.service.value))
    score = np.linspace(-SCORE_LIMIT, SCORE_LIMIT, 8001)
    service, weight = from_score(law.service, score), np.exp(-(score**2) / 2)
    centre, spread = law.correlation * score, math.sqrt(1 - law.correlation**2)
    return [
        np.average(special.ndtr((to_score(second, r * service) - centre) / spread), weights=weight)
        for r in ratios
    ]
