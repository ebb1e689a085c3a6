"""The policies that ignore deadlines, in attained work and age.

The jobs that arrive in one step form a cohort, which moves as one point. At (x, y) it keeps the
share ``P(S > x, T > y)`` of its mass, whatever its path, so only x needs to be stored.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from qlib.theory.transport.flow import Flow, State
from qlib.theory.transport.grid import centres
from qlib.validation import Floats


class Order(NamedTuple):
    """A policy: the cohorts with the lowest `key` are served, up to a frontier.

    The key is a function of attained work and age, in steps. The threshold is `sign` times the
    frontier, or `idle` while a server is free.
    """

    key: Callable[[Floats, Floats], Floats]
    sign: float = 1.0
    idle: float = math.inf


ORDERS = {
    "least attained service": Order(lambda work, age: work),
    "last come first served": Order(lambda work, age: age),
    "first come first served": Order(lambda work, age: -age - 1, sign=-1.0, idle=0.0),
}


class _Survival:
    """The survival function at each cohort's age, linear in work between the cells' middles."""

    def __init__(self, tables: Floats) -> None:
        nodes = np.pad(tables, ((0, 0), (0, 1), (0, 1)))
        # Moving the first node from 0 to half a cell below it makes the spacing even.
        nodes[:, :, 0] = 2 * nodes[:, :, 0] - nodes[:, :, 1]
        streams, rows, self._columns = nodes.shape
        self._nodes, self._slopes = nodes.ravel(), np.diff(nodes, append=0.0).ravel()
        self._row = np.arange(streams * rows).reshape(streams, rows) * self._columns

    def __call__(self, work: Floats) -> Floats:
        """Return the share left of each stream's cohorts, if they have attained `work`."""
        place = np.minimum(work + 0.5, self._columns - 1)
        left = place.astype(np.intp)
        at = self._row + left
        return self._nodes[at] + (place - left) * self._slopes[at]


def evolve(order: Order, batches: Floats, tables: Floats, servers: float, step: float) -> Flow:
    """Solve for `batches` (a row for each stream) whose laws have the survival `tables`."""
    survival = _Survival(tables)
    # Entry j is the cohort aged j to j + 1 steps. The last is beyond the table, so it is empty.
    streams, steps = batches.shape
    age = np.arange(tables.shape[1] + 1, dtype=float)
    born, present = np.zeros((2, streams, len(age)))
    work = middle = np.zeros(len(age))
    population, power, departed = series = np.zeros((3, steps + 1))
    threshold = np.full(steps + 1, order.idle)

    def excess(frontier: float, key: Floats) -> float:
        share = (frontier - key).clip(0, 1)
        return float(np.vdot(born * share, survival(work + share / 2))) - servers

    for n, batch in enumerate(batches.T, start=1):
        born, before = (np.column_stack([batch, a[:, :-1]]) for a in (born, present))
        work = np.append(0.0, work[:-1])
        key = order.key(work, age)
        frontier = key.max() + 1
        if excess(frontier, key) > 0:
            frontier = optimize.brentq(excess, key.min(), frontier, args=(key,), xtol=1e-11)
            threshold[n] = order.sign * frontier * step
        share = (frontier - key).clip(0, 1)
        middle = work + share / 2
        present = born * survival(middle)
        departed[n] = (before - present).sum()
        population[n], power[n] = present.sum(), (present * share).sum()
        work = work + share

    state = State(middle * step, centres(len(age), step), present.sum(axis=0))
    return Flow.in_steps(step, batches, series, threshold, state)
