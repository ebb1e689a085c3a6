"""Run a policy on a table of jobs, in either engine, and say what happened."""

import gc
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qlib import memory, output, progress, validation
from qlib.jobs import Jobs
from qlib.series import PiecewiseLinear, StepFunction
from qlib.simulation import views
from qlib.simulation.capped import Capped
from qlib.simulation.ciw_engine import models
from qlib.simulation.ciw_engine.records import CiwOutcome
from qlib.simulation.fast_engine import reading
from qlib.simulation.outcome import FIRST_POOL, Outcome
from qlib.simulation.policy import Policy
from qlib.simulation.rates import RatePolicy
from qlib.simulation.routing import RoutingPolicy
from qlib.simulation.snapshot import Snapshot
from qlib.traffic import Seed, seed_sequence
from qlib.validation import Floats

#: A job is late only if it misses its deadline by more than this many hours.
LATENESS = 1e-7
_ENGINES = {"ciw": models.serve, "fast": reading.serve}


class Run:
    """What happened when a policy served a table of jobs. `simulate` makes one.

    Attributes
    ----------
    jobs, policy
        What was simulated.
    engine
        Which engine did it: ``"ciw"`` or ``"fast"``.
    attained
        The work that each job got, in hours at its full power, in the order of the jobs.
    departure
        When each job left. A blocked job leaves as it arrives.
    """

    def __init__(self, simulation: Any, policy: Policy, seed: int) -> None:
        if not isinstance(simulation, Outcome):  # a fast engine's simulation that was run by hand
            simulation = reading.FastOutcome(simulation, policy, seed)
        self._outcome: Outcome = simulation
        self.jobs, self.policy, self.engine = self._outcome.jobs, policy, self._outcome.engine
        self.attained: Floats = self._outcome.attained
        self.departure: Floats = np.zeros(len(self.jobs))
        np.maximum.at(self.departure, self._outcome.row, self._outcome.stop)
        last = self.departure.max(initial=0.0)
        self._begins = float(self.jobs.arrival.min(initial=last))
        self._end = last if self.jobs.horizon is None else self.jobs.horizon

    @property
    def records(self) -> list[Any]:
        """In the Ciw engine, what Ciw's ``get_all_records()`` returned.

        Ciw numbers the jobs from 1, in order of arrival.
        """
        if not isinstance(self._outcome, CiwOutcome):
            raise AttributeError('the fast engine keeps no Ciw records: pass engine="ciw"')
        return self._outcome.records

    @property
    def missed(self) -> NDArray[np.bool_]:
        """Which jobs did not have all their work by their deadlines."""
        short = self.attained < self.jobs.service - LATENESS
        return short | (self.departure > self.jobs.deadline + LATENESS)

    @cached_property
    def power(self) -> StepFunction:
        """The total power over time, in the cap's units: by default, one job's full power."""
        power = StepFunction(*self._outcome.power(), self._end)
        power.begins = self._begins
        return power

    @cached_property
    def occupancy(self) -> StepFunction:
        """The number of jobs present over time."""
        return StepFunction.from_intervals(self._outcome.start, self._outcome.stop, end=self._end)

    @cached_property
    def stages(self) -> StepFunction:
        """The number of jobs at each of the policy's nodes over time, a column for each."""
        visits = self._outcome
        return StepFunction.from_intervals(
            visits.start, visits.stop, group=visits.node - 1, groups=visits.nodes, end=self._end
        )

    @cached_property
    def threshold(self) -> PiecewiseLinear:
        """Where service stops, over time, as each policy defines it.

        It is infinite while capacity is to spare, 0 then under first come first served, and NaN
        under least laxity first while the system is empty.
        """
        scale = self.policy.threshold_scale
        if scale is None:
            raise AttributeError(f"{self.policy.name} has no threshold")
        time, frontier, speed = self._outcome.frontier()
        idle = np.isinf(frontier)
        values = np.where(idle, scale.idle, scale.sign * frontier + scale.clock * time)
        slopes = np.where(idle, 0.0, scale.sign * speed + scale.clock)
        threshold = PiecewiseLinear(time, values, slopes, self._end)
        threshold.begins = self._begins
        return threshold

    @cached_property
    def pool(self) -> NDArray[np.int64]:
        """Under a routing policy, each job's pool, or -1 if it was blocked."""
        served = self._in_pools()[0]
        pool = np.full(len(self.jobs), -1)
        pool[self._outcome.row[served]] = self._outcome.node[served] - FIRST_POOL
        return pool

    @property
    def blocked(self) -> NDArray[np.bool_]:
        """Under a routing policy, which jobs found every pool full."""
        return self.pool < 0

    @cached_property
    def pools(self) -> StepFunction:
        """Under a routing policy, the jobs in service in each pool over time, a column for each."""
        served, pools = self._in_pools()
        visits = self._outcome
        start, stop, node = visits.start[served], visits.stop[served], visits.node[served]
        return StepFunction.from_intervals(
            start, stop, group=node - FIRST_POOL, groups=pools, end=self._end
        )

    def _in_pools(self) -> tuple[NDArray[np.bool_], int]:
        if not isinstance(self.policy, RoutingPolicy):
            raise AttributeError(f"{self.policy.name} is not a routing policy, so has no pools")
        pools, node = self.policy.pools, self._outcome.node
        return (node >= FIRST_POOL) & (node < FIRST_POOL + pools), pools

    def snapshot(self, time: float) -> Snapshot:
        """Return the jobs present at `time`, once everything that happens then has happened.

        The fast engine plays the run again and pauses it. A later time continues from the pause,
        so snapshots taken in order cost one run in all.
        """
        return self._outcome.snapshot(validation.number("time", time))

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each job.

        It has the columns of `Jobs.to_frame`, then ``attained``, ``departure`` and ``missed``, and
        under a routing policy ``pool`` and ``blocked``.
        """
        return views.frame(self)

    def plot(
        self,
        after: float | None = None,
        before: float | None = None,
        *,
        axes: Sequence[Any] | None = None,
    ) -> Any:
        """Draw the power, with any cap, above the number of jobs present. Return the two axes.

        The times are as in `StepFunction.plot`. With no `axes`, pyplot makes a new figure.
        """
        return views.plot(self, after, before, axes)

    def _repr_html_(self) -> str:
        return output.html_table(views.facts(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_outcome" not in state:
            outcome = reading.FastOutcome.from_first_edition(state)
            state |= {"_outcome": outcome, "engine": "fast", "_begins": 0.0}
        vars(self).update(state)

    def __repr__(self) -> str:
        return f"<Run: {len(self.jobs):,} jobs under {self.policy!r}>"


def simulate(
    jobs: Jobs,
    policy: Policy,
    seed: Seed = 0,
    *,
    engine: str | None = None,
    show_progress: bool = True,
) -> Run:
    """Serve `jobs` under `policy`, until every job has left.

    Parameters
    ----------
    jobs
        The table of jobs.
    policy
        The policy, such as ``EqualSharing(0.5)``.
    seed
        Seeds the policy's random choices. Of the book's policies, only those that route make any.
        During the run, Python's and NumPy's global generators follow it too.
    engine
        ``"ciw"`` for an ordinary Ciw model, or ``"fast"`` for the book's own nodes, whose cost
        does not grow with the crowd. Left out, it is the fast engine wherever that can serve.
        Only Ciw serves a `RatePolicy`, a cap that moves or is not whole, or jobs with a `power`.
    show_progress
        Whether a long run shows a bar at a terminal or in a live notebook.

    Examples
    --------
    >>> from qlib import EarliestDeadlineFirst
    >>> run = simulate(Jobs([0, 1], [3, 2], [3.5, 2]), EarliestDeadlineFirst(servers=1))
    >>> run.attained, run.departure
    (array([1.5, 2. ]), array([3.5, 3. ]))
    >>> run.snapshot(2).remaining
    array([2., 1.])
    >>> witness = simulate(run.jobs, run.policy, engine="ciw")
    >>> [(record.id_number, record.record_type, record.exit_date) for record in witness.records]
    [(2, 'service', 3.0), (1, 'interrupted service', 1.0), (1, 'service', 3.5)]
    """
    if not isinstance(jobs, Jobs):
        raise ValueError(f"jobs must be a Jobs table, not {type(jobs).__name__}")
    engine = choose_engine(engine, policy, jobs.at_unit_power)
    _require_memory(jobs, engine)
    state = int(seed_sequence(seed).spawn(1)[0].generate_state(1, np.uint64)[0])
    with progress.bar(len(jobs), "jobs", show=show_progress) as bar, _collector_paused():
        outcome = _ENGINES[engine](jobs, policy, state, bar.update)
    if outcome.drew_globally and isinstance(seed, int) and seed == 0:
        warnings.warn(
            f"{policy.name} draws from a global random generator, which simulate sets from its own "
            "seed. Runs with the default seed are therefore all alike: pass a seed for each",
            stacklevel=2,
        )
    return Run(outcome, policy, state)


def choose_engine(engine: str | None, policy: Policy, at_unit_power: bool) -> str:
    """Return the engine that was asked for, or the faster one that can serve."""
    if not isinstance(policy, Policy):
        raise ValueError(f"policy must be a policy, such as EqualSharing(0.5), not {policy!r}")
    if engine not in (None, *_ENGINES):
        raise ValueError(f'engine must be "ciw" or "fast", not {engine!r}')
    if isinstance(policy, RatePolicy):
        obstacle = "it is a RatePolicy"
    elif isinstance(policy, Capped) and not policy.has_whole_servers:
        obstacle = "its servers are not one whole number"
    elif not at_unit_power:
        obstacle = "some job's power is not 1"
    else:
        return engine or "fast"
    if engine == "fast":
        raise ValueError(
            f'the fast engine cannot serve {policy.name}, because {obstacle}: use engine="ciw"'
        )
    return "ciw"


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, whose cost grows with the number of jobs held."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _require_memory(jobs: Jobs, engine: str) -> None:
    request, remedy = f"{len(jobs):,} jobs", "Simulate fewer at a time"
    table = len(jobs) * memory.bytes_per_job(engine)
    memory.require(table, request, remedy)
    if table + len(jobs) * memory.BYTES_PER_JOB_PRESENT > memory.limit():
        # Only a large request is worth the sorting that estimates its crowd.
        stay = np.where(np.isfinite(jobs.sojourn), jobs.sojourn, 0).clip(jobs.service)
        crowd = StepFunction.from_intervals(jobs.arrival, jobs.arrival + stay).values.max()
        size = table + crowd * memory.BYTES_PER_JOB_PRESENT
        memory.require(size, f"{request}, up to {crowd:,} at once,", remedy)
