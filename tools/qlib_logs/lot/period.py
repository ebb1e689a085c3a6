"""The part of a log that is simulated."""

import numpy as np
import pandas as pd

from qlib import validation
from qlib.jobs import Jobs
from qlib.series import StepFunction
from qlib.sessions import Sessions

_MOST_DAYS = 366
# Hours. Times that should coincide can differ by rounding, and overlap for less than this.
_INSTANT = 1e-6


class Period:
    """The sessions between two dates, as jobs.

    If they are more than `max_sessions`, or span more than a year, the period is the run of whole
    days within those limits that has the most energy. It always has at least one day.

    Parameters
    ----------
    log
        The whole log.
    power_kw
        The power of one charger.
    first_day, last_day
        Dates as YYYY-MM-DD, or ``""`` for the log's own first and last.
    max_sessions
        The most sessions to simulate.

    Attributes
    ----------
    sessions, jobs
        The period's sessions, and the same as jobs whose horizon covers every stay.
    asked
        How many sessions lie between the two dates.

    Examples
    --------
    >>> from qlib import jpl_sessions
    >>> print(Period(jpl_sessions(), 7.2, "2019-10-28", "2019-11-01"))
    389 sessions from 28 October 2019 to 1 November 2019
    """

    def __init__(
        self,
        log: Sessions,
        power_kw: float,
        first_day: str = "",
        last_day: str = "",
        max_sessions: int = 10_000,
    ) -> None:
        self.log = log
        self.power_kw = validation.number("power_kw", power_kw, 0, above=True)
        limit = validation.count("max_sessions", max_sessions, 1)
        local = log.table["local_arrival"]
        asked = log.between(first_day or local.min().date(), last_day or local.max().date())
        self.asked = len(asked)
        self.first_day, self.last_day = _busiest_days(asked.table, limit)
        self.sessions = asked.between(self.first_day, self.last_day)
        jobs = self.sessions.jobs(self.power_kw)
        horizon = max(jobs.horizon or 0.0, jobs.deadline.max())
        self.jobs = Jobs(jobs.arrival, jobs.service, jobs.sojourn, horizon=horizon)

    @property
    def days(self) -> int:
        """The number of calendar days."""
        return (self.last_day - self.first_day).days + 1

    @property
    def energy_kwh(self) -> float:
        """The energy that the log records."""
        return float(self.sessions.energy_kwh.sum())

    @property
    def too_fast(self) -> float:
        """The share of sessions that took more energy than `power_kw` gives in their stay."""
        return float(np.mean(self.jobs.laxity < -_INSTANT))

    @property
    def plugged_in(self) -> StepFunction:
        """The number of cars plugged in, over time."""
        jobs = self.jobs
        return StepFunction.from_intervals(jobs.arrival, jobs.deadline, end=jobs.horizon)

    @property
    def within_stays(self) -> Jobs:
        """The jobs, each cut to the work that fits in its stay."""
        jobs = self.jobs
        service = np.minimum(jobs.service, jobs.sojourn)
        return Jobs(jobs.arrival, service, jobs.sojourn, horizon=jobs.horizon)

    def __str__(self) -> str:
        first, last = (f"{day.day} {day:%B %Y}" for day in (self.first_day, self.last_day))
        count = f"{len(self.jobs):,} session{'s' * (len(self.jobs) != 1)}"
        return f"{count} on {first}" if first == last else f"{count} from {first} to {last}"


def peak(steps: StepFunction) -> float:
    """Return the largest value that is held for more than an instant, even after the horizon."""
    held = np.diff(steps.times, append=np.inf) > _INSTANT
    return float(steps.values[held].max())


def _busiest_days(table: pd.DataFrame, limit: int) -> tuple[pd.Timestamp, pd.Timestamp]:
    daily = table.groupby(table["local_arrival"].dt.normalize())["energy_kwh"].agg(["size", "sum"])
    days = pd.DatetimeIndex(daily.index)
    count, energy = (np.append(0, daily[name].cumsum()) for name in ("size", "sum"))
    first = np.arange(len(days))
    stop = np.minimum(
        np.searchsorted(count, count[:-1] + limit, side="right") - 1,
        days.searchsorted(days + pd.Timedelta(days=_MOST_DAYS)),
    ).clip(first + 1)
    best = int(np.argmax(energy[stop] - energy[first]))
    return days[best], days[stop[best] - 1]
