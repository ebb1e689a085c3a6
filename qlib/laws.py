"""Joint laws of a job's service time S and sojourn time T, modelled or measured."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qlib import validation
from qlib.marginals import Fixed, draw, from_score, marginal, to_score
from qlib.validation import Floats

#: Normal scores beyond this carry less than 1e-15 of the probability.
SCORE_LIMIT = 8.0
#: `JointLaw.expect` warns if its error may exceed this share of the mean size of the function.
ACCURACY = 1e-3


class AccuracyWarning(UserWarning):
    """A quadrature did not reach its stated accuracy."""


class JointLaw:
    """The law of a job's service time and of its deadline.

    Give `sojourn` or `laxity`, or neither for jobs with no deadline. Each duration is a
    ``scipy.stats`` or Ciw distribution, or a number if it is the same for every job.

    Parameters
    ----------
    service
        The time S that a job needs at full power, in hours.
    sojourn
        The time T from its arrival to its deadline.
    laxity
        Its spare time, so that T is S plus the laxity.
    correlation
        How the two given durations move together, strictly between -1 and 1: the correlation of
        their normal scores (a Gaussian copula). For log-normal durations it is the correlation
        of their logarithms.

    Examples
    --------
    >>> from scipy import stats
    >>> law = JointLaw(stats.lognorm(1), sojourn=stats.lognorm(1), correlation=0.9)
    >>> print(f"{law.survival(1, 1):.4f}")
    0.4282
    """

    def __init__(
        self, service: Any, *, sojourn: Any = None, laxity: Any = None, correlation: float = 0.0
    ) -> None:
        if sojourn is not None and laxity is not None:
            raise ValueError("give sojourn or laxity, not both: sojourn is service plus laxity")
        self.service = marginal("service", service)
        self.sojourn: Any = None
        self.laxity: Any = None
        if laxity is not None:
            self.laxity = marginal("laxity", laxity)
        else:
            given = math.inf if sojourn is None else sojourn
            self.sojourn = marginal("sojourn", given, infinite=True)
        self.correlation = validation.number("correlation", correlation, -1, 1)
        if abs(self.correlation) == 1:
            raise ValueError("correlation must lie strictly between -1 and 1")
        if self.correlation and any(isinstance(m, Fixed) for m in (self.service, self.second)):
            raise ValueError("correlation needs a random service and a random sojourn or laxity")
        self._spread = math.sqrt(1 - self.correlation**2)

    @property
    def second(self) -> Any:
        """The law of the duration that was given beside the service: the sojourn or the laxity."""
        return self.sojourn if self.laxity is None else self.laxity

    @property
    def has_density(self) -> bool:
        """Whether both durations are continuous, so that `density` applies."""
        return hasattr(self.service, "pdf") and hasattr(self.second, "pdf")

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw `size` independent jobs, and return their service and sojourn times."""
        if self.correlation:
            return self._from_scores(*rng.standard_normal((2, size)))
        return self._pair(draw(self.service, size, rng), draw(self.second, size, rng))

    def expect(self, function: Callable[[Floats, Floats], ArrayLike]) -> float:
        """Return ``E[function(S, T)]`` by quadrature over the normal scores.

        The rule is good to about 1e-10 for a smooth function and 1e-4 for one with a kink. It
        gives an `AccuracyWarning` if the error may exceed 0.1%, as it can for a heavy tail, a
        discrete law or a function that jumps. For a probability or a truncated mean, integrate
        `survival` instead.
        """
        service, sojourn, weights = self._quadrature
        values = np.broadcast_to(np.asarray(function(service, sojourn), dtype=float), service.shape)
        mean = float(np.sum(weights[0] * values))
        if math.isfinite(mean):
            error = float(np.abs(weights[1:] @ values - mean).max())
            if error > ACCURACY * (weights[0] @ abs(values)):
                warnings.warn(
                    f"the mean {mean:.4g} may be out by {error:.1g} or more: the law has jumps or "
                    "a heavy tail, or the function jumps. A MeasuredLaw needs no quadrature",
                    AccuracyWarning,
                    stacklevel=2,
                )
        return mean

    def survival(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return ``P(S > x, T > y)``; the arguments broadcast."""
        a, b = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        if self.laxity is not None:
            return self._survival_with_laxity(a, b)[()]
        if not self.correlation:
            return self.service.sf(a) * self.sojourn.sf(b)
        return _normal_tail(to_score(self.service, a), to_score(self.sojourn, b), self.correlation)

    def density(self, service: ArrayLike, sojourn: ArrayLike) -> Floats:
        """Return the joint density of (S, T); the arguments broadcast."""
        if not self.has_density:
            raise ValueError("this law has no density: one of its durations is fixed or discrete")
        s, t = np.asarray(service, dtype=float), np.asarray(sojourn, dtype=float)
        second = t if self.laxity is None else t - s
        product = self.service.pdf(s) * self.second.pdf(second)
        if not self.correlation:
            return product
        u, v = (np.clip(to_score(*p), -30, 30) for p in ((self.service, s), (self.second, second)))
        given = (v - self.correlation * u) / self._spread
        return product * np.exp((v**2 - given**2) / 2) / self._spread

    def _pair(self, service: Floats, second: Floats) -> tuple[Floats, Floats]:
        return service, second if self.laxity is None else service + second

    def _from_scores(self, u: Floats, noise: Floats) -> tuple[Floats, Floats]:
        v = self.correlation * u + self._spread * noise
        return self._pair(from_score(self.service, u), from_score(self.second, v))

    @cached_property
    def _quadrature(self) -> tuple[Floats, Floats, Floats]:
        """Return the points, and rows of weights: the rule's, then cruder ones that test it."""
        i, j = np.indices((400, 400))
        u, noise = np.linspace(-SCORE_LIMIT, SCORE_LIMIT, 400)[np.array([j, i])]
        radius = np.hypot(u, noise)
        inside = radius <= SCORE_LIMIT
        coarser = [(i % step == 0) & (j % step == 0) for step in (2, 3)]
        used = np.array([inside, *coarser, radius <= SCORE_LIMIT - 1])[:, inside]
        weights = np.multiply(used, np.exp(-(radius[inside] ** 2) / 2), order="C")
        points = self._from_scores(u[inside], noise[inside])
        return *points, weights / weights.sum(axis=1, keepdims=True)

    def _survival_with_laxity(self, x: Floats, y: Floats) -> Floats:
        """Add the jobs that outlast y on any laxity to those that need some, by quadrature."""
        least, most = self.laxity.support()
        if isinstance(self.service, Fixed):
            return self.service.sf(x) * self.laxity.sf(y - self.service.value)
        certain = np.maximum(x, y - least)
        total = np.array(self.service.sf(certain), dtype=float)
        if isinstance(self.laxity, Fixed):
            return total
        if not self.has_density:
            raise ValueError("for a discrete service or laxity, give its pairs as a MeasuredLaw")
        possible = x if math.isinf(most) else np.maximum(x, y - most)
        low, high = (
            np.clip(to_score(self.service, end), -SCORE_LIMIT, SCORE_LIMIT)
            for end in (possible, certain)
        )
        # The sine crowds the nodes at the ends, where a correlated laxity changes fastest.
        for node, weight in zip(*np.polynomial.legendre.leggauss(64), strict=True):
            u = (low + high + (high - low) * math.sin(node * math.pi / 2)) / 2
            step = weight * (high - low) * math.cos(node * math.pi / 2) * math.pi / 4
            needed = to_score(self.laxity, y - from_score(self.service, u))
            enough = special.ndtr((self.correlation * u - needed) / self._spread)
            total += step * enough * np.exp(-(u**2) / 2) / math.sqrt(2 * math.pi)
        return total


def _normal_tail(h: Floats, k: Floats, correlation: float) -> Floats:
    """Return P(U > h, V > k) for standard normals, by Owen's T function."""
    h, k = (np.where(z == 0, 1e-100, np.clip(z, -40, 40)) for z in (h, k))
    spread = math.sqrt(1 - correlation**2)
    tail = (
        (special.ndtr(-h) + special.ndtr(-k) - (h * k < 0)) / 2
        - special.owens_t(h, (k / h - correlation) / spread)
        - special.owens_t(k, (h / k - correlation) / spread)
    )
    return np.clip(tail, 0, special.ndtr(-np.maximum(h, k)))


class MeasuredLaw:
    """The law that picks one of the measured pairs (`service`, `sojourn`) at random.

    Examples
    --------
    >>> MeasuredLaw(service=[1, 3], sojourn=[2, 2]).expect(np.minimum)
    1.5
    """

    def __init__(self, service: ArrayLike, sojourn: ArrayLike) -> None:
        self.service = validation.times("service", service)
        self.sojourn = validation.times("sojourn", sojourn, infinite=True)
        if not 0 < len(self.service) == len(self.sojourn):
            raise ValueError(
                "service and sojourn must hold the same number of values, at least one, "
                f"not {len(self.service)} and {len(self.sojourn)}"
            )

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw `size` pairs with replacement, and return their service and sojourn times."""
        rows = rng.integers(len(self.service), size=size)
        return self.service[rows], self.sojourn[rows]

    def expect(self, function: Callable[[Floats, Floats], ArrayLike]) -> float:
        """Return the mean of ``function(S, T)`` over the pairs."""
        return float(np.mean(np.asarray(function(self.service, self.sojourn))))

    def survival(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the share of pairs with ``S > x`` and ``T > y``; the arguments broadcast."""
        a, b = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        share = np.empty(a.size)
        flat_a, flat_b = a.reshape(-1, 1), b.reshape(-1, 1)
        rows = max(1, 2**22 // len(self.service))  # bounds the table of comparisons
        for start in range(0, a.size, rows):
            part = slice(start, start + rows)
            share[part] = ((self.service > flat_a[part]) & (self.sojourn > flat_b[part])).mean(1)
        return share.reshape(a.shape)[()]


Law = JointLaw | MeasuredLaw


def require_law(law: object) -> None:
    """Raise a ValueError unless `law` is a joint law of service and sojourn."""
    if not isinstance(law, Law):
        raise ValueError(f"law must be a JointLaw or a MeasuredLaw, not {type(law).__name__}")
