"""The fluid equilibrium that least attained service and last come first served share.

A job is served from its arrival until it has had the `threshold` z*, and then waits. In attained
service x and elapsed time y, the whole measure lies on one `path`. Take z* from
`qlib.theory.partial_service.threshold`: it is infinite in underload, where nobody waits.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qlib import validation
from qlib.laws import JointLaw, Law, MeasuredLaw, require_law
from qlib.theory import slopes, survival
from qlib.validation import Floats


def hazard(
    x: ArrayLike, y: ArrayLike, law: Law, *, width: float | None = None
) -> tuple[Floats, Floats]:
    """Return the hazard field (hˣ, hʸ) = -∇ log Ḡ(x, y), which is NaN where no job survives.

    With measured pairs or fixed durations Ḡ jumps, and has no gradient. For those give `width`.
    Each component is then a life-table rate: the jobs lost in a step of that length along its
    axis, over the time that jobs spend on the step. This is the hazard's mean over the step,
    weighted by Ḡ.

    Examples
    --------
    >>> from scipy import stats
    >>> law = JointLaw(stats.expon(scale=0.5), sojourn=stats.expon(scale=4))
    >>> np.round(hazard(1, 3, law), 6)
    array([2.  , 0.25])
    >>> np.round(hazard(0, 0, MeasuredLaw(service=[1, 3], sojourn=[4, 4]), width=2), 4)
    array([0.3333, 0.    ])
    """
    require_law(law)
    a, b = np.broadcast_arrays(validation.hours("x", x), validation.hours("y", y))
    alive = law.survival(a, b)
    if width is not None:
        step = validation.number("width", width, above=True)
        lost = alive - law.survival(a + step, b), alive - law.survival(a, b + step)
        at_risk = [survival.exposure(law, (a, b), axis, step) for axis in ((1, 0), (0, 1))]
    elif isinstance(law, JointLaw) and slopes.exist(law):
        lost = slopes.in_service_time(law, a, b), slopes.in_sojourn_time(law, a, b)
        at_risk = [alive, alive]
    else:
        raise ValueError("this law's survival function has jumps: give width, to average over them")
    hx, hy = (n / np.where(d > 0, d, np.nan) for n, d in zip(lost, at_risk, strict=True))
    return hx, hy


def path(age: ArrayLike, threshold: float) -> tuple[Floats, Floats]:
    """Return the point (x, y) at which a job of each `age` stands, if it is still present.

    Examples
    --------
    >>> path([1, 3], threshold=2)
    (array([1., 2.]), array([1., 3.]))
    """
    y = validation.hours("age", age)
    return np.minimum(y, validation.hours("threshold", threshold)), y


def density(age: ArrayLike, rate: float, law: Law, threshold: float) -> Floats:
    """Return the measure's density along its `path`, λḠ(x, y), in jobs per hour of age.

    Examples
    --------
    >>> density([0.5, 1.5, 3.5], 10, MeasuredLaw(service=[1, 3], sojourn=[4, 4]), threshold=2)
    array([10.,  5.,  5.])
    """
    require_law(law)
    return validation.number("rate", rate) * law.survival(*path(age, threshold))


def mass(rate: float, law: Law, threshold: float, *, age: ArrayLike = math.inf) -> Floats:
    """Return the mean number of jobs present that are at most `age` hours old.

    Examples
    --------
    >>> mass(10, MeasuredLaw(service=[1, 3], sojourn=[4, 4]), threshold=2, age=[2, math.inf])
    array([15., 25.])
    """
    rate, (x, y) = validation.number("rate", rate), path(age, threshold)
    total = survival.exposure(law, (0, 0), (1, 1), x)
    if math.isfinite(threshold):
        total = total + survival.exposure(law, (threshold, threshold), (0, 1), y - x)
    return rate * total if rate else np.zeros(y.shape)[()]


def integrate(
    function: Callable[[Floats, Floats], ArrayLike],
    rate: float,
    law: Law,
    threshold: float,
    *,
    age: float = math.inf,
) -> float:
    """Return the integral of ``function(x, y)`` over the jobs that are at most `age` hours old.

    Examples
    --------
    >>> law = MeasuredLaw(service=[1, 3], sojourn=[4, 4])
    >>> round(integrate(lambda x, y: x, 10, law, threshold=2), 6)  # the work that they hold
    32.5
    """
    rate, z = validation.number("rate", rate), survival.settled_threshold(law, threshold)
    oldest, scale = float(validation.hours("age", age)), survival.time_scale(law)

    def weighted(ages: Floats, alive: Floats) -> Floats:
        values = np.zeros(ages.shape)
        present = np.broadcast_to(alive > 0, ages.shape)
        values[present] = function(*path(ages[present], z))
        if np.isnan(values).any():
            raise ValueError("function must not be NaN where there are jobs")
        return values * alive

    if isinstance(law, MeasuredLaw):
        # Between one pair's departure and the next, the share present is constant.
        stays = np.where(law.service <= z, np.minimum(law.service, law.sojourn), law.sojourn)
        stays = np.sort(np.minimum(stays, oldest))
        ends = np.unique(np.append(stays, [0.0, min(z, stays[-1])]))
        share = 1 - np.searchsorted(stays, ends[:-1], side="right") / len(stays)

        def on_step(ages: Floats, row: NDArray[np.intp]) -> Floats:
            return weighted(ages, share[row])

        steps = np.column_stack([ends[:-1], ends[1:]])
        return rate * float(survival.quadrature(on_step, steps, scale).sum())

    def on_path(x: Floats, y: Floats) -> Floats:
        return weighted(y, law.survival(x, y))

    total = survival.along(on_path, law, (0, 0), (1, 1), min(z, oldest))
    if oldest > z:
        total = total + survival.along(on_path, law, (z, z), (0, 1), oldest - z)
    return rate * float(total)


def exit_rate(attained: ArrayLike, rate: float, law: Law, threshold: float) -> Floats:
    """Return the rate at which jobs leave with at most `attained` hours of work.

    This is the integral of the departure rate r·hˣ + hʸ against the measure. Where Ḡ jumps, as it
    does for measured pairs, departures are concentrated at points of the path, and the integral
    is the fall in `density` along it, exactly.

    Examples
    --------
    >>> exit_rate([0.5, 1, 2], 10, MeasuredLaw(service=[1, 3], sojourn=[4, 4]), threshold=2)
    array([ 0.,  5., 10.])
    """
    rate, z = validation.number("rate", rate), survival.settled_threshold(law, threshold)
    work = validation.hours("attained", attained)
    oldest = np.where(work < z, work, math.inf)
    if not slopes.exist(law):
        ends = np.isinf(oldest)
        return (rate - np.where(ends, 0.0, density(np.where(ends, 0.0, oldest), rate, law, z)))[()]

    def departures(x: Floats, y: Floats) -> Floats:
        hx, hy = hazard(x, y, law)
        return np.nan_to_num(np.where(y < z, hx, 0.0) + hy, posinf=math.inf)

    ages, which = np.unique(oldest, return_inverse=True)
    rates = np.array([integrate(departures, rate, law, z, age=age) for age in ages])
    return rates[which].reshape(work.shape)[()]
