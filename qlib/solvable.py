"""What the chapters on routing do when a lot is too large to sum or to solve exactly."""

import math
from bisect import bisect_right

from qlib import budget
from qlib.output import say
from qlib.theory import free_spaces, imbalance, pool_chain


def solvable_lot(
    what: str, pools: int, capacity: int, load: float, states: float = pool_chain.MAX_STATES
) -> tuple[int, float]:
    """Return the capacity and load of a lot whose chain has at most `states`, and say if it shrank.

    The load shrinks in proportion, but a load that leaves the smaller lot half empty is kept.
    `what` names the part of the page that will use the lot.

    Examples
    --------
    >>> solvable_lot("this figure", 3, 60, 40.0)
    (60, 40.0)
    >>> solvable_lot("this figure", 3, 600, 400.0, states=1771)  # doctest: +ELLIPSIS
    *The chain of this lot has 1.37e+06 states, ... a lot of 60 places at a load of 40.*
    (60, 40.0)
    """

    def count(places: int) -> int:
        return math.comb(places + pools, pools)

    most = min(states * budget.factor(), pool_chain.MAX_STATES)
    fitting = bisect_right(range(1, pool_chain.MAX_PLACES // pools + 1), most, key=count)
    smaller = pools * max(fitting, 1)
    if capacity <= smaller:
        return capacity, load
    load = float(f"{max(load * smaller / capacity, min(load, smaller / 2)):.4g}")
    say(
        f"*The chain of this lot has {count(capacity // pools):.3g} states, which is too many to "
        f"solve here. So {what} is for a lot of {smaller:,} places at a load of {load:,g}.*"
    )
    return smaller, load


def mean_imbalance(load: float, pools: int, capacity: int | None = None) -> float:
    """Return J₁ under free spaces in equal pools, or with no `capacity` under random routing.

    It is exact if the sum is short. Otherwise it is that of a normal state with the exact J₂, and
    the reader is told.

    Examples
    --------
    >>> print(f"{mean_imbalance(40, 3, capacity=60):.4f}")
    2.5886
    """
    if capacity is None:
        if load <= (1500 if pools <= 3 else 200):
            return imbalance.random_j1(load, pools)
        j2 = imbalance.random_j2(load, pools)
    else:
        capacities = [capacity // pools] * pools
        j2 = free_spaces.j2(load, capacities)
        try:
            return free_spaces.j1(load, capacities)
        except ValueError:  # j2 took the same arguments, so the sum is too long
            pass
    say(
        "*This lot has too many states to sum over, so its $J_1$ without routing comes from the "
        "exact $J_2$ and a normal approximation.*"
    )
    return imbalance.random_j1_limit(j2 * pools / (pools - 1), pools)
