"""The law of one duration, and its map to a standard normal score."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from qlib import validation
from qlib.foreign_laws import RandomVariable, translated
from qlib.validation import Floats


class Fixed:
    """A duration that is always `value`, with the methods of a frozen SciPy distribution.

    Examples
    --------
    >>> Fixed(2).sf([1, 2, 3])
    array([1., 0., 0.])
    """

    def __init__(self, value: float) -> None:
        self.value = float(value)

    def rvs(self, size: int, random_state: Any = None) -> Floats:
        """Return `size` copies of the value."""
        return np.full(size, self.value)

    def sf(self, x: ArrayLike) -> Floats:
        """Return the probability of exceeding `x`."""
        return (np.asarray(x) < self.value).astype(float)

    def cdf(self, x: ArrayLike) -> Floats:
        """Return the probability of not exceeding `x`."""
        return 1 - self.sf(x)

    def ppf(self, q: ArrayLike) -> Floats:
        """Return the quantile, which is the value whatever `q`."""
        return np.full(np.shape(q), self.value)

    isf = ppf

    def mean(self) -> float:
        """Return the value."""
        return self.value

    def support(self) -> tuple[float, float]:
        """Return the least and greatest values."""
        return self.value, self.value

    def __repr__(self) -> str:
        return f"Fixed({self.value:g})"


def marginal(name: str, law: Any, *, infinite: bool = False) -> Any:
    """Return `law` as a distribution of non-negative hours; a number becomes `Fixed`."""
    law = translated(name, law)
    if isinstance(law, Real):
        return Fixed(math.inf if infinite and law == math.inf else validation.number(name, law))
    frozen = isinstance(getattr(law, "dist", None), stats.rv_continuous | stats.rv_discrete)
    if not (frozen or isinstance(law, Fixed | RandomVariable | stats.rv_histogram)):
        raise ValueError(
            f"{name} must be a number or a frozen scipy.stats or Ciw distribution, "
            f"such as stats.expon(scale=2), not {law!r}"
        )
    with np.errstate(invalid="ignore"):
        least = law.support()[0]
    if math.isnan(least):
        raise ValueError(f"{name} is a distribution with invalid parameters")
    if least < 0:
        raise ValueError(f"{name} must not take negative values, but its law starts at {least}")
    return law


def draw(law: Any, size: int, rng: np.random.Generator) -> Floats:
    """Draw `size` independent durations."""
    if (
        hasattr(law, "pmf")
        and law.support()[0] % 1
        and not hasattr(getattr(law, "dist", law), "xk")
    ):
        # SciPy rounds a shifted lattice's draws down to whole numbers, but not its quantiles.
        return np.asarray(law.ppf(1 - rng.random(size)), dtype=float)
    return np.asarray(law.rvs(size=size, random_state=rng), dtype=float)


def to_score(law: Any, x: ArrayLike) -> Floats:
    """Return the value that a standard normal exceeds as often as `law` exceeds `x`."""
    tail = law.sf(x)
    return np.where(tail < 0.5, -special.ndtri(tail), special.ndtri(law.cdf(x)))


def from_score(law: Any, score: ArrayLike) -> Floats:
    """Invert `to_score`, keeping full precision in both tails."""
    z = np.asarray(score, dtype=float)
    tail, upper = special.ndtr(-np.abs(z)), z > 0
    x = np.empty(z.shape)
    x[upper], x[~upper] = law.isf(tail[upper]), law.ppf(tail[~upper])
    return x
