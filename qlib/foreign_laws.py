"""Ciw's distributions, and SciPy's newer kind, as the frozen SciPy ones that the book uses."""

import math
from collections.abc import Callable
from typing import Any

import ciw
import numpy as np
from scipy import stats


def _atoms(values: Any, chances: Any) -> Any:
    points, which = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    weights = np.bincount(which, np.broadcast_to(chances, len(which)))
    return stats.rv_discrete(values=(points, weights / weights.sum()))()


def _single_value(law: Any) -> float | None:
    """Return the one value of a Ciw distribution that has no spread, which SciPy would refuse."""
    if getattr(law, "_sd", None) == 0:
        return math.exp(law._mean) if isinstance(law, ciw.dists.Lognormal) else law._mean
    return law.lower if hasattr(law, "lower") and law.lower == law.upper else None


_FROM_CIW: dict[str, Callable[[Any], Any]] = {
    "Binomial": lambda law: stats.binom(law.n, law.prob),
    "Deterministic": lambda law: law.value,
    "Empirical": lambda law: _atoms(law.observations, 1.0),
    "Erlang": lambda law: stats.gamma(law.num_phases, scale=1 / law.rate),
    "Exponential": lambda law: stats.expon(scale=1 / law.rate),
    "Gamma": lambda law: stats.gamma(law.shape, scale=law.scale),
    "Geometric": lambda law: stats.geom(law.prob),
    "Lognormal": lambda law: stats.lognorm(law._sd, scale=math.exp(law._mean)),
    "Normal": lambda law: stats.truncnorm(-law._mean / law._sd, math.inf, law._mean, law._sd),
    "Pmf": lambda law: _atoms(law.values, law.probs),
    "Poisson": lambda law: stats.poisson(law.rate),
    "Triangular": lambda law: stats.triang(
        (law.mode - law.lower) / (law.upper - law.lower), law.lower, law.upper - law.lower
    ),
    "Uniform": lambda law: stats.uniform(law.lower, law.upper - law.lower),
    "Weibull": lambda law: stats.weibull_min(law.shape, scale=law.scale),
}


class RandomVariable:
    """Gives a SciPy random variable, such as ``stats.Uniform``, the methods of a frozen law."""

    def __init__(self, law: Any) -> None:
        self._law = law
        self.cdf, self.sf, self.ppf, self.isf = law.cdf, law.ccdf, law.icdf, law.iccdf
        self.mean, self.var, self.support = law.mean, law.variance, law.support
        if any(kind.__name__ == "DiscreteDistribution" for kind in type(law).__mro__):
            self.pmf = law.pmf
            # Between whole numbers, SciPy's functions interpolate.
            self.cdf, self.sf = lambda x: law.cdf(np.floor(x)), lambda x: law.ccdf(np.floor(x))
        else:
            self.pdf = law.pdf

    def rvs(self, size: int, random_state: Any = None) -> Any:
        """Draw `size` values."""
        return self._law.sample(size, rng=random_state)


def translated(name: str, law: Any) -> Any:
    """Convert a Ciw distribution or a SciPy random variable. Return anything else unchanged."""
    if isinstance(law, ciw.dists.Distribution):
        # A subclass keeps its parent's law only if it keeps its parent's way of sampling.
        for known, convert in _FROM_CIW.items():
            kind = getattr(ciw.dists, known)
            if isinstance(law, kind) and type(law).sample is kind.sample:
                value = _single_value(law)
                return convert(law) if value is None else value
        raise ValueError(
            f"{name} is Ciw's {type(law).__name__}, whose distribution function is not known "
            f"here. Give samples of it as a MeasuredLaw, or use one of: {', '.join(_FROM_CIW)}"
        )
    is_variable = not isinstance(law, type) and hasattr(law, "iccdf") and hasattr(law, "sample")
    return RandomVariable(law) if is_variable else law
