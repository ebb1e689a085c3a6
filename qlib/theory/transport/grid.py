"""Arrival rates and laws, placed on a grid whose cells are one time step wide."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from qlib import validation
from qlib.laws import Law
from qlib.traffic import rates_at
from qlib.validation import Floats

Rate = float | Callable[[Floats], ArrayLike]

#: The grid stops where a duration is exceeded by fewer than this share of the jobs.
NEGLIGIBLE = 1e-9
_SAMPLES_PER_STEP = 8


def batches(rate: Rate, steps: int, step: float) -> Floats:
    """Return the mass that arrives in each step."""
    if not callable(rate):
        return np.full(steps, validation.number("rate", rate) * step)
    times = (np.arange(steps * _SAMPLES_PER_STEP) + 0.5) * step / _SAMPLES_PER_STEP
    values = rates_at(rate, times)
    if values.shape not in ((), times.shape) or not np.all(np.isfinite(values) & (values >= 0)):
        raise ValueError("rate must return one finite, non-negative number for each time")
    return np.broadcast_to(values, times.shape).reshape(steps, -1).mean(axis=1) * step


def cells(laws: list[Law], step: float, most: int) -> tuple[int, int]:
    """Return the cells of work and of time that hold the laws' mass, up to `most` of each."""

    def needed(tails: list[Floats]) -> int:
        return min(int(np.sum(np.max(tails, axis=0) > NEGLIGIBLE)) + 1, most)

    return (
        needed([law.survival(centres(most, step), 0.0) for law in laws]),
        needed([law.survival(0.0, centres(most, step)) for law in laws]),
    )


def centres(count: int, step: float) -> Floats:
    """Return the middles of the first `count` cells."""
    return (np.arange(count) + 0.5) * step


def survival_table(law: Law, step: float, work_cells: int, time_cells: int) -> Floats:
    """Tabulate ``P(S > x, T > y)``, a row for each y, at the cells' middles and at x = 0."""
    x, y = np.append(0.0, centres(work_cells, step)), centres(time_cells, step)
    return law.survival(x, y[:, None])
