"""Run the fast engine, and read from it the visits, the power, the frontier and snapshots."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from qlib.jobs import Jobs
from qlib.simulation.clock import tie
from qlib.simulation.fast_engine.engine import Simulation
from qlib.simulation.outcome import Outcome
from qlib.simulation.randomness import GlobalGenerators
from qlib.simulation.snapshot import Snapshot
from qlib.validation import Floats

if TYPE_CHECKING:
    from qlib.simulation.policy import Policy


def serve(jobs: Jobs, policy: "Policy", seed: int, report: Callable[[int], Any]) -> "FastOutcome":
    """Serve `jobs` until every one has left. `report` is told of each batch of arrivals."""
    generators = GlobalGenerators(seed)
    with generators:
        simulation = Simulation(jobs, policy.layout(jobs), seed, report)
        simulation.simulate_until_max_time(math.inf)
    outcome = FastOutcome(simulation, policy, seed)
    outcome.drew_globally = generators.drawn_from
    return outcome


class FastOutcome(Outcome):
    """The outcome of a finished `simulation`, which is not kept."""

    engine = "fast"

    def __init__(self, simulation: Simulation, policy: "Policy", seed: int) -> None:
        self.jobs, self._policy, self._seed = simulation.jobs, policy, seed
        self.nodes = len(simulation.transitive_nodes)
        self._meter = np.asarray(simulation.statetracker.readings).reshape(-1, 4)
        records = simulation.nodes[-1]
        self.row, self.node = np.asarray(records.row), np.asarray(records.node)
        self.start, self.stop = np.asarray(records.start), np.asarray(records.stop)
        self.attained = np.zeros(len(self.jobs))
        np.add.at(self.attained, self.row, np.nan_to_num(np.asarray(records.served)))
        # Keys may be random, and a replay must meet the same ones.
        self._keyed_nodes = simulation.layout.nodes if simulation.layout.keyed else None
        self._replay: tuple[float, Simulation, GlobalGenerators] | None = None

    @classmethod
    def from_first_edition(cls, run: dict[str, Any]) -> "FastOutcome":
        """Return the outcome inside the state of a `Run` that the first edition pickled."""
        outcome = cls.__new__(cls)
        public = {name: run.pop(f"_{name}") for name in ("nodes", "row", "node", "start", "stop")}
        private = {name: run.pop(name) for name in ("_meter", "_seed", "_replay")}
        vars(outcome).update(public, **private, _policy=run["policy"], _keyed_nodes=None)
        outcome.jobs, outcome.attained = run["jobs"], run["attained"]
        return outcome

    def power(self) -> tuple[Floats, Floats]:
        return self._meter[:, 0], self._meter[:, 1]

    def frontier(self) -> tuple[Floats, Floats, Floats]:
        return self._meter[:, 0], self._meter[:, 2], self._meter[:, 3]

    def snapshot(self, time: float) -> Snapshot:
        """Play the run again and pause it. A later time continues from the pause."""
        if self._replay is None or self._replay[0] > time:
            generators = GlobalGenerators(self._seed)
            with generators:
                layout = self._policy.layout(self.jobs)
                layout = replace(layout, nodes=self._keyed_nodes or layout.nodes)
                simulation = Simulation(self.jobs, layout, self._seed)
        else:
            _, simulation, generators = self._replay
        self._replay = None  # an interrupted replay is of no use
        with generators:
            simulation.simulate_until_max_time(time + tie(time))
        self._replay = (time, simulation, generators)
        return take_snapshot(simulation, time)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_replay": None}


def take_snapshot(simulation: Simulation, time: float) -> Snapshot:
    """Read the nodes of a simulation that is paused at `time`."""
    states = sorted(
        (job.row, served + sum(record.service_time for record in job.data_records), rate)
        for node in simulation.transitive_nodes
        for job, served, rate in node.states(time)
    )
    row, attained, rate = np.array(states).reshape(-1, 3).T
    return Snapshot.of(simulation.jobs, time, row.astype(np.int64), attained, rate)
