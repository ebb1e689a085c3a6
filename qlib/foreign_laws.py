"""Ciw's distributions, and SciPy's newer kind, as the frozen SciPy ones that the book uses."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats


def _atoms(values: Any, chances: Any) -> Any:
    points, which = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    weights = np.bincount(which, np.broadcast_to(chances, len(which)))
    return stats.rv_discrete(values=(points, weights / weights.sum()))()


def _triangle(law: Any) -> Any:
    width = law.upper - law.lower
    return stats.triang((law.mode - law.lower) / width, law.lower, width) if width else law.mode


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
    "Triangular": _triangle,
    "Uniform": lambda law: stats.uniform(law.lower, law.upper - law.lower),
    "Weibull": lambda law: stats.weibull_min(law.shape, scale=law.scale),
}


class RandomVariable:
    """One of SciPy's random variables, such as ``stats.Uniform(a=0, b=2)``, by the older names."""

    def __init__(self, law: Any) -> None:
        self._law = law
        self.cdf, self.sf, self.ppf, self.isf = law.cdf, law.ccdf, law.icdf, law.iccdf
        self.mean, self.var, self.support = law.mean, law.variance, law.support
        if any(kind.__name__ == "DiscreteDistribution" for kind in type(law).__mro__):
            self.pmf = law.pmf
        else:
            self.pdf = law.pdf

    def rvs(self, size: int, random_state: Any = None) -> Any:
        """Draw `size` values."""
        return self._law.sample(size, rng=random_state)


def translated(name: str, law: Any) -> Any:
    """Return `law` in the book's terms if it is Ciw's or one of SciPy's newer kind, else as is."""
    kind = type(law)
    if kind.__module__.startswith("ciw.dists"):
        if kind.__name__ not in _FROM_CIW:
            raise ValueError(
                f"{name} is Ciw's {kind.__name__}, whose distribution function the theory does not "
                f"have. Give samples of it as a MeasuredLaw, or use one of: {', '.join(_FROM_CIW)}"
            )
        return _FROM_CIW[kind.__name__](law)
    is_variable = not isinstance(law, type) and hasattr(law, "iccdf") and hasattr(law, "sample")
    return RandomVariable(law) if is_variable else law
