"""Laxity expiring: the two populations, the variance of power, and the best level.

`level` is ũ, the rate of a job that still has laxity, and `deferability` is Δ. Both may be arrays,
which broadcast. Service and laxity are independent and exponential, unless a law is given. The
*variance ratio* is the variance of power as a share of its value with no deferral.
"""

import numpy as np
from numpy.typing import ArrayLike

from qlib import validation
from qlib.laws import Law
from qlib.theory.exact_scheduling import mean_service
from qlib.theory.sharing import miss_probability
from qlib.validation import Floats


def populations(level: ArrayLike, deferability: ArrayLike) -> tuple[Floats, Floats]:
    """Return the mean numbers of jobs with laxity left and without, for each unit of load.

    At level 1 no laxity is spent, so every job counts in the first, even if Δ = 0.

    Examples
    --------
    >>> print(*populations(level=0.5, deferability=3))
    1.5 0.25
    """
    u, delta = np.broadcast_arrays(
        validation.numbers("level", level, 1), validation.numbers("deferability", deferability)
    )
    slowed = np.divide(delta, delta * u + (1 - u), out=np.ones(u.shape), where=u < 1)
    return slowed[()], miss_probability(u, delta)


def variance_ratio(level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return the variance ratio.

    Examples
    --------
    >>> variance_ratio([0, 0.5, 1], deferability=3)
    array([1.   , 0.625, 1.   ])
    """
    slowed, expired = populations(level, deferability)
    return validation.numbers("level", level, 1) ** 2 * slowed + expired


def best_level(deferability: ArrayLike) -> Floats:
    """Return 1/(1 + √Δ), the level with the least variance.

    Examples
    --------
    >>> best_level([0, 1, 9])
    array([1.  , 0.5 , 0.25])
    """
    return 1 / (1 + np.sqrt(validation.numbers("deferability", deferability)))


def best_variance_ratio(deferability: ArrayLike) -> Floats:
    """Return the variance ratio at the `best_level`.

    Examples
    --------
    >>> best_variance_ratio([0, 1, 9])
    array([1.    , 0.75  , 0.4375])
    """
    level = best_level(deferability)
    return level * (2 - level)


def effective_level(level: ArrayLike, deferability: ArrayLike) -> Floats:
    """Return the mean power as a share of the mean full power of the jobs present.

    Examples
    --------
    >>> effective_level([0, 1], deferability=3)
    array([0.25, 1.  ])
    """
    slowed, expired = populations(level, deferability)
    return 1 / (slowed + expired)


def variance_ratio_for(law: Law, level: ArrayLike) -> Floats:
    """Return the variance ratio at each level, for any law of service and sojourn.

    A job whose service exceeds its sojourn runs at full power. A `JointLaw` is integrated to about
    1e-4.

    Examples
    --------
    >>> from qlib import MeasuredLaw
    >>> variance_ratio_for(MeasuredLaw(service=[1, 3], sojourn=[4, 2]), [0, 0.5, 1])
    array([1.   , 0.875, 1.   ])
    """
    levels, work = validation.numbers("level", level, 1), mean_service(law)

    def saving(u: float) -> float:
        if u == 0:  # saves nothing, and would multiply an infinite laxity by 0
            return 0.0
        return law.expect(lambda s, t: np.minimum((1 - u) * s, u * np.maximum(t - s, 0)))

    return 1 - np.reshape([saving(u) for u in levels.ravel()], levels.shape) / work
