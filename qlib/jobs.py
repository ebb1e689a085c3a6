"""The table of jobs that every policy runs on."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qlib import output, validation
from qlib.validation import Floats


class Jobs:
    """A table of jobs, synthetic or measured. All times are in hours.

    Parameters
    ----------
    arrival
        When each job arrives. The jobs need not be in order.
    service
        How long each job needs at its full power.
    sojourn
        How long after its arrival each job's deadline falls. Left out, there are no deadlines.
        It may be shorter than `service`.
    horizon
        When the period that the table covers ends. Time averages of a run stop there, so that
        they leave out the hours in which the system drains.
    power
        Each job's full power, in the units of the cap; 1 by default. A job's energy is its
        `service` times its power. Routing policies take no other power than 1.

    Examples
    --------
    >>> jobs = Jobs(arrival=[0, 1, 1.5], service=[3, 2, 1], sojourn=[6, 2.5, 4.5])
    >>> jobs.deadline
    array([6. , 3.5, 6. ])
    >>> jobs[jobs.laxity > 1]
    <Jobs: 2>
    """

    def __init__(
        self,
        arrival: ArrayLike,
        service: ArrayLike,
        sojourn: ArrayLike | None = None,
        *,
        horizon: float | None = None,
        power: ArrayLike = 1.0,
    ) -> None:
        self.arrival = validation.times("arrival", arrival)
        self.service = validation.times("service", service)
        if sojourn is None:
            sojourn = np.full(len(self.arrival), math.inf)
        self.sojourn = validation.times("sojourn", sojourn, infinite=True)
        self.power = validation.powers(power, len(self.arrival))
        columns = {"service": self.service, "sojourn": self.sojourn, "power": self.power}
        for name, column in columns.items():
            if len(column) != len(self.arrival):
                raise ValueError(
                    f"{name} has length {len(column)}, but arrival has length {len(self.arrival)}"
                )
        self.horizon = None if horizon is None else validation.number("horizon", horizon)

    @property
    def deadline(self) -> Floats:
        """The time of each job's deadline: ``arrival + sojourn``."""
        return self.arrival + self.sojourn

    @property
    def laxity(self) -> Floats:
        """How long each job could wait and still finish in time: ``sojourn - service``."""
        return self.sojourn - self.service

    @property
    def at_unit_power(self) -> bool:
        """Whether every job's `power` is 1."""
        return bool(np.all(self.power == 1))

    def arrived(self, after: float = 0.0, before: float = math.inf) -> NDArray[np.bool_]:
        """Mark the jobs that arrive from `after` up to, but not at, `before`."""
        return (self.arrival >= after) & (self.arrival < before)

    def to_frame(self) -> pd.DataFrame:
        """Return a new DataFrame with a row for each job, in the order of the table.

        Examples
        --------
        >>> Jobs([0, 1], [3, 2], [6, 2.5]).to_frame()  # doctest: +NORMALIZE_WHITESPACE
             arrival  service  sojourn  deadline  laxity  power
        job
        0        0.0      3.0      6.0       6.0     3.0    1.0
        1        1.0      2.0      2.5       3.5     0.5    1.0
        """
        names = ("arrival", "service", "sojourn", "deadline", "laxity", "power")
        return pd.DataFrame({name: getattr(self, name) for name in names}).rename_axis("job")

    def __len__(self) -> int:
        return len(self.arrival)

    def __getitem__(self, rows: slice | ArrayLike) -> "Jobs":
        keep = rows if isinstance(rows, slice) else np.atleast_1d(rows)
        columns = self.arrival[keep], self.service[keep], self.sojourn[keep]
        return Jobs(*columns, horizon=self.horizon, power=self.power[keep])

    def __setstate__(self, state: dict[str, Floats]) -> None:
        """Give power 1 to a table that the first edition pickled."""
        vars(self).update({"power": validation.powers(1.0, len(state["arrival"]))} | state)

    def __repr__(self) -> str:
        return f"<Jobs: {len(self):,}>"

    def _repr_html_(self) -> str:
        rows = [("Jobs", f"{len(self):,}")]
        if len(self):
            rows.append(("Arrivals, h", f"{self.arrival.min():,.7g} to {self.arrival.max():,.7g}"))
            rows.append(("Mean service, h", f"{self.service.mean():,.4g}"))
            due = self.sojourn[np.isfinite(self.sojourn)]
            rest = f"; {len(self) - len(due):,} have no deadline" * (len(due) < len(self))
            mean = f"{due.mean():,.4g}{rest}" if len(due) else "no deadlines"
            rows.append(("Mean sojourn, h", mean))
        if not self.at_unit_power:
            rows.append(("Full power", f"{self.power.min():,.4g} to {self.power.max():,.4g}"))
        return output.html_table(rows)
