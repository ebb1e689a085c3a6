"""Earliest deadline first, in remaining work and remaining time.

Each job's service and sojourn are rounded to whole steps. In one step all mass then moves exactly
one cell towards its deadline, and the mass in service one cell towards completion as well. So
nothing is smeared, except in the one row that the threshold cuts.
"""

import math

import numpy as np

from qlib.theory.transport.flow import Flow, State
from qlib.theory.transport.grid import centres
from qlib.validation import Floats


def evolve(batches: Floats, tables: Floats, servers: float, step: float) -> Flow:
    """Solve for `batches` (a row for each stream) whose laws have the survival `tables`."""
    # Row j holds the jobs with j + 1 steps to their deadlines, and column i those that need i
    # steps of work. Column 0 needs less than half a step: it uses no server, but waits its turn.
    tails = np.pad(tables, ((0, 0), (0, 1), (0, 1)))
    sources = np.diff(np.diff(tails, axis=1), axis=2).clip(0)
    # The other arrivals never occupy a cell: they have no work, or under half a step to stay.
    at_once = 1 - tables[:, 0, 0]

    steps, (rows, columns) = batches.shape[1], sources.shape[1:]
    mass = np.zeros((rows, columns))
    population, power, departed = series = np.zeros((3, steps + 1))
    threshold = np.full(steps + 1, math.inf)
    share = np.zeros(rows)
    for n, batch in enumerate(batches.T, start=1):
        departed[n] = _advance(mass, share)
        for size, source in zip(batch, sources, strict=True):
            if size:
                mass += size * source

        demand = mass[:, 1:].sum(axis=1)
        below = np.cumsum(demand)
        share = np.ones(rows)
        if below[-1] > servers:
            cut = int(np.searchsorted(below, servers, side="right"))
            share[cut] = min(max(1 - (below[cut] - servers) / demand[cut], 0.0), 1.0)
            share[cut + 1 :] = 0.0
            threshold[n] = (cut + share[cut]) * step
        departed[n] += batch @ at_once + share @ mass[:, 0]
        mass[:, 0] *= 1 - share
        population[n], power[n] = below[-1] + mass[:, 0].sum(), share @ demand

    # The state is read half-way through a step, when served mass has moved half a cell.
    work = (np.arange(columns) - share[:, None] / 2).clip(0) * step
    time = np.broadcast_to(centres(rows, step)[:, None], mass.shape)
    state = State(work, time, mass)
    return Flow.in_steps(step, batches, series, threshold, state)


def _advance(mass: Floats, share: Floats) -> float:
    """Move `mass` on by one step, in place, and return how much crosses the two axes."""
    served = np.count_nonzero(share)
    moved = mass[:served, 1:] * share[:served, None]
    mass[:served, 1:] -= moved
    mass[:served, 1:-1] += moved[:, 1:]
    expired = mass[0].sum()
    mass[:-1] = mass[1:]
    mass[-1] = 0.0
    return moved[:, 0].sum() + expired
