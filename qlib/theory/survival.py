"""Integrals along straight lines of the survival function Ḡ(x, y) = P(S > x, T > y).

Every mass in Part III is such an integral. For measured pairs it is a finite sum, and exact. For a
model it is found by adaptive quadrature, to about ten digits.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from qlib import moved, validation
from qlib.laws import JointLaw, Law, MeasuredLaw, require_law
from qlib.marginals import Fixed, from_score
from qlib.validation import Floats

__getattr__ = moved.names_of(__name__)

_GAUSS, _GAUSS_WEIGHTS = legendre.leggauss(8)
# The roots are real, but NumPy 2.5 returns them as complex numbers.
_LOBATTO = np.concatenate([[-1.0], legendre.Legendre.basis(8).deriv().roots().real, [1.0]])
_LOBATTO_WEIGHTS = 1 / (36 * legendre.Legendre.basis(8)(_LOBATTO) ** 2)
_NODES = np.concatenate([_GAUSS, _LOBATTO * (1 - 1e-13)])
#: An endless line is followed for exp(_FAR) time scales, and its tail is extrapolated from there.
_FAR = 200.0
_TOLERANCE = 1e-12


def never_expires(law: Law) -> bool:
    """Say whether some of the jobs that need service have no deadline."""
    if isinstance(law, MeasuredLaw):
        return bool(np.any(np.isinf(law.sojourn) & (law.service > 0)))
    return isinstance(law.sojourn, Fixed) and math.isinf(law.sojourn.value)


def settled_threshold(law: Law, threshold: float) -> float:
    """Return `threshold` as a number. Refuse a finite one if some jobs have no deadline."""
    require_law(law)
    z = math.inf if threshold == math.inf else validation.number("threshold", threshold)
    if math.isfinite(z) and never_expires(law):
        raise ValueError(
            "there is no equilibrium in overload when jobs have no deadline: "
            "their number can grow for ever"
        )
    return z


def landmarks(law: Law) -> Floats:
    """Return a few positive durations that span the law, with the ends of its supports."""
    if isinstance(law, MeasuredLaw):
        both = np.concatenate([law.service, law.sojourn])
        marks = np.quantile(both, np.linspace(0, 1, 7), method="lower")
    else:
        pair = law.service, law.second
        first, second = (np.append(from_score(m, [-5, -2, 0, 2, 5]), m.support()) for m in pair)
        marks = np.append(first, second if law.laxity is None else first + second)
    marks = np.unique(marks[np.isfinite(marks) & (marks > 0)])
    return marks if len(marks) else np.ones(1)


def time_scale(law: Law) -> float:
    """Return a typical duration of the law, so that no tolerance depends on the unit of time."""
    return float(np.quantile(landmarks(law), 0.4, method="lower"))


def quadrature(
    function: Callable[[Floats, NDArray[np.intp]], Floats], edges: Floats, scale: float
) -> Floats:
    """Integrate ``function(u, row)`` from the first to the last of each row of `edges`.

    A panel is halved until Gauss's and Lobatto's rules agree on it. Lobatto's has nodes at the
    ends, so a jump cannot hide there. The variable is log(1 + u/scale), in which a power tail
    decays exponentially. All panels of all rows share each call of `function`, since a call to a
    SciPy distribution costs far more than a point does.
    """

    def integrand(v: Floats, rows: NDArray[np.intp]) -> Floats:
        with np.errstate(all="ignore"):
            return function(scale * np.expm1(v), rows) * scale * np.exp(v)

    count = len(edges)
    knots = np.minimum(np.log1p(edges / scale), _FAR)
    row, column = np.nonzero(np.diff(knots) > 0)
    low, high = knots[row, column], knots[row, column + 1]
    total = np.zeros(count)
    for depth in range(61):
        if not len(row):
            break
        middle, half = (low + high) / 2, (high - low) / 2
        values = integrand(middle[:, None] + half[:, None] * _NODES, row[:, None])
        values = np.where(np.isfinite(values), values, 0.0)  # an integrable pole, hit exactly
        gauss = half * (values[:, :8] @ _GAUSS_WEIGHTS)
        error = np.abs(gauss - half * (values[:, 8:] @ _LOBATTO_WEIGHTS))
        size = np.abs(total) + np.bincount(row, np.abs(gauss), count)
        split = (error > _TOLERANCE * size[row]) & (depth < 60)
        split &= np.bincount(row, minlength=count)[row] < 2000  # past this it is rounding noise
        total += np.bincount(row[~split], gauss[~split], count)
        row = np.tile(row[split], 2)
        low, high = np.append(low[split], middle[split]), np.append(middle[split], high[split])

    endless = np.flatnonzero(np.isinf(edges[:, -1]) & np.isfinite(edges[:, 0]))
    if len(endless):
        ends = np.tile([_FAR - 1, _FAR], (len(endless), 1))
        before, last = np.nan_to_num(integrand(ends, endless[:, None])).T
        with np.errstate(all="ignore"):
            decay = np.log(before / last)
            rest = np.where(decay > 1e-9, last / decay, last * math.inf)
        total[endless] += np.where(last == 0, 0.0, rest)
    return total


def along(
    function: Callable[[Floats, Floats], Floats],
    law: JointLaw,
    start: tuple[ArrayLike, ArrayLike],
    velocity: tuple[int, int],
    duration: ArrayLike,
) -> Floats:
    """Integrate ``function(x, y)`` over time, on a line through the region where `law` lives."""
    arrays = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in (*start, duration)))
    x, y, length = (a.ravel() for a in arrays)
    length = np.where(np.isfinite(x + y), length, 0.0)[:, None]
    marks = landmarks(law)
    crossings = [marks - a[:, None] for a, moves in zip((x, y), velocity, strict=True) if moves]
    edges = np.sort(np.clip(np.hstack([np.zeros_like(length), *crossings, length]), 0, length))

    def on_line(u: Floats, row: NDArray[np.intp]) -> Floats:
        return function(x[row] + velocity[0] * u, y[row] + velocity[1] * u)

    return quadrature(on_line, edges, time_scale(law)).reshape(arrays[0].shape)[()]


def exposure(
    law: Law,
    start: tuple[ArrayLike, ArrayLike],
    velocity: tuple[int, int],
    duration: ArrayLike = math.inf,
) -> Floats:
    """Return the integral of Ḡ along a line: the mean time that a job survives on it.

    Parameters
    ----------
    law
        The joint law of service and sojourn.
    start
        The point (x, y) at which the line starts. It broadcasts with `duration`.
    velocity
        ``(1, 1)`` for a job in service, ``(0, 1)`` for one that waits, or ``(1, 0)``.
    duration
        How long the line is followed.

    Examples
    --------
    >>> law = MeasuredLaw(service=[1, 3], sojourn=[2, 2])
    >>> exposure(law, (0, 0), (1, 1), [1.0, 5.0])
    array([1. , 1.5])
    """
    require_law(law)
    if velocity not in ((1, 1), (0, 1), (1, 0)):
        raise ValueError(f"velocity must be (1, 1), (0, 1) or (1, 0), not {velocity!r}")
    x, y, length = np.broadcast_arrays(
        validation.hours("start", start[0]),
        validation.hours("start", start[1]),
        validation.hours("duration", duration),
    )
    if isinstance(law, JointLaw):
        return along(law.survival, law, (x, y), velocity, length)
    means = np.zeros(x.shape)
    for i in np.ndindex(x.shape):
        alive = (law.service > x[i]) & (law.sojourn > y[i])
        stay = np.full(alive.sum(), length[i])
        for column, at, moves in zip((law.service, law.sojourn), (x, y), velocity, strict=True):
            if moves:
                stay = np.minimum(stay, column[alive] - at[i])
        means[i] = stay.sum() / len(alive)
    return means[()]
