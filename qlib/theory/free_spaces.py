"""Free-spaces routing in steady state: Erlang's law for the total, hypergeometric for its split."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qlib import validation
from qlib.validation import Floats

#: The most places that these formulas take.
MAX_CAPACITY = 10_000_000
#: The most terms that `imbalance_law` and `j1` will sum; several seconds' work.
MAX_TERMS = 100_000_000
_NEGLIGIBLE = 1e-15


def places(capacities: Sequence[int]) -> list[int]:
    """Return `capacities` as whole numbers, or raise a ``ValueError`` that says what is wrong."""
    if np.ndim(capacities) != 1 or len(capacities) == 0:
        raise ValueError(f"capacities must list the places in each pool, not {capacities!r}")
    return [validation.count(f"capacities[{i}]", c) for i, c in enumerate(capacities)]


def erlang(load: float, capacity: int) -> Floats:
    """Return the probability that 0, 1, ..., `capacity` places are taken.

    This is Erlang's law. It holds under every policy that blocks a job only when all pools are
    full.

    Examples
    --------
    >>> erlang(load=2, capacity=2)
    array([0.2, 0.4, 0.4])
    """
    load, capacity = validation.number("load", load), validation.count("capacity", capacity)
    if capacity > MAX_CAPACITY:
        raise ValueError(f"capacity must be at most {MAX_CAPACITY:,}, not {capacity:,}")
    # Working outwards from the likeliest total, every factor is at most 1: nothing overflows.
    mode = min(int(load), capacity)
    below = np.cumprod(np.arange(mode, 0, -1) / load)[::-1]
    above = np.cumprod(load / np.arange(mode + 1, capacity + 1))
    weights = np.concatenate([below, [1.0], above])
    return weights / weights.sum()


def blocking(load: float, capacity: int) -> float:
    """Return Erlang's B: the share of jobs that find all `capacity` places taken.

    Examples
    --------
    >>> blocking(load=2, capacity=2)
    0.4
    """
    return float(erlang(load, capacity)[-1])


def probability(load: float, capacities: Sequence[int], state: ArrayLike) -> Floats:
    """Return the steady-state probability of a state, or of each row of states.

    Examples
    --------
    >>> probability(load=2, capacities=[1, 1], state=[[1, 0], [1, 1], [2, 0]])
    array([0.2, 0.4, 0. ])
    """
    sizes, x = np.array(places(capacities)), np.asarray(state, dtype=float)
    if x.shape[-1:] != sizes.shape or not np.all(x == np.round(x)):
        raise ValueError(f"state must give a whole number of jobs for each of {len(sizes)} pools")
    possible = np.all((x >= 0) & (x <= sizes), axis=-1)
    x = np.where(possible[..., None], x, 0)
    total = x.sum(axis=-1).astype(int)
    split = np.exp(_log_choose(sizes, x).sum(axis=-1) - _log_choose(sizes.sum(), total))
    return possible * erlang(load, sizes.sum())[total] * split


def j2(load: float, capacities: Sequence[int]) -> float:
    """Return J₂ = E‖PX‖², for equal or unequal pools.

    Examples
    --------
    >>> print(f"{j2(load=40, capacities=[20, 20, 20]):.4f}")
    8.6002
    """
    sizes = places(capacities)
    capacity, d = sum(sizes), len(sizes)
    totals = erlang(load, capacity)
    if capacity == 0:
        return 0.0
    n, squares = np.arange(capacity + 1.0), sum(c * c for c in sizes)
    chance = (capacity**2 - squares) / capacity**2 * n * (capacity - n) / max(capacity - 1, 1)
    wiring = (d * squares - capacity**2) / (d * capacity**2) * n**2
    return float(totals @ (chance + wiring))


def j2_bound(capacity: int, pools: int) -> float:
    """Return the bound on J₂ at any load, for `capacity` places split equally between `pools`.

    Examples
    --------
    >>> j2_bound(capacity=6, pools=3)
    1.2
    """
    c, d = validation.count("capacity", capacity, 1), validation.count("pools", pools, 1)
    if c % d:
        raise ValueError(f"capacity ({c}) must be a multiple of pools ({d}): the pools are equal")
    return (d - 1) * c**2 / (4 * d * max(c - 1, 1))


def imbalance_law(load: float, capacities: Sequence[int]) -> tuple[Floats, Floats]:
    """Return the values of ‖PX‖², and their probabilities.

    It is summed over the states, leaving out less than 1e-10 of the mass. Three pools of 1,000
    places are within reach; a sum of more than `MAX_TERMS` terms is refused.

    Examples
    --------
    >>> imbalance_law(load=2, capacities=[1, 1])
    (array([0. , 0.5]), array([0.6, 0.4]))
    """
    sizes = places(capacities)
    d, totals = len(sizes), erlang(load, sum(sizes))
    # The likeliest total may have no imbalance at all, so judge the others by the runner-up.
    kept = np.flatnonzero(totals > _NEGLIGIBLE * np.sort(totals)[-2:][0])
    codes, masses = [], []
    for n in kept[np.argsort(-totals[kept])]:
        squares, mass = _sum_of_squares(int(n), sizes, MAX_TERMS / max(len(kept), 10))
        codes.append(d * squares - n * n)
        masses.append(totals[n] * mass)
    values, mass = _merge(np.concatenate(codes), np.concatenate(masses))
    return values / d, mass


def j1(load: float, capacities: Sequence[int]) -> float:
    """Return J₁ = E‖PX‖, from `imbalance_law`.

    Examples
    --------
    >>> print(f"{j1(load=40, capacities=[20, 20, 20]):.4f}")
    2.5886
    """
    values, probabilities = imbalance_law(load, capacities)
    return float(np.sqrt(values) @ probabilities)


def _sum_of_squares(total: int, sizes: list[int], budget: float) -> tuple[np.ndarray, Floats]:
    """Return the law of Σxᵢ² given the total, by dealing the jobs to one pool after another."""
    left, squares, mass = np.array([total]), np.array([0]), np.ones(1)
    rest = sum(sizes)
    for i, size in enumerate(sizes[:-1]):
        rest -= size
        if i > 1:
            code, mass = _merge(squares * (total + 1) + left, mass)
            squares, left = np.divmod(code, total + 1)
        # Hoeffding's inequality: a draw without replacement strays further with chance < 1e-15.
        low, high = left.min(), left.max()
        least, most = np.array([low, high]) * size / max(size + rest, 1)  # exact in a full lot
        reach = np.sqrt(18 * min(high, size, rest, size + rest - low))
        x = np.arange(int(max(least - reach, 0)), int(min(most + reach, size)) + 1)
        budget -= len(x) * max(len(left), high - low)
        if budget < 0:
            raise ValueError(
                f"{len(sizes)} pools with {sum(sizes):,} places need more than {MAX_TERMS:,} "
                "terms at this load; J₁ is at most the square root of j2"
            )
        jobs = np.arange(low, high + 1)[:, None]
        elsewhere = np.arange(low - x[-1], high - x[0] + 1)
        ways = _log_choose(size, x) + _log_choose(rest, elsewhere)[jobs - x - elsewhere[0]]
        joint = mass[:, None] * np.exp(ways - _log_choose(size + rest, jobs))[left - low]
        row, column = np.nonzero(joint > _NEGLIGIBLE)
        left, squares = left[row] - x[column], squares[row] + x[column] ** 2
        mass = joint[row, column]
    return _merge(squares + left**2, mass)


def _merge(codes: np.ndarray, mass: Floats) -> tuple[np.ndarray, Floats]:
    distinct, which = np.unique(codes, return_inverse=True)
    return distinct, np.bincount(which, mass).astype(float)


def _log_choose(n: ArrayLike, k: ArrayLike) -> Floats:
    """Return the logarithm of a binomial coefficient; minus infinity if k is not in 0 to n."""
    n, k = np.asarray(n), np.asarray(k)
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
